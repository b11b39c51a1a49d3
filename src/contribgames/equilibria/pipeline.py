"""The order in which `solve` tries its methods.

Each connected component goes to the first of `METHODS` whose scope covers it. The others, and any whose
state fails the check, go to the first of `FINITE_SEARCHES` that covers them. What is still open gets a
local search and then the cutting-plane search. Each search tries local proofs first. One component without
an equilibrium proves `none`, and a state is `found` only after the whole of it has passed the check.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from contribgames.equilibria import concave_minimum_filling, greedy, linear, max_effort, nash, stars, theorems
from contribgames.equilibria.local_proofs import decide, local_proof, shrunk
from contribgames.equilibria.method import ExactSearch, Refutation
from contribgames.equilibria.obstruction import Obstruction
from contribgames.equilibria.solution import Solution
from contribgames.model.components import Components
from contribgames.model.dispatch import dispatch
from contribgames.model.game import Game
from contribgames.model.indexed_game import IndexedGame, Restriction
from contribgames.model.state import State
from contribgames.runtime import limits
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.stability.verify import SEARCH_SCOPE, StabilityCriterion, StabilityResult, verify_state

METHODS = (greedy.METHOD, concave_minimum_filling.METHOD, linear.METHOD, max_effort.METHOD, nash.METHOD)

FINITE_SEARCHES = (stars.SEARCH,)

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
    _searched: set[int] = field(default_factory=set)  # The first player of each such component.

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
        """Take the largest components, and return the projects that are still open.

        A local search comes first for the others, which may be many, and for the whole of a large one.
        """
        labels, left = self.components.label_of_project, left.copy()
        for method, chosen in dispatch(FINITE_SEARCHES, self.components, self.criterion.concept):
            sizes = np.bincount(labels[chosen & left])
            largest = np.argsort(-sizes, kind="stable")[: limits.COMPONENTS_FOR_A_FINITE_SEARCH]
            parts = list(self.components.restrictions(chosen & left & np.isin(labels, largest)))
            for part in parts:
                turn = deadline.allot(limits.ALL if part is parts[-1] else limits.SMALLER_COMPONENT)
                if self._prove_locally(method, part, turn) or (
                    len(part.game.network.members) <= limits.LARGEST_SEARCH_AT_ONCE
                    and self._decide(method, part, turn)
                ):
                    left[part.projects] = False
                if self.refutation:
                    return left
        return left

    def _prove_locally(self, method: ExactSearch, part: Restriction, deadline: Deadline) -> bool:
        if refutation := local_proof(method, part.game, self.criterion, deadline):
            self._refute(refutation.in_whole(part), method.name)
        return refutation is not None

    def _decide(self, method: ExactSearch, part: Restriction, deadline: Deadline) -> bool:
        """Give a component to a finite search, unless it has had one; say whether that settles it."""
        if (player := int(part.players[0])) in self._searched:
            return False
        self._searched.add(player)
        answer = decide(method, part.game, self.criterion, deadline.allot(limits.FINITE_SEARCH))
        if isinstance(answer, Refutation):
            self._refute(answer.in_whole(part), method.name)
        elif answer is not None:
            self.methods[method.name], self.efforts[part.memberships] = None, answer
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
            movers = [part.players[move.players] for move in stability.moves]
            unstable = self.components.containing(np.concatenate(movers)) if movers else chosen
            for component in self.components.restrictions(unstable):
                deadline.enforce()
                self._search_component(component, deadline.allot(allowance))
                if self.refutation:
                    return
            if not (chosen := chosen & ~unstable).any():
                return
            part, turn = self.game.restrict(np.flatnonzero(chosen)), deadline.allot(limits.CHECK_OF_A_PART)
            efforts = self.efforts[part.memberships]
            stability = verify_state(part.game, efforts, self.criterion, turn, len(part.players))

    def _search_component(self, component: Restriction, deadline: Deadline) -> None:
        from contribgames.equilibria.cutting_plane import CuttingPlaneSearch
        from contribgames.equilibria.general_search import SEARCH, refutation_among
        from contribgames.equilibria.local_search import local_search

        game = component.game
        for method, _ in dispatch(FINITE_SEARCHES, Components(game), self.criterion.concept):
            if self._decide(method, component, deadline):
                return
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
        if not exact.is_decided:
            if self.criterion.concept != "nash" and self._prove_locally(SEARCH, component, deadline):
                return
            self.methods[SEARCH.name] = None
            exact.run(deadline)
        if exact.found is not None:
            self.efforts[component.memberships] = exact.found
            return
        self.unresolved_player, self.candidates = int(component.players[0]), [efforts, *exact.seen[-4:]]
        if exact.refuted:
            whole = refutation_among(game, np.ones(len(component.players), bool))
            self._refute(
                shrunk(SEARCH, game, self.criterion, whole, deadline).in_whole(component), SEARCH.name
            )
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


def _rounds_for(part: Restriction) -> int:
    return _FEW_ROUNDS + len(part.projects) // 20
