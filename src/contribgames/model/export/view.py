"""A game, perhaps with a state, as named columns."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from contribgames.errors import InputError
from contribgames.model.construction.fields import written_name
from contribgames.model.construction.values import quoted, shown
from contribgames.model.game import Game
from contribgames.model.state import State
from contribgames.runtime.arrays import Floats, Ints

# Numbers are an array, with NaN where one is missing; ids and texts are a list, with None.
Columns = dict[str, Floats | list[Any]]

TABLES = ("efforts", "players", "projects")
RECORDS = ("moves", "welfare", "runs")


@dataclass(frozen=True)
class View:
    """Without `formulas`, only the network is shown: that is how a file with no reward is converted."""

    game: Game
    state: State | None = None
    formulas: bool = True

    @classmethod
    def of(cls, thing: Any) -> "View":
        if isinstance(thing, View | Game):
            return thing if isinstance(thing, View) else cls(thing)
        state = state_of(thing)
        if state is None:
            status = f" of status {shown(str(thing.status))}" if hasattr(thing, "status") else ""
            raise InputError(f"this {type(thing).__name__}{status} has no state, so only JSON can hold it")
        return cls(state.game, state)

    @property
    def is_graph(self) -> bool:
        return self.game._indexed.network.all_pairs

    def players(self) -> Columns:
        indexed = self.game._indexed
        columns: Columns = {"player": list(self.game.players), "budget": indexed.network.budgets}
        if self.state is not None:
            columns["effort"] = indexed.network.sum_by_player(self.state._efforts)
            columns["utility"] = indexed.payoffs.utilities(self.state._efforts)
        return columns

    def projects(self) -> Columns:
        indexed, formulas = self.game._indexed, self.game._formulas
        columns: Columns = {"project": list(self.game.projects)}
        for name, values in formulas.parameters.items():
            columns[written_name(name)] = np.where(np.isfinite(values), values, np.nan)
        if self.formulas:
            columns["formula"] = [formulas.texts[text] for text in formulas.text_of.tolist()]
        if self.state is not None:
            columns["reward"] = indexed.rewards_at(self.state._efforts)
        return columns

    def memberships(self) -> Columns:
        network = self.game._indexed.network
        columns = taken({"project": list(self.game.projects)}, network.project_of)
        columns["player"] = self._named(network.members)
        return columns if self.state is None else columns | {"effort": self.state._efforts}

    def edges(self) -> Columns:
        members = self.game._indexed.network.members
        columns: Columns = {"source": self._named(members[0::2]), "target": self._named(members[1::2])}
        columns |= self.projects()
        if self.state is not None:
            first, second = self.state._efforts[0::2], self.state._efforts[1::2]
            columns |= {"effort": first + second, "source_effort": first, "target_effort": second}
        return columns

    def table(self, name: str | None) -> Columns:
        """Return one of `TABLES`; by default the efforts of a state, and the projects of a game."""
        if name == "players":
            return self.players()
        if name == "projects" or (name is None and self.state is None):
            return self._edge_list() if self.is_graph else self._memberships()
        if self.state is None:
            raise InputError("a game has no table of efforts; a state or a result has")
        return taken(self.memberships(), np.flatnonzero(self.state._efforts))

    def isolated(self) -> Ints:
        network = self.game._indexed.network
        return np.flatnonzero(np.bincount(network.members, minlength=network.player_count) == 0)

    def _edge_list(self) -> Columns:
        network = self.game._indexed.network
        budgets = network.budgets[network.members]
        columns = self.edges()
        # Tools that ignore headers take the third column as the weight.
        first = ["source", "target", *[name for name in columns if name.casefold() == "weight"]]
        ordered = {name: columns[name] for name in [*first, *columns]}
        return ordered | {"source_budget": budgets[0::2], "target_budget": budgets[1::2]}

    def _memberships(self) -> Columns:
        """A row for each membership, and one with no project for each player who has none."""
        network, isolated = self.game._indexed.network, self.isolated()
        columns = self.memberships() | taken(self.projects(), network.project_of)
        for name, values in columns.items():
            gap = [None] * len(isolated)
            columns[name] = (
                values + gap if isinstance(values, list) else np.append(values, np.array(gap, float))
            )
        players = np.concatenate([network.members, isolated])
        return columns | {"player": self._named(players), "budget": network.budgets[players]}

    def _named(self, players: Ints) -> list[Hashable]:
        names = self.game.players[:]
        return [names[player] for player in players.tolist()]


def state_of(thing: Any) -> State | None:
    """Return the state that a table or a graph holds. Of the prices, that is the worst equilibrium."""
    return thing if isinstance(thing, State) else getattr(thing, "state", getattr(thing, "worst_state", None))


def check_table(name: str | None) -> None:
    if name is not None and name not in TABLES + RECORDS:
        raise InputError(f"the tables are {quoted(TABLES + RECORDS)}, not {shown(name)}")


def records_of(thing: Any) -> dict[str, Columns]:
    """Return the tables in which a simulation has recorded its course."""
    tables = thing._tables() if hasattr(thing, "_tables") else {}
    return {
        name: {key: v if key in ("player", "project", "status") else np.array(v) for key, v in table.items()}
        for name, table in tables.items()
    }


def table_of(thing: Any, name: str | None) -> Columns:
    check_table(name)
    if name in RECORDS or (name is None and hasattr(thing, "_tables") and not hasattr(thing, "state")):
        tables = records_of(thing)
        if name is not None and name not in tables:
            raise InputError(f"this {type(thing).__name__} has no table of {name}")
        return tables[name or next(iter(tables))]
    return View.of(thing).table(name)


def taken(columns: Columns, rows: Ints) -> Columns:
    positions = rows.tolist()
    return {
        name: [values[row] for row in positions] if isinstance(values, list) else values[rows]
        for name, values in columns.items()
    }


def records(columns: Columns) -> list[dict[str, Any]]:
    """Return the rows, without their missing values."""
    lists = [values if isinstance(values, list) else values.tolist() for values in columns.values()]
    return [
        {
            name: value
            for name, value in zip(columns, row, strict=True)
            if value is not None and value == value
        }
        for row in zip(*lists, strict=True)
    ]
