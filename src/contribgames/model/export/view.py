"""A game, perhaps with efforts, as named columns or as nodes and edges."""

import warnings
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from contribgames.errors import InputError
from contribgames.model.construction.fields import written_name
from contribgames.model.construction.values import quoted, shown
from contribgames.model.ids import Ids
from contribgames.model.indexed_game import IndexedGame
from contribgames.rewards.compiler import Formulas
from contribgames.runtime import limits
from contribgames.runtime.arrays import Floats, Ints

# Numbers are an array, with NaN where one is missing; ids and texts are a list, with None.
Columns = dict[str, Floats | list[Any]]

TABLES = ("efforts", "players", "projects")
SIMULATION_TABLES = ("moves", "welfare", "runs")
Nodes = list[tuple[Hashable, dict[str, Any]]]
Links = list[tuple[Hashable, Hashable, dict[str, Any]]]


@dataclass(frozen=True)
class GameView:
    """Without `with_rewards`, only the network is shown: that is how a file with no reward is converted."""

    player_ids: Ids
    project_ids: Ids
    indexed: IndexedGame
    formulas: Formulas
    efforts: Floats | None = None
    with_rewards: bool = True

    def players(self) -> Columns:
        indexed = self.indexed
        columns: Columns = {"player": list(self.player_ids), "budget": indexed.network.budgets}
        if self.efforts is not None:
            columns["effort"] = indexed.network.sum_by_player(self.efforts)
            columns["utility"] = indexed.payoffs.utilities(self.efforts)
        return columns

    def projects(self) -> Columns:
        formulas = self.formulas
        columns: Columns = {"project": list(self.project_ids)}
        for name, values in formulas.parameters.items():
            columns[written_name(name)] = np.where(np.isfinite(values), values, np.nan)
        if self.with_rewards:
            columns["formula"] = [formulas.texts[text] for text in formulas.text_of.tolist()]
        if self.efforts is not None:
            columns["reward"] = self.indexed.rewards_at(self.efforts)
        return columns

    def memberships(self) -> Columns:
        network = self.indexed.network
        columns = taken({"project": list(self.project_ids)}, network.project_of)
        columns["player"] = self._named(network.members)
        return columns if self.efforts is None else columns | {"effort": self.efforts}

    def edges(self) -> Columns:
        members = self.indexed.network.members
        columns: Columns = {"source": self._named(members[0::2]), "target": self._named(members[1::2])}
        columns |= self.projects()
        if self.efforts is not None:
            first, second = self.efforts[0::2], self.efforts[1::2]
            columns |= {"effort": first + second, "source_effort": first, "target_effort": second}
        return columns

    def table(self, name: str | None) -> Columns:
        """Return one of `TABLES`; by default the efforts of a state, and the projects of a game."""
        if name == "players":
            return self.players()
        if name == "projects" or (name is None and self.efforts is None):
            return self._edge_list() if self.indexed.network.all_pairs else self._memberships()
        if self.efforts is None:
            raise InputError("a game has no table of efforts; a state or a result has")
        return taken(self.memberships(), np.flatnonzero(self.efforts))

    def row_counts(self) -> dict[str, int]:
        """Return the length of each table that there is."""
        network = self.indexed.network
        projects = len(self.project_ids) if network.all_pairs else len(network.members) + len(self.isolated())
        counts = {"players": network.player_count, "projects": projects}
        return counts if self.efforts is None else counts | {"efforts": int(np.count_nonzero(self.efforts))}

    def isolated(self) -> Ints:
        network = self.indexed.network
        return np.flatnonzero(np.bincount(network.members, minlength=network.player_count) == 0)

    def _edge_list(self) -> Columns:
        network = self.indexed.network
        budgets = network.budgets[network.members]
        columns = self.edges()
        # Tools that ignore headers take the third column as the weight.
        first = ["source", "target", *[name for name in columns if name.casefold() == "weight"]]
        ordered = {name: columns[name] for name in [*first, *columns]}
        return ordered | {"source_budget": budgets[0::2], "target_budget": budgets[1::2]}

    def _memberships(self) -> Columns:
        """A row for each membership, and one with no project for each player who has none."""
        network, isolated = self.indexed.network, self.isolated()
        columns = self.memberships() | taken(self.projects(), network.project_of)
        nones, nans = [None] * len(isolated), np.full(len(isolated), np.nan)
        for name, values in columns.items():
            columns[name] = values + nones if isinstance(values, list) else np.append(values, nans)
        players = np.concatenate([network.members, isolated])
        return columns | {"player": self._named(players), "budget": network.budgets[players]}

    def _named(self, players: Ints) -> list[Hashable]:
        names = self.player_ids[:]
        return [names[player] for player in players.tolist()]


