"""Drives the engine until a run ends, and proves how it has ended.

When the rules find no move, the check decides. A stable state has *converged*. Deviations that the rules
missed are handed to the engine as pending moves, and tiny ones make it look closer. Otherwise the run has
*stalled*, if `joint_response_search` rules out every best response. A round-robin run is deterministic, so
it is a *cycle* once a state comes back at the same place in the order. Any other end is a *limit*.
"""

import zlib
from dataclasses import dataclass, replace

import numpy as np

from contribgames.dynamics.engine import AT_REST, MOVED, ROUND_LIMIT, SWEEP_DONE, Engine
from contribgames.dynamics.options import MOST_ROUNDS, Options
from contribgames.dynamics.rules import concave_minimum
from contribgames.model.concepts import MOVERS, as_spoken, equilibrium_name
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import DEFAULT_TOLERANCE
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.runtime.text import counted
from contribgames.simulation.joint_response_search import JointResponseSearch
from contribgames.simulation.result import UNCHECKED, Cycle, Ending
from contribgames.stability.certificates import marginal_value
from contribgames.stability.moves import Move
from contribgames.stability.verify import StabilityCriterion, StabilityResult, verify_state

_FINER = 16  # The check counts moves from half the tolerance up, so moves go on well below that.
_MOVES_TO_A_CHECK = 1_000  # For each actor. Moves that are too small to count might otherwise never end.
_MOST_VISITS = 1 << 16
SHOWN = 5

_WANTED = 200
_FINEST = 1e-13
_SLIGHT = 100  # A gain of so many tolerances may be left over from a convergence in the limit.


class Driver:
    def __init__(
        self, game: IndexedGame, efforts: Floats, options: Options, precision: float | None = None
    ) -> None:
        """With a `precision`, this replays a suspected cycle of another run, and looks for none itself."""
        self.engine = Engine(game, efforts, options, precision or options.tolerance / _FINER)
        self.in_series: tuple[int, int] | None = None  # How many runs of how many came before this one.
        self._indexed, self._options, self._replays = game, options, precision is not None
        self._visits = None if precision or options.schedule != "round-robin" else _Visits(self.engine)
        self._next_check = MOST_ROUNDS if precision else _MOVES_TO_A_CHECK * (self.engine.actor_count + 1)

    def advance(self, deadline: Deadline, stepping: bool = False) -> Ending | None:
        """Play to the end or, if `stepping`, through the next round with a move. Raises `OutOfTime`."""
        engine, ending = self.engine, None
        while ending is None:
            deadline.enforce()
            if engine.moves >= self._next_check:
                self._next_check *= 4
                if self._check(deadline.allot(limits.CHECK_DURING_A_RUN)).status == "stable":
                    return _converged(self._indexed, self._options)
            event = engine.play(stepping, self._next_check)
            if event == MOVED and stepping:
                break
            if event == AT_REST:
                ending = self._at_rest(deadline)
            elif event == ROUND_LIMIT:
                ending = self._at_last_round(deadline)
            elif event == SWEEP_DONE:
                ending = self._after_sweep(deadline)
            self._report()
        return ending

    def _report(self) -> None:
        last, rounds = self._options.max_rounds, self.engine.round_of_last_move
        done = self.in_series or ((rounds, last) if last else ())
        progress.report(f"Round {rounds:,}, {counted(self.engine.moves, 'move')}", *done)

    def _at_rest(self, deadline: Deadline) -> Ending | None:
        engine = self.engine
        try:
            outcome = _after_rest(self._indexed, engine.efforts, self._options, engine.precision, deadline)
        except OutOfTime:
            return UNCHECKED
        if isinstance(outcome, PendingMoves):
            engine.add_pending(outcome.moves)
        elif isinstance(outcome, Refinement):
            engine.refine(outcome.precision)
            self._visits = self._visits and _Visits(engine)
        else:
            return outcome
        return None

    def _at_last_round(self, deadline: Deadline) -> Ending:
        last = self._options.last_round
        if self._replays:
            return Ending("limit", "the lap is over")
        stability = self._check(deadline)
        if stability.status == "stable":
            return _converged(self._indexed, self._options)
        if last == MOST_ROUNDS:
            return Ending(
                "limit", f"the next move would come after more than {last:.1e} rounds", stability.moves
            )
        return Ending("limit", "the last round was reached, and moves are left", stability.moves, last)

    def _after_sweep(self, deadline: Deadline) -> Ending | None:
        """A checksum suggests a return to an earlier state; playing those rounds again proves it."""
        engine = self.engine
        if (
            not self._visits
            or engine.round > self._options.last_round
            or not (visit := self._visits.earlier())
        ):
            return None
        start, moves = visit
        options = replace(self._options, max_rounds=engine.round - start)
        again = Driver(self._indexed, engine.efforts, options, engine.precision)
        again.advance(deadline)
        same = np.array_equal(again.engine.efforts, engine.efforts)
        if not (same and again.engine.moves and again.engine.precision == engine.precision):
            return None
        stability = self._check(deadline)
        if stability.status == "stable":
            return _converged(self._indexed, self._options)
        rows = again.engine.rows.copy()
        rows["round_number"] += start
        rows["move"] += moves
        cycle = Cycle(start, engine.round, again.engine.moves, rows)
        reason = f"the state after round {start:,} came back, at the same place in the order"
        return Ending("cycle", reason, stability.moves, engine.round, cycle)

    def _check(self, deadline: Deadline) -> StabilityResult:
        criterion = StabilityCriterion(self._options.concept, self._options.tolerance)
        return verify_state(self._indexed, self.engine.efforts, criterion, deadline, SHOWN)


