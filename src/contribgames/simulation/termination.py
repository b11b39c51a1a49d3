"""Drives the engine until a run ends, and proves how it has ended.

When the rules find no move, the check decides. A stable state has *converged*. Deviations that the rules
missed are handed to the engine as pending moves, and tiny ones make it look closer. Otherwise the run has
*stalled*, if `joint_response_search` rules out every best response. A round-robin run is deterministic, so
it is a *cycle* once a state comes back at the same place in the order. Any other end is a *limit*.
"""

import zlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from contribgames.dynamics.engine import AT_REST, MOVED, ROUND_LIMIT, SWEEP_DONE, Engine
from contribgames.dynamics.options import MOST_ROUNDS, Options
from contribgames.dynamics.rules import concave_minimum
from contribgames.model.basis import weakest
from contribgames.model.concepts import MOVERS, as_spoken, equilibrium_name
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import DEFAULT_TOLERANCE
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.runtime.text import counted
from contribgames.simulation.joint_response_search import JointResponseSearch
from contribgames.simulation.replay import Help, give
from contribgames.simulation.result import MOST_DEVIATIONS, UNCHECKED, Cycle, Ending
from contribgames.stability.certificates import marginal_value
from contribgames.stability.moves import Move
from contribgames.stability.verify import StabilityCriterion, StabilityResult, verify_state

_MOVES_TO_A_CHECK = 1_000  # For each actor. Moves that are too small to count might otherwise never end.
_MOST_VISITS = 1 << 16

_WANTED = 200
_FINEST = 1e-13
_SLIGHT = 100  # A gain of so many tolerances may be left over from a convergence in the limit.


