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
from contribgames.runtime.clock import Deadline
from contribgames.runtime.words import figure, suggestion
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
    from contribgames.stability.best_moves import best_alone, best_by_solver
    from contribgames.stability.inquiry import Inquiry

    arena, state = checked_game(game)._arena, State(game, efforts_in(game, state))
    movers = np.array([_position(game, name) for name in (player, partner) if name is not None])
    if len(set(movers.tolist())) < len(movers):
        raise InputError(f"{player!r} cannot be its own partner")
    margins = np.zeros(arena.network.player_count)
    inquiry = Inquiry(
        arena, state._efforts.copy(), DEFAULT_TOLERANCE / 1_000, margins, Deadline.after(time_limit)
    )
    move, bound = best_alone(inquiry, int(movers[0])) if len(movers) == 1 else (None, math.inf)
    method, earned = (
        "knapsack",
        arena.network.total_by_player(np.abs(inquiry.gains)[arena.network.project_of])[movers].max(),
    )

    def gain() -> float:
        return move.least_gain if move and inquiry.pays(move) else 0.0

    def closed() -> bool:
        return bool(bound - gain() <= DEFAULT_TOLERANCE * (earned + gain()))

    if not closed():
        found, solver_bound = best_by_solver(inquiry, movers)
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