class _Visits:
    """Checksums of the states between sweeps. Any one of them reveals a cycle, so they can be thinned."""

    def __init__(self, engine: Engine) -> None:
        self._process, self._seen, self._stride, self._moves = engine, dict[int, tuple[int, int]](), 1, -1
        self.earlier()

    def earlier(self) -> tuple[int, int] | None:
        """Note the state; if its checksum is known, return the round and the count of moves back then."""
        engine = self._process
        if engine.moves == self._moves:
            return None
        checksum, self._moves = zlib.crc32(engine.efforts.data), engine.moves
        visit, spacing = self._seen.get(checksum), self._stride * max(1, engine.actor_count)
        if engine.round % spacing == 0:
            self._seen[checksum] = (engine.round, engine.moves)
        if len(self._seen) > _MOST_VISITS:
            self._stride *= 2
            self._seen = {key: seen for key, seen in self._seen.items() if seen[0] % (2 * spacing) == 0}
        return visit


@dataclass(frozen=True)
class PendingMoves:
    """Actors, and a move for each."""

    moves: list[tuple[int, Move]]


@dataclass(frozen=True)
class Refinement:
    precision: float


def _converged(game: IndexedGame, options: Options) -> Ending:
    concept = as_spoken(options.concept, game.network.largest_size)
    return Ending("converged", f"the state is a {equilibrium_name(concept)}; {MOVERS[concept]}")


def _after_rest(
    game: IndexedGame, efforts: Floats, options: Options, precision: float, deadline: Deadline
) -> Ending | PendingMoves | Refinement:
    """Raises `OutOfTime`."""
    finer = Refinement(max(precision / 1_000, _FINEST))
    if precision > _FINEST and _is_short_of_its_certificate(game, efforts, options):
        return finer
    wanted = SHOWN if options.kind == "best" and game.network.is_simple_graph else _WANTED
    stability = verify_state(
        game, efforts, StabilityCriterion(options.concept, options.tolerance), deadline, wanted
    )
    if stability.status == "stable":
        return _converged(game, options)
    deadline.enforce()
    if precision > _FINEST and all(_is_slight(move, options.tolerance) for move in stability.moves):
        return finer
    if stability.status == "unknown":
        return Ending(
            "limit", f"the players came to rest, but the check stayed undecided: {stability.reason}"
        )
    allowed = [move for move in stability.moves if options.kind != "best" or len(move.players) == 1]
    if pending := _addressed(game, allowed):
        return PendingMoves(pending)
    return _search_best_responses(game, efforts, stability, options, precision, deadline)


def _search_best_responses(
    game: IndexedGame,
    efforts: Floats,
    stability: StabilityResult,
    options: Options,
    precision: float,
    deadline: Deadline,
) -> Ending | PendingMoves:
    search, shown = JointResponseSearch(game, efforts, options.tolerance, precision), stability.moves[:SHOWN]
    found, open_projects = search.of_projects(deadline)
    if open_projects and not found:
        found = search.grown_from(stability.moves, deadline)
    if pending := _addressed(game, found):
        return PendingMoves(pending)
    alone = verify_state(game, efforts, StabilityCriterion("nash", options.tolerance), deadline, _WANTED)
    deadline.enforce()
    if alone.moves:
        return PendingMoves(_addressed(game, list(alone.moves)))
    if alone.status == "stable" and not open_projects:
        return Ending("stalled", "no best response is left, yet the state is no equilibrium", shown)
    who = f"the members of {counted(open_projects, 'project')}" if open_projects else "a single player"
    reason = f"the players came to rest outside an equilibrium; a best response of {who} was not ruled out"
    return Ending("limit", reason, shown)


def _is_short_of_its_certificate(game: IndexedGame, efforts: Floats, options: Options) -> bool:
    """A few more small moves are quicker than checking without it. A loose tolerance asks for fewer."""
    converges = options.kind != "unilateral" and concave_minimum.SCOPE.covers_all(game)
    tight = options.tolerance <= DEFAULT_TOLERANCE
    return bool(converges and tight and not marginal_value.holds(game, efforts, options.tolerance).all())


def _is_slight(move: Move, tolerance: float) -> bool:
    return bool((move.utility_gains < _SLIGHT * tolerance * move.scales).any())


def _addressed(game: IndexedGame, moves: list[Move]) -> list[tuple[int, Move]]:
    """Give each move to its player, or to the smallest project that has all its movers."""
    network, addressed = game.network, []
    for move in moves:
        if len(move.players) == 1:
            addressed.append((int(move.players[0]), move))
            continue
        projects, counts = np.unique(network.project_of[move.memberships], return_counts=True)
        if len(shared := projects[counts == len(move.players)]):
            addressed.append((network.player_count + int(shared[np.argmin(network.sizes[shared])]), move))
    return addressed