def check_table(name: str | None) -> None:
    if name is not None and name not in TABLES + SIMULATION_TABLES:
        raise InputError(f"the tables are {quoted(TABLES + SIMULATION_TABLES)}, not {shown(name)}")


def taken(columns: Columns, rows: Ints) -> Columns:
    positions = rows.tolist()
    return {
        name: [values[row] for row in positions] if isinstance(values, list) else values[rows]
        for name, values in columns.items()
    }


def rows_of(columns: Columns) -> list[dict[str, Any]]:
    """Return the rows, without their missing values."""
    lists = [values if isinstance(values, list) else values.tolist() for values in columns.values()]
    rows = (zip(columns, row, strict=True) for row in zip(*lists, strict=True))
    return [{name: value for name, value in row if value is not None and value == value} for row in rows]


def nodes_and_links(view: GameView) -> tuple[Nodes, Links]:
    """A project of two is an edge. If any project has another size, each is a node, joined to its members."""
    nodes: Nodes = [(row.pop("player"), row) for row in rows_of(view.players())]
    if view.indexed.network.all_pairs:
        links: Links = [(row.pop("source"), row.pop("target"), row) for row in rows_of(view.edges())]
        if view.efforts is not None:
            for source, _, row in links:
                row["source_player"] = source
        return nodes, links
    prefix = "project:"
    while any(str(name).startswith(prefix) for name, _ in nodes):
        prefix = "_" + prefix
    node_of = {project: f"{prefix}{number}" for number, project in enumerate(view.project_ids, 1)}
    nodes = [(name, row | {"kind": "player"}) for name, row in nodes]
    nodes += [(node_of[row["project"]], row | {"kind": "project"}) for row in rows_of(view.projects())]
    return nodes, [
        (row.pop("player"), node_of[row.pop("project")], row) for row in rows_of(view.memberships())
    ]


def has_parallel_links(links: Links) -> bool:
    return len({frozenset(link[:2]) for link in links}) < len(links)


def find_view(thing: Any) -> GameView | None:
    """Return what a table or a graph of a game, a state or a result shows.

    Of the prices, that is the worst equilibrium.
    """
    if isinstance(thing, GameView):
        return thing
    shows = thing if hasattr(thing, "_view") else getattr(thing, "state", getattr(thing, "worst_state", None))
    return None if shows is None else shows._view()


def view_of(thing: Any) -> GameView:
    if (view := find_view(thing)) is None:
        status = f" of status {shown(str(thing.status))}" if hasattr(thing, "status") else ""
        raise InputError(f"this {type(thing).__name__}{status} has no state, so only JSON can hold it")
    return view


def simulation_tables(
    thing: Any, say: Callable[[str], None], name: str | None = None, most_rows: int = limits.LARGEST_TABLE
) -> dict[str, Columns]:
    """Return the tables of a simulation's moves or runs, and `say` what they leave out."""
    return thing._tables(name, most_rows, say) if hasattr(thing, "_tables") else {}


def table_of(thing: Any, name: str | None, say: Callable[[str], None] = warnings.warn) -> Columns:
    check_table(name)
    if name in SIMULATION_TABLES or (
        name is None and hasattr(thing, "_tables") and not hasattr(thing, "state")
    ):
        tables = simulation_tables(thing, say, name)
        if name is not None and name not in tables:
            raise InputError(f"this {type(thing).__name__} has no table of {name}")
        return tables[name or next(iter(tables))]
    return view_of(thing).table(name)
