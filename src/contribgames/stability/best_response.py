"""The public `best_response`: the knapsack for one player, and the global solver for what stays open."""

import contextlib
import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from contribgames.errors import InputError
from contribgames.model.basis import Basis, basis_lines
from contribgames.model.game import Game, checked_game
from contribgames.model.hypotheses import Hypothesis
from contribgames.model.results import Result, json_number
from contribgames.model.state import State, efforts_in
from contribgames.model.tolerance import DEFAULT_TOLERANCE, ROUNDING
from contribgames.responses.knapsack import solve_knapsack
from contribgames.responses.workspace import load_player
from contribgames.runtime.arrays import Ints
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.runtime.text import figure, suggestion
from contribgames.solvers.effort_box import EffortBox
from contribgames.solvers.gate import NumericalTrouble
from contribgames.stability.coalition_minlp import Undecided, find_coalition_deviation
from contribgames.stability.deviation_minlp import MoveVariables
from contribgames.stability.deviation_problem import DeviationProblem
from contribgames.stability.move_region import MoveRegion
from contribgames.stability.moves import Move
from contribgames.stability.unilateral import DEVIATION, apply_response, find_unilateral_deviation
from contribgames.stability.verdict import Deviation
from contribgames.stability.verify import SEARCH_SCOPE

_MOST_SOLVES = 100


@dataclass(frozen=True, repr=False, eq=False)
class Response(Result):
    """The best move found, and a bound on the gain of any. For a pair, a gain is the smaller of the two.

    Attributes
    ----------
    status
        "optimal" if `gain` and `upper_bound` meet, to a millionth of the movers' rewards; else "bounded".
    gain
        What the best move found adds to the utility; 0 if no move pays.
    upper_bound
        No move gains more.
    state
        The state after the move, or as it was if no move pays.
    deviation
        The move, or `None` if none pays.
    method
        How it was found.
    basis
        What `upper_bound` rests on: "theorem", "bounds" or "solver". The first two are certain.
    """

    status: Literal["optimal", "bounded"]
    gain: float
    upper_bound: float
    state: State
    deviation: Deviation | None
    method: str
    basis: Basis = "bounds"

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "basis": self.basis,
            "gain": self.gain,
            "upper_bound": json_number(self.upper_bound),
            "deviation": self.deviation and self.deviation.to_dict(),
            "method": self.method,
        }

    def _lines(self) -> list[str]:
        told = repr(self.deviation) if self.deviation else "stay as before."
        if self.status == "optimal":
            return [f"Best response: {told}", *basis_lines(self.basis)]
        bound = f"No move gains more than {figure(self.upper_bound)}."
        return [f"Best response found: {told}", bound, *basis_lines(self.basis)]


def best_response(
    game: Game,
    state: State,
    player: Hashable,
    partner: Hashable | None = None,
    *,
    time_limit: float | None = 60,
) -> Response:
    """Find a player's best move while all others stay, or the best joint move of a player and a partner.

    Parameters
    ----------
    game
        The game.
    state
        The state from which to move.
    player
        The id of the player.
    partner
        The id of a second player who moves too. A pair's best move is the one that makes the smaller of its
        two gains largest.
    time_limit
        In seconds; `None` sets none.

    Returns
    -------
    Response
        The move, its gain, and a bound on the gain of any other.

    Raises
    ------
    InputError
        If the game has no such player, or the partner is the player itself.

    Examples
    --------
    >>> import contribgames as cg
    >>> game = cg.Game.from_arrays(list("abc"), list("bca"), reward="w*(x+y)", parameters={"w": [1, 2, 3]})
    >>> cg.best_response(game, cg.State.from_records(game, []), "a")
    Best response: a puts 1 on ... (c and a), and earns 3 instead of 0.
    Basis: certain, by bounds.
    """
    indexed, state = checked_game(game)._indexed, State(game, efforts_in(game, state))
    movers = np.array([_position(game, name) for name in (player, partner) if name is not None])
    if len(set(movers.tolist())) < len(movers):
        raise InputError(f"{player!r} cannot be its own partner")
    margins, deadline = np.zeros(indexed.network.player_count), Deadline.after(time_limit)
    if not SEARCH_SCOPE.covers_all(indexed):
        return Response("bounded", 0.0, math.inf, state, None, SEARCH_SCOPE.refusal(indexed))
    problem = DeviationProblem(indexed, state._efforts.copy(), DEFAULT_TOLERANCE / 1_000, margins, deadline)
    move, bound = _by_knapsack(problem, int(movers[0])) if len(movers) == 1 else (None, math.inf)
    earned = indexed.network.sum_by_player(np.abs(indexed.payoffs.net(state._efforts)))[movers].max()
    method, own_bound = (
        ("knapsack", bound) if len(movers) == 1 else ("bounds", _all_in_bound(problem, movers))
    )

    def gain() -> float:
        return move.least_gain if move and problem.is_profitable(move) else 0.0

    def closes(gain: float, bound: float) -> bool:
        return bool(bound - max(gain, 0.0) <= DEFAULT_TOLERANCE * (earned + max(gain, 0.0)))

    if not closes(gain(), bound := own_bound):
        found, solver_bound = _by_solver(problem, movers, closes)
        move = found if found and found.least_gain > gain() else move
        method, bound = "the global solver", min(own_bound, solver_bound)
    if gain() <= DEFAULT_TOLERANCE * earned:
        found = _beside_larger_payoffs(replace(problem, tolerance=DEFAULT_TOLERANCE), movers)
        move = found if found and found.least_gain > gain() else move
    deviation = Deviation(state, move) if move and gain() else None
    after = deviation.state if deviation else state
    return Response(
        "optimal" if closes(gain(), bound) else "bounded",
        gain(),
        max(bound, gain()),
        after,
        deviation,
        method,
        "solver" if bound < own_bound * (1 - ROUNDING) else "bounds",
    )


