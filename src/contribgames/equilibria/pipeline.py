"""The order in which `solve` tries its methods.

Each connected component goes to the first of `METHODS` whose scope covers it. The others, and any whose
state fails the check, go to the first of `FINITE_SEARCHES` that covers them. What is still open gets a
local search and then the cutting-plane search. Each search tries local proofs first. One component without
an equilibrium proves `none`, and a state is `found` only after the whole of it has passed the check.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from contribgames.equilibria import (
    concave_minimum_filling,
    greedy,
    linear,
    max_effort,
    nash,
    patterns,
    stars,
    theorems,
)
from contribgames.equilibria.local_proofs import ComponentSearch
from contribgames.equilibria.method import Refutation
from contribgames.equilibria.obstruction import Obstruction
from contribgames.equilibria.solution import Solution
from contribgames.model.components import Components
from contribgames.model.dispatch import dispatch
from contribgames.model.game import Game
from contribgames.model.indexed_game import IndexedGame, Restriction
from contribgames.model.state import State
from contribgames.runtime import limits
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.stability.moves import Move
from contribgames.stability.verify import SEARCH_SCOPE, StabilityCriterion, StabilityResult, verify_state

METHODS = (greedy.METHOD, concave_minimum_filling.METHOD, linear.METHOD, max_effort.METHOD, nash.METHOD)

FINITE_SEARCHES = (stars.SEARCH, patterns.SEARCH)

_FEW_ROUNDS = 12
_LOCAL_SEARCH = "improvement steps"


def find_equilibrium(
    game: Game, criterion: StabilityCriterion, deadline: Deadline
) -> tuple[Solution, "EquilibriumSearch"]:
    """Like `solve`, without looking for the most stable state where there is no equilibrium to show."""
    search = EquilibriumSearch(game._indexed, criterion)
    try:
        search.run(deadline)
    except OutOfTime:
        search.unknown_reason = limits.OUT_OF_TIME
    method, reason = "; ".join(search.methods) or "none needed", search.unknown_reason
    solution = Solution("unknown", game, None, method, reason, criterion.concept, criterion.tolerance)
    if proof := search.proof:
        state = State(game, search.efforts)
        solution = replace(
            solution,
            status="found",
            state=state,
            reason=proof.reason,
            guarantee=proof.concept,
            basis=proof.basis,
        )
    elif search.refutation:
        obstruction, basis = Obstruction(game, search.refutation), search.refutation.basis
        solution = replace(
            solution, status="none", reason=obstruction.reason, obstruction=obstruction, basis=basis
        )
    return solution, search


@dataclass
class EquilibriumSearch:
    """It ends with a `proof` that `efforts` is stable, a `refutation`, or an `unknown_reason`.

    In the last two cases, `candidates` are more states of the component of `unresolved_player`.
    """

    game: IndexedGame
    criterion: StabilityCriterion
    methods: dict[str, None] = field(default_factory=dict)
    proof: StabilityResult | None = None
    refutation: Refutation | None = None
    unknown_reason: str = ""
    unresolved_player: int | None = None
    candidates: list[Floats] = field(default_factory=list)
    _begun: dict[int, ComponentSearch] = field(default_factory=dict)  # By the component's first player.

    @cached_property
    def efforts(self) -> Floats:
        return self.game.no_effort()

    @cached_property
    def components(self) -> Components:
        return Components(self.game)

    def unresolved(self) -> Restriction | None:
        if self.unresolved_player is None:
            return None
        return self.game.restrict(
            np.flatnonzero(self.components.containing(np.array([self.unresolved_player])))
        )

    def run(self, deadline: Deadline) -> None:
        """Raises `OutOfTime`."""
        left = self._apply_direct_methods(deadline)
        if self.proof or self.refutation:
            return
        left = self._apply_finite_searches(left, deadline)
        if self.refutation:
            return
        if (left & ~(covered := SEARCH_SCOPE.covers(self.components))).any():
            left, self.unknown_reason = left & covered, SEARCH_SCOPE.refusal(self.game)
        searching, labels = deadline.allot(limits.SEARCHES), self.components.label_of_project
        # The largest component goes last, with all the time: a small one may decide the question at once.
        largest = left & (labels == np.argmax(np.bincount(labels[left], minlength=1)))
        for chosen, allowance in ((left & ~largest, limits.SMALLER_COMPONENT), (largest, limits.ALL)):
            if chosen.any() and not self.refutation:
                self._search(chosen, searching, allowance)
        if not self.refutation and not self.unknown_reason:
            reason = self._check_the_whole(deadline).reason
            self.unknown_reason = "" if self.proof else f"the state found did not pass the check: {reason}"

    def _check_the_whole(self, deadline: Deadline) -> StabilityResult:
        stability = verify_state(self.game, self.efforts, self.criterion, deadline)
        self.proof = stability if stability.status == "stable" else None
        return stability

    def _apply_direct_methods(self, deadline: Deadline) -> Bools:
        """Return the projects that are still open."""
        criterion, left = self.criterion, self.components.relevant
        for method, chosen in dispatch(METHODS, self.components, criterion.concept):
            part = self.game.restrict(np.flatnonzero(chosen))
            answer = method.run(part.game, criterion.tolerance, deadline)
            if isinstance(answer, Refutation):
                self._refute(answer.in_whole(part), method.name)
                return left
            self.methods[method.name] = None
            if part.game is self.game:
                self.efforts = answer
            else:
                self.efforts[part.memberships] = answer
            if not (left := left & ~chosen).any():
                break
            stability = verify_state(part.game, answer, criterion, deadline.allot(limits.CHECK_OF_A_PART))
            left = left if stability.status == "stable" else left | chosen
        if left.any():
            return left
        self._check_the_whole(deadline.allot(limits.CHECK_OF_DIRECT_METHODS))
        return self.components.relevant

    def _refute(self, refutation: Refutation, method: str) -> None:
        self.refutation, self.unresolved_player = refutation, int(refutation.players[0])
        self.methods = {method: None}

    def _apply_finite_searches(self, left: Bools, deadline: Deadline) -> Bools:
        """Take the largest components, since the others may be many. Return the projects still open."""
        labels, left = self.components.label_of_project, left.copy()
        for method, chosen in dispatch(FINITE_SEARCHES, self.components, self.criterion.concept):
            sizes = np.bincount(labels[chosen & left])
            largest = np.argsort(-sizes, kind="stable")[: limits.COMPONENTS_FOR_A_FINITE_SEARCH]
            parts = list(self.components.restrictions(chosen & left & np.isin(labels, largest)))
            for part in parts:
                turn = deadline.allot(limits.ALL if part is parts[-1] else limits.SMALLER_COMPONENT)
                search = self._begun[int(part.players[0])] = ComponentSearch(method, part, self.criterion)
                whole = limits.FINITE_SEARCH if search.size <= limits.LARGEST_EXISTENCE_SEARCH else None
                left[part.projects] = not self._settles(search, None, whole, turn)
                if self.refutation:
                    return left
        return left

    def _settles(
        self, search: ComponentSearch, seeds: Ints | None, whole: limits.Allowance | None, deadline: Deadline
    ) -> bool:
        """Try local proofs, and then the whole component if that has an allowance."""
        answer: Floats | Refutation | None = search.local_proof(seeds, deadline)
        if answer is None and whole:
            answer = search.decide(deadline.allot(whole), deadline)
        if isinstance(answer, Refutation):
            self._refute(answer, search.method.name)
        elif answer is not None:
            self.methods[search.method.name], self.efforts[search.component.memberships] = None, answer
        return answer is not None

    def _search(self, chosen: Bools, deadline: Deadline, allowance: limits.Allowance) -> None:
        """Improve the chosen components together; search one by one those in which somebody still moves."""
        from contribgames.equilibria.local_search import local_search

        part = self.game.restrict(np.flatnonzero(chosen))
        start, network = self.efforts[part.memberships], part.game.network
        placed = network.sum_by_player(start) > 0  # By a direct method.
        start = np.where(placed[network.members], start, part.game.even_split())
        rounds = _rounds_for(part) if allowance == limits.ALL else _FEW_ROUNDS
        turns = deadline.allot(limits.JOINT_LOCAL_SEARCH), deadline.allot(limits.CHECK_IN_A_LOCAL_SEARCH)
        self.efforts[part.memberships], stability = local_search(
            part.game, start, self.criterion, rounds, *turns
        )
        self.methods[_LOCAL_SEARCH] = None
        while stability.status != "stable":
            movers = part.players[_movers(stability.moves)]
            unstable = self.components.containing(movers) if len(movers) else chosen
            for component in self.components.restrictions(unstable):
                deadline.enforce()
                seeds = np.flatnonzero(np.isin(component.players, movers))
                if not self._search_finitely(component, seeds, turn := deadline.allot(allowance)):
                    self._search_component(component, turn)
                if self.refutation:
                    return
            if not (chosen := chosen & ~unstable).any():
                return
            part, turn = self.game.restrict(np.flatnonzero(chosen)), deadline.allot(limits.CHECK_OF_A_PART)
            efforts = self.efforts[part.memberships]
            stability = verify_state(part.game, efforts, self.criterion, turn, len(part.players))

    def _search_finitely(self, component: Restriction, seeds: Ints, deadline: Deadline) -> bool:
        """Where a local search has failed, an obstruction is likely to lie around those who still move."""
        for method, _ in dispatch(FINITE_SEARCHES, Components(component.game), self.criterion.concept):
            begun = self._begun.pop(int(component.players[0]), None)
            search = begun or ComponentSearch(method, component, self.criterion)
            if search.size <= limits.LARGEST_PRICE_SEARCH:  # The general search has a chance too.
                return not begun and self._settles(search, seeds, limits.FINITE_SEARCH, deadline)
            whole = limits.RESUMED_FINITE_SEARCH if search.size <= limits.LARGEST_FINITE_SEARCH else None
            return self._settles(search, seeds, whole, deadline)
        return False

    def _search_component(self, component: Restriction, deadline: Deadline) -> None:
        from contribgames.equilibria.cutting_plane import CuttingPlaneSearch
        from contribgames.equilibria.general_search import SEARCH, refutation_among
        from contribgames.equilibria.local_search import local_search

        game = component.game
        small = len(game.network.members) <= limits.LARGEST_EXISTENCE_SEARCH
        deviations = []
        nash_only = self.criterion.concept == "nash"  # Then no effort is often stable, and a poor answer.
        for start in [self.efforts[component.memberships]] if nash_only else _starts(game, deadline):
            rounds = _rounds_for(component) if small else len(component.projects)
            turn = deadline.allot(limits.LOCAL_SEARCH if small else limits.ALL)
            checking = deadline.allot(limits.CHECK_IN_A_LOCAL_SEARCH if small else limits.ALL)
            efforts, stability = local_search(game, start, self.criterion, rounds, turn, checking)
            if stability.status == "stable":
                break
            deviations += [(efforts, move) for move in stability.moves[:3]]
        exact = CuttingPlaneSearch(
            game,
            self.criterion,
            found=efforts if stability.status == "stable" else None,
            deviations=deviations,
        )
        general = ComponentSearch(SEARCH, component, self.criterion)
        if not exact.is_decided:
            seeds = _movers([move for _, move in deviations])
            # A finite search has tried its own local proofs, which reach further.
            tried = any(method.scope.covers_all(game) for method in FINITE_SEARCHES)
            if not (tried or nash_only) and self._settles(general, seeds, None, deadline):
                return
            self.methods[SEARCH.name] = None
            exact.run(deadline)
        if exact.found is not None:
            self.efforts[component.memberships] = exact.found
            return
        self.unresolved_player, self.candidates = int(component.players[0]), [efforts, *exact.seen[-4:]]
        if exact.refuted:
            whole = refutation_among(game, np.ones(len(component.players), bool))
            self._refute(general.shrunk(whole, deadline), SEARCH.name)
        else:
            self.unknown_reason = exact.unknown_reason


def _starts(game: IndexedGame, deadline: Deadline) -> Iterator[Floats]:
    """Joint moves on shared projects only creep towards the optimum, so there it is worth a try as well."""
    common = theorems.COMMON_INTEREST.covers_all(game)
    if not common:
        yield game.no_effort()
    if common or (
        len(game.network.members) <= limits.LARGEST_PRICE_SEARCH and not game.network.is_simple_graph
    ):
        from contribgames.optima import optimise

        yield optimise(
            game,
            deadline.allot(
                limits.OPTIMUM_OF_COMMON_INTEREST if common else limits.START_IN_A_SMALL_COMPONENT
            ),
        ).efforts


def _movers(moves: Sequence[Move]) -> Ints:
    return np.concatenate([np.zeros(0, np.int64), *[move.players for move in moves]])


def _rounds_for(part: Restriction) -> int:
    return _FEW_ROUNDS + len(part.projects) // 20
