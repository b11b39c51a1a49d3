"""The public `best_response`."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from contribgames.errors import InputError
from contribgames.model.game import Game, checked_game
from contribgames.model.results import Result, json_number
from contribgames.model.state import State, efforts_in
from contribgames.model.tolerance import DEFAULT_TOLERANCE
from contribgames.responses.knapsack import solve_knapsack
from contribgames.responses.workspace import load_player
from contribgames.runtime import limits
from contribgames.runtime.arrays import Ints
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.runtime.text import figure, suggestion
from contribgames.solvers.minlp import NumericalTrouble
from contribgames.stability.coalition_minlp import DeviationMINLP
from contribgames.stability.deviation_problem import DeviationProblem
from contribgames.stability.moves import Move
from contribgames.stability.unilateral import apply_response
from contribgames.stability.verdict import Deviation


@dataclass(frozen=True, repr=False, eq=False)
class Response(Result):
    """The best move found, and a bound on the `gain` of any. For a pair, a gain is the smaller of the two.

    The status is "optimal" if the two meet, to a millionth of the movers' rewards. Where no move
    pays, `deviation` is `None`, and `state` is the state as it was.
    """

    status: Literal["optimal", "bounded"]
    gain: float
    upper_bound: float
    state: State
    deviation: Deviation | None
    method: str

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "gain": self.gain,
            "upper_bound": json_number(self.upper_bound),
            "deviation": self.deviation and self.deviation.to_dict(),
            "method": self.method,
        }

    def _lines(self) -> list[str]:
        told = repr(self.deviation) if self.deviation else "stay as before."
        if self.status == "optimal":
            return [f"Best response: {told}"]
        return [f"Best response found: {told}", f"No move gains more than {figure(self.upper_bound)}."]


def best_response(
    game: Game,
    state: State,
    player: Hashable,
    partner: Hashable | None = None,
    *,
    time_limit: float | None = 60,
) -> Response:
    """Find a player's best move while all others stay, or the best joint move of a player and a partner.

    A pair's best move is the one that makes the smaller of its two gains largest.

    >>> import contribgames as cg
    >>> game = cg.Game.from_arrays(list("abc"), list("bca"), reward="w*(x+y)", parameters={"w": [1, 2, 3]})
    >>> cg.best_response(game, cg.State.from_records(game, []), "a")
    Best response: a puts 1 on ... (c and a), and earns 3 instead of 0.
    """
    from contribgames.stability.deviation_problem import DeviationProblem

    indexed, state = checked_game(game)._indexed, State(game, efforts_in(game, state))
    movers = np.array([_position(game, name) for name in (player, partner) if name is not None])
    if len(set(movers.tolist())) < len(movers):
        raise InputError(f"{player!r} cannot be its own partner")
    margins = np.zeros(indexed.network.player_count)
    problem = DeviationProblem(
        indexed, state._efforts.copy(), DEFAULT_TOLERANCE / 1_000, margins, Deadline.after(time_limit)
    )
    move, bound = best_alone(problem, int(movers[0])) if len(movers) == 1 else (None, math.inf)
    method, earned = (
        "knapsack",
        indexed.network.sum_by_player(np.abs(problem.net_rewards)[indexed.network.project_of])[movers].max(),
    )

    def gain() -> float:
        return move.least_gain if move and problem.is_profitable(move) else 0.0

    def closed() -> bool:
        return bool(bound - gain() <= DEFAULT_TOLERANCE * (earned + gain()))

    if not closed():
        found, solver_bound = best_by_solver(problem, movers)
        move = found if found and found.least_gain > gain() else move
        method, bound = "the global solver", min(bound, solver_bound)
    deviation = Deviation(state, move) if move and gain() else None
    after = deviation.state if deviation else state
    return Response(
        "optimal" if closed() else "bounded", gain(), max(bound, gain()), after, deviation, method
    )


def _position(game: Game, player: Hashable) -> int:
    position = game._players.position(player)
    if position is None:
        hint = suggestion(str(player), map(str, game.players[:10_000]))
        raise InputError(f"the game has no player {player!r}.{hint}")
    return position


def best_alone(problem: DeviationProblem, player: int) -> tuple[Move | None, float]:
    arrays, knapsack = problem.arrays, problem.knapsack
    count, total, _ = load_player(arrays, knapsack, player, -1)
    if not count:
        return None, 0.0
    bound = solve_knapsack(arrays.evaluator, knapsack, count, arrays.budgets[player], -math.inf)[1]
    apply_response(arrays, knapsack, count)
    return problem.take_move(np.array([player])), bound - total


def best_by_solver(problem: DeviationProblem, movers: Ints) -> tuple[Move | None, float]:
    """The bound is the weaker of the solver's two opinions."""
    moves, bound = [], 0.0
    try:
        program = DeviationMINLP(problem, movers, [])
        for second in (False, True):
            outcome = program.program.solve(
                problem.deadline.allot(limits.ALL if second else limits.UNCONFIRMED_BEST_RESPONSE),
                alternate=second,
            )
            moves += [program.move()] if outcome.has_solution else []
            bound = max(bound, outcome.bound)
    except (NumericalTrouble, OutOfTime):
        return None, math.inf
    return max(moves, key=lambda move: move.least_gain, default=None), bound