def _by_knapsack(problem: DeviationProblem, player: int) -> tuple[Move | None, float]:
    arrays, knapsack = problem.arrays, problem.knapsack
    count, total, _ = load_player(arrays, knapsack, player, -1)
    if not count:
        return None, 0.0
    bound = solve_knapsack(arrays.evaluator, knapsack, count, arrays.budgets[player], -math.inf)[1]
    apply_response(arrays, knapsack, count)
    return problem.take_move(np.array([player])), bound - total


def _all_in_bound(problem: DeviationProblem, movers: Ints) -> float:
    """Under nondecreasing rewards, nobody gains more than if the movers gave everything to every project."""
    region = MoveRegion.whole(problem, movers)
    rises = region.payoffs_at(region.box.high) - problem.net_rewards[region.rows]
    rising = problem.game.satisfies(Hypothesis.NONDECREASING)[region.rows]
    return float(np.bincount(region.mover_of, np.where(rising, rises, math.inf), len(movers)).min())


def _beside_larger_payoffs(problem: DeviationProblem, movers: Ints) -> Move | None:
    """Look as the check does, which also sees a gain that is minute beside what the movers earn."""
    if len(movers) > 1:
        with contextlib.suppress(Undecided, OutOfTime):
            return find_coalition_deviation(problem, movers, len(movers), problem.deadline, {})
        return None
    player, arrays, knapsack = int(movers[0]), problem.arrays, problem.knapsack
    if find_unilateral_deviation(arrays, knapsack, player, problem.tolerance, 0.0)[0] != DEVIATION:
        return None
    apply_response(arrays, knapsack, len(problem.game.network.memberships_of_player(player)))
    return problem.take_move(movers)


def _by_solver(
    problem: DeviationProblem, movers: Ints, closes: Callable[[float, float], bool]
) -> tuple[Move | None, float]:
    """Maximise the least gain. A box of efforts is split where the solver cannot resolve a reward."""
    moves, bounds = list[Move](), [0.0]
    waiting = [(MoveRegion.whole(problem, movers), math.inf)]
    with contextlib.suppress(NumericalTrouble, OutOfTime):
        while waiting:
            region, bound = waiting[-1]
            bound, found, boxes = _in_region(region, bound)
            waiting[-1:] = []
            moves += found
            if (
                boxes
                and not closes(max(move.least_gain for move in moves), bound)
                and len(moves) < _MOST_SOLVES
            ):
                waiting += [(region.in_box(box), bound) for box in boxes]
            else:
                bounds.append(bound)
    bounds += [bound for _, bound in waiting]
    return max(moves, key=lambda move: move.least_gain, default=None), max(bounds)


def _in_region(region: MoveRegion, bound: float) -> tuple[float, list[Move], list[EffortBox]]:
    model = MoveVariables(region, len(region.players))
    program, gains = model.program, model.gains
    highest, unseen = min(gain.high for gain in gains), sum(program.slack(gain.size).high for gain in gains)
    if highest <= 0:
        return 0.0, [], []
    least = program.variable(highest)
    for gain in gains:
        program.at_most(*program.with_slack(least, gain))
    program.maximize(least)
    outcome, found = program.solve_confirmed(model.proposal, region.problem.deadline)
    if outcome.status == "infeasible" and not region.box.low.any():  # Yet staying put is a solution.
        return min(bound, highest), [], []
    boxes = region.box.split(found[-1].overstated, found[-1].efforts) if found else []
    return min(bound, highest, max(outcome.bound, 0.0) + unseen), [proposal.move for proposal in found], boxes


def _position(game: Game, player: Hashable) -> int:
    position = game._players.position(player)
    if position is None:
        hint = suggestion(str(player), map(str, game.players[:10_000]))
        raise InputError(f"the game has no player {player!r}.{hint}")
    return position