class Driver:
    def __init__(
        self, game: IndexedGame, efforts: Floats, options: Options, precision: float | None = None
    ) -> None:
        """With a `precision`, this replays a suspected cycle of another run, and looks for none itself."""
        self.engine = Engine(game, efforts, options, precision or options.first_precision)
        self.helps: list[Help] = []
        self.in_series: tuple[int, int] | None = None  # How many runs of how many came before this one.
        self._game, self._options, self._replays = game, options, precision is not None
        self._visits = None if precision or options.schedule != "round-robin" else _Visits(self.engine)
        self._next_check = MOST_ROUNDS if precision else _MOVES_TO_A_CHECK * (self.engine.actor_count + 1)

    def advance(self, deadline: Deadline, stepping: bool = False) -> Ending | None:
        """Play to the end or, if `stepping`, through the next round with a move. Raises `OutOfTime`."""
        engine, ending = self.engine, None
        while ending is None:
            deadline.enforce()
            if engine.moves >= self._next_check:
                self._next_check *= 4
                stability = self._check(deadline.allot(limits.CHECK_DURING_A_RUN))
                if stability.status == "stable":
                    return self._converged(stability)
            event = engine.play(stepping, self._next_check)
            if event == MOVED and stepping:
                break
            if event == AT_REST:
                try:
                    ending = self._at_rest(deadline)
                except OutOfTime:
                    ending = UNCHECKED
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
        """End the run, hand the engine moves that its rule missed, or make it look closer."""
        game, options, can_refine = self._game, self._options, self.engine.precision > _FINEST
        if can_refine and self._is_short_of_its_certificate():
            return self._refine()
        wanted = MOST_DEVIATIONS if options.kind == "best" and game.network.is_simple_graph else _WANTED
        stability = self._check(deadline, wanted)
        if stability.status == "stable":
            return self._converged(stability)
        deadline.enforce()
        if can_refine and all(_is_slight(move, options.tolerance) for move in stability.moves):
            return self._refine()
        if stability.status == "unknown":
            return Ending(
                "limit", f"the players came to rest, but the check stayed undecided: {stability.reason}"
            )
        allowed = [move for move in stability.moves if options.kind != "best" or len(move.players) == 1]
        return None if self._hand_over(allowed) else self._search_best_responses(stability.moves, deadline)

    def _search_best_responses(self, deviations: tuple[Move, ...], deadline: Deadline) -> Ending | None:
        game, efforts, tolerance = self._game, self.engine.efforts, self._options.tolerance
        search = JointResponseSearch(game, efforts, tolerance, self.engine.precision)
        found, open_projects = search.of_projects(deadline)
        if open_projects and not found:
            found = search.grown_from(deviations, deadline)
        if self._hand_over(found):
            return None
        alone = verify_state(game, efforts, StabilityCriterion("nash", tolerance), deadline, _WANTED)
        deadline.enforce()
        if self._hand_over(alone.moves):
            return None
        if alone.status == "stable" and not open_projects:
            return Ending(
                "stalled",
                "no best response is left, yet the state is no equilibrium",
                deviations[:MOST_DEVIATIONS],
                basis=weakest(["bounds", alone.basis or "solver"]),
            )
        who = f"the members of {counted(open_projects, 'project')}" if open_projects else "a single player"
        reason = (
            f"the players came to rest outside an equilibrium; a best response of {who} was not ruled out"
        )
        return Ending("limit", reason, deviations[:MOST_DEVIATIONS])

    def _is_short_of_its_certificate(self) -> bool:
        """A few more small moves are quicker than checking without it. A loose tolerance asks for fewer."""
        game, options = self._game, self._options
        if options.kind == "unilateral" or options.tolerance > DEFAULT_TOLERANCE:
            return False
        converges = concave_minimum.SCOPE.covers_all(game)
        return converges and not marginal_value.holds(game, self.engine.efforts, options.tolerance).all()

    def _refine(self) -> Ending | None:
        self._help(max(self.engine.precision / 1_000, _FINEST))
        self._visits = self._visits and _Visits(self.engine)
        return None

    def _hand_over(self, moves: Sequence[Move]) -> bool:
        if pending := _by_actor(self._game, moves):
            self._help(pending)
        return bool(pending)

    def _help(self, help: Help) -> None:
        self.helps.append(help)
        give(self.engine, help)

    def _at_last_round(self, deadline: Deadline) -> Ending:
        last = self._options.last_round
        if self._replays:
            return Ending("limit", "the replay is over")
        stability = self._check(deadline)
        if stability.status == "stable":
            return self._converged(stability)
        if last == MOST_ROUNDS:
            return Ending(
                "limit", f"the next move would come after more than {last:.1e} rounds", stability.moves
            )
        return Ending("limit", "the last round was reached, and moves are left", stability.moves, last)

    def _after_sweep(self, deadline: Deadline) -> Ending | None:
        """A checksum suggests a return to an earlier state; playing those rounds again proves it."""
        engine = self.engine
        in_time = engine.round <= self._options.last_round
        if not (in_time and self._visits and (visit := self._visits.earlier())):
            return None
        start, moves = visit
        options = replace(self._options, max_rounds=engine.round - start)
        again = Driver(self._game, engine.efforts, options, engine.precision)
        again.advance(deadline)
        same = np.array_equal(again.engine.efforts, engine.efforts)
        if not (same and again.engine.moves and again.engine.precision == engine.precision):
            return None
        stability = self._check(deadline)
        if stability.status == "stable":
            return self._converged(stability)
        rows = again.engine.rows.copy()
        rows["round_number"] += start
        rows["move"] += moves
        cycle = Cycle(start, engine.round, again.engine.moves, rows)
        reason = f"the state after round {start:,} came back, at the same place in the order"
        return Ending("cycle", reason, stability.moves, engine.round, cycle, "theorem")

    def _check(self, deadline: Deadline, wanted: int = MOST_DEVIATIONS) -> StabilityResult:
        criterion = StabilityCriterion(self._options.concept, self._options.tolerance)
        return verify_state(self._game, self.engine.efforts, criterion, deadline, wanted)

    def _converged(self, stability: StabilityResult) -> Ending:
        concept = as_spoken(self._options.concept, self._game.network.largest_size)
        return Ending(
            "converged",
            f"the state is a {equilibrium_name(concept)}; {MOVERS[concept]}",
            basis=stability.basis,
        )


class _Visits:
    """Checksums of the states between sweeps. Any one of them reveals a cycle, so they can be thinned."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._seen, self._stride, self._moves = engine, dict[int, tuple[int, int]](), 1, -1
        self.earlier()

    def earlier(self) -> tuple[int, int] | None:
        """Note the state; if its checksum is known, return the round and the count of moves back then."""
        engine = self._engine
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


def _is_slight(move: Move, tolerance: float) -> bool:
    return bool((move.utility_gains < _SLIGHT * tolerance * move.scales).any())


def _by_actor(game: IndexedGame, moves: Sequence[Move]) -> list[tuple[int, Move]]:
    """Give each move to its player, or to the smallest project that has all its movers."""
    network, pending = game.network, []
    for move in moves:
        if len(move.players) == 1:
            pending.append((int(move.players[0]), move))
            continue
        projects, counts = np.unique(network.project_of[move.memberships], return_counts=True)
        if len(shared := projects[counts == len(move.players)]):
            pending.append((network.player_count + int(shared[np.argmin(network.sizes[shared])]), move))
    return pending
