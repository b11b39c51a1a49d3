"""A state's efforts, from rows of project, player and effort."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from contribgames.errors import InputError
from contribgames.model.construction.values import checked_id, checked_list, checked_number, shown
from contribgames.model.game import Game
from contribgames.model.tolerance import RESOLUTION, ROUNDING
from contribgames.runtime.arrays import Floats, Ints

COLUMNS = ("project", "player", "effort")


def efforts_of_records(game: Game, rows: Iterable[Any], origin: Callable[[int], str] | None = None) -> Floats:
    """Return one effort per membership. `origin(r)` says where row r came from."""
    if not isinstance(game, Game):
        raise InputError(f"expected a Game, not {type(game).__name__}")
    place = origin or (lambda row: f"row {row + 1} of the state")
    entries: list[tuple[int, int, float]] = []
    for row in checked_list(rows, "the rows of a state"):
        try:
            entries.append(_entry(game, row))
        except InputError as error:
            raise InputError(f"{place(len(entries))}: {error}") from None
    efforts = game._indexed.no_effort()
    if entries:
        projects, players, amounts = map(np.array, zip(*entries, strict=True))
        efforts[_memberships(game, projects, players, place)] = amounts
    return _within_budgets(game, efforts)


def _entry(game: Game, row: Any) -> tuple[int, int, float]:
    try:
        project, player, effort = row["project"], row["player"], row["effort"]
    except (KeyError, TypeError, IndexError, ValueError):
        has = list(row) if isinstance(row, Mapping) else row
        raise InputError(f"a row needs the keys 'project', 'player' and 'effort', not {shown(has)}") from None
    e = game._projects.position(checked_id(project, "the project"))
    v = game._players.position(checked_id(player, "the player"))
    if e is None:
        raise InputError(f"the game has no project {shown(project)}")
    if v is None:
        raise InputError(f"the game has no player {shown(player)}")
    amount = checked_number(effort, "the effort")
    # Another program's zero may be a hair below 0.
    if not 0 <= amount < math.inf and not -ROUNDING * game._indexed.network.budgets[v] <= amount < 0:
        raise InputError(f"the effort must be a finite number, 0 or more, not {amount:g}")
    return e, v, max(0.0, amount)


def _memberships(game: Game, projects: Ints, players: Ints, place: Callable[[int], str]) -> Ints:
    network = game._indexed.network
    keys = network.project_of.astype(np.int64) * network.player_count + network.members
    wanted = projects * network.player_count + players
    order = np.argsort(keys, kind="stable")
    memberships: Ints = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    repeated = np.ones(len(memberships), bool)
    repeated[np.unique(memberships, return_index=True)[1]] = False
    for wrong, cause in (
        (keys[memberships] != wanted, "is no member of"),
        (repeated, "has a second effort on"),
    ):
        if wrong.any():
            row = int(np.argmax(wrong))
            player, project = game.players[int(players[row])], game._project_name(int(projects[row]))
            raise InputError(f"{place(row)}: player {shown(player)} {cause} project {project}")
    return memberships


def _within_budgets(game: Game, efforts: Floats) -> Floats:
    network = game._indexed.network
    spent = network.sum_by_player(efforts)
    excess = spent - network.budgets
    over = excess > RESOLUTION * network.budgets
    if over.any():
        v = int(np.argmax(over))
        raise InputError(
            f"player {shown(game.players[v])} spends {spent[v]:.12g}, "
            f"which is over its budget of {network.budgets[v]:.12g}"
        )
    # A state that is over by no more than the error of adding up must read back unchanged.
    return game._indexed.within_budgets(efforts) if (excess > ROUNDING * network.budgets).any() else efforts
