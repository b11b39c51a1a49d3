"""The public `solve`, and the order in which it tries its methods.

Each connected component goes to the first of `METHODS` whose scope covers it. The others, and any whose
state fails the check, get a local search and then the cutting-plane search. One component without an
equilibrium proves `none`, and a state is `found` only after the whole of it has passed the check.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from contribgames.equilibria import concave_minimum_filling, greedy, linear, max_effort, theorems
from contribgames.equilibria.method import Obstruction
from contribgames.equilibria.solution import Solution
from contribgames.model.components import Components
from contribgames.model.concepts import checked_concept
from contribgames.model.dispatch import dispatch
from contribgames.model.game import Game, checked_game
from contribgames.model.indexed_game import IndexedGame, Restriction
from contribgames.model.state import State
from contribgames.model.tolerance import DEFAULT_TOLERANCE, checked_tolerance
from contribgames.runtime import limits
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.runtime.text import counted, listed
from contribgames.stability.verify import SEARCH_SCOPE, StabilityCriterion, StabilityResult, verify_state

METHODS = (greedy.METHOD, concave_minimum_filling.METHOD, linear.METHOD, max_effort.METHOD)

_FEW_ROUNDS = 12
_LOCAL_SEARCH, _CUTTING_PLANES = "improvement steps", "exact search"
_REFUTED = (
    "an exhaustive search shows that some players gain by moving in every state of the component of {players}"
)


def solve(
    game: Game,
    *,
    concept: str = "setwise",
    time_limit: float | None = 60,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Solution:
    """Find a state from which nobody would move, or show that there is none.

    Each connected component goes to a direct method if its rewards have one, which takes about linear time.
    Any other is improved step by step and then searched exactly, which may take until the time limit.

    Parameters
    ----------
    game
        The game.
    concept
        Who may move together: "nash" (one player), "pairwise" (also two who share a project), "setwise"
        (any group within one project) or "strong" (any group).
    time_limit
        In seconds; `None` sets none.
    tolerance
        A gain counts only above this fraction of the largest reward, above that of no effort, that the move
        changes for the mover. It is at least 1e-10 and below 1.

    Returns
    -------
    Solution
        `found` with a state that has passed `check`, `none` with the reason, or `unknown`. The last two
        come with the most stable state seen.

    Examples
    --------
    >>> import contribgames as cg
    >>> path = cg.Game.from_arrays([0, 1, 2], [1, 2, 3], reward="w*x*y", parameters={"w": [2, 3, 2]})
    >>> solution = cg.solve(path)
    >>> solution.status, solution.welfare, solution.guarantee
    ('found', 6.0, 'strong')
    >>> cg.solve(cg.Game.from_arrays([0, 1, 2], [1, 2, 0], reward="sqrt(x*y)")).status
    'none'
    """
    criterion = StabilityCriterion(checked_concept(concept), checked_tolerance(tolerance))
    deadline = Deadline.after(time_limit)
    solution, search = find_equilibrium(checked_game(game), criterion, deadline.allot(limits.VERDICT))
    if solution.status == "found":
        return solution
    from contribgames.equilibria.most_stable_state import most_stable_verdict

    state, turn = State(game, search.efforts), deadline.allot(limits.MOST_STABLE_STATE)
    closest = most_stable_verdict(state, search.unresolved(), search.candidates, criterion, turn)
    if closest.status == "stable" and solution.status == "unknown":
        return replace(
            solution,
            status="found",
            state=closest.state,
            reason=closest.reason,
            guarantee=closest.concept,
            basis=closest.basis,
        )
    return replace(solution, closest=closest)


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
    elif search.obstruction:
        solution = replace(
            solution,
            status="none",
            reason=_in_names(game, search.obstruction),
            basis=search.obstruction.basis,
        )
    return solution, search


@dataclass
class EquilibriumSearch:
    """It ends with a `proof` that `efforts` is stable, an `obstruction`, or an `unknown_reason`.

    In the last two cases, `candidates` are more states of the component of `unresolved_player`.
    """

    game: IndexedGame
    criterion: StabilityCriterion
    methods: dict[str, None] = field(default_factory=dict)
    proof: StabilityResult | None = None
    obstruction: Obstruction | None = None
    unknown_reason: str = ""
    unresolved_player: int | None = None
    candidates: list[Floats] = field(default_factory=list)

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
        if self.proof or self.obstruction:
            return
        if (left & ~(covered := SEARCH_SCOPE.covers(self.components))).any():
            left, self.unknown_reason = left & covered, SEARCH_SCOPE.refusal(self.game)
        searching, labels = deadline.allot(limits.SEARCHES), self.components.label_of_project
        # The largest component goes last, with all the time: a small one may decide the question at once.
        largest = left & (labels == np.argmax(np.bincount(labels[left], minlength=1)))
        for chosen, allowance in ((left & ~largest, limits.SMALLER_COMPONENT), (largest, limits.ALL)):
            if chosen.any() and not self.obstruction:
                self._search(chosen, searching, allowance)
        if not self.obstruction and not self.unknown_reason:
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
            if isinstance(answer, Obstruction):
                players, projects = part.players[answer.players], part.projects[answer.projects]
                self.obstruction = replace(answer, players=players, projects=projects)
                self.methods, self.unresolved_player = {method.name: None}, int(players[0])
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
                if self.obstruction:
                    return
            if not (chosen := chosen & ~unstable).any():
                return
            part, turn = self.game.restrict(np.flatnonzero(chosen)), deadline.allot(limits.CHECK_OF_A_PART)
            efforts = self.efforts[part.memberships]
            stability = verify_state(part.game, efforts, self.criterion, turn, len(part.players))

    def _search_component(self, component: Restriction, deadline: Deadline) -> None:
        from contribgames.equilibria.cutting_plane import CuttingPlaneSearch
        from contribgames.equilibria.local_search import local_search

        game = component.game
        small = len(game.network.members) <= limits.LARGEST_EXISTENCE_SEARCH
        deviations = []
        for start in _starts(game, deadline):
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
            self.methods[_CUTTING_PLANES] = None
            exact.run(deadline)
        if exact.found is not None:
            self.efforts[component.memberships] = exact.found
            return
        self.unresolved_player, self.candidates = int(component.players[0]), [efforts, *exact.seen[-4:]]
        if exact.refuted:
            self.methods = {_CUTTING_PLANES: None}
            self.obstruction = Obstruction(_REFUTED, component.players, component.projects, "solver")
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


def _in_names(game: Game, obstruction: Obstruction) -> str:
    players = [game.players[player] for player in obstruction.players[:7].tolist()]
    projects = [game._project_name(project) for project in obstruction.projects[:7].tolist()]
    return obstruction.reason.format(
        player_count=counted(len(obstruction.players), "player"),
        project_count=counted(len(obstruction.projects), "project"),
        players=listed(players, total=len(obstruction.players)),
        projects=listed(projects, total=len(obstruction.projects)),
    )
