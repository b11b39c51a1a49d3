"""The methods that hand a game, a state or a result to another library."""

from typing import Any

from contribgames.errors import ContribGamesError
from contribgames.model.export.view import Columns, has_parallel_links, nodes_and_links, table_of, view_of


class Exportable:
    """A game, a state or a result, which can be handed to NetworkX, pandas and Polars."""

    def to_networkx(self) -> Any:
        """Return the game, with any state, as a NetworkX graph.

        A project of two is an edge. If any project has another size, each project is a node of `kind`
        "project", joined to its members. `Game.from_networkx` reads either back. Of the prices, the state
        is the worst equilibrium found.

        Returns
        -------
        networkx.Graph
            A `MultiGraph` if there are parallel projects. Players have a `budget`, and projects their
            `project` id, `formula` and parameters. A state adds `effort`, `utility` and `reward`, and on
            the edge of a pair `source_effort`, `target_effort` and `source_player`.

        Raises
        ------
        InputError
            If this is a result without a state.

        Examples
        --------
        >>> from contribgames import Game
        >>> Game.from_arrays(["a"], ["b"], reward="x*y", budget=1).to_networkx().edges["a", "b"]
        {'project': 'e1', 'formula': 'x*y'}
        """
        import networkx as nx

        nodes, links = nodes_and_links(view_of(self))
        graph = nx.MultiGraph() if has_parallel_links(links) else nx.Graph()
        graph.add_nodes_from(nodes)
        graph.add_edges_from(links)
        return graph

    def to_pandas(self, table: str | None = None) -> Any:
        """Return a table as a pandas data frame.

        Parameters
        ----------
        table
            "efforts", "players" or "projects". A simulation also has "moves" and "welfare", and many
            simulations have "runs". The default is the projects of a game, the efforts of a state or a
            result, and the runs of many simulations.

        Returns
        -------
        pandas.DataFrame
            The efforts have a row for each effort above 0. The projects are an edge list if all have two
            members, and otherwise have a row for each membership.

        Raises
        ------
        InputError
            If there is no such table, as for a result without a state.
        ContribGamesError
            If pandas is not installed.
        """
        columns = table_of(self, table)
        try:
            import pandas as pd
        except ImportError:
            raise ContribGamesError(
                "to_pandas needs pandas, which is not installed; to_polars needs nothing more"
            ) from None
        # Left to itself, pandas would turn whole-number ids into floats beside a missing one.
        ids = {
            name: pd.Series(values, dtype="Int64" if None in values and are_whole(values) else None)
            for name, values in columns.items()
            if isinstance(values, list)
        }
        return pd.DataFrame(columns | ids)

    def to_polars(self, table: str | None = None) -> Any:
        """Return a table as a Polars data frame.

        Parameters
        ----------
        table
            "efforts", "players" or "projects". A simulation also has "moves" and "welfare", and many
            simulations have "runs". The default is the projects of a game, the efforts of a state or a
            result, and the runs of many simulations.

        Returns
        -------
        polars.DataFrame
            The efforts have a row for each effort above 0. The projects are an edge list if all have two
            members, and otherwise have a row for each membership.

        Raises
        ------
        InputError
            If there is no such table, as for a result without a state.

        Examples
        --------
        >>> from contribgames import Game
        >>> Game.from_arrays(["a"], ["b"], reward="x*y", budget=2).to_polars("players").rows()
        [('a', 2.0), ('b', 2.0)]
        """
        return polars_frame(table_of(self, table))


def polars_frame(columns: Columns) -> Any:
    import polars as pl

    def series(name: str, values: Any) -> pl.Series:
        if not isinstance(values, list):
            return pl.Series(name, values, nan_to_null=True)
        if are_whole(values):
            return pl.Series(name, values, pl.Int64)
        return pl.Series(name, [None if value is None else str(value) for value in values], pl.String)

    return pl.DataFrame([series(name, values) for name, values in columns.items()])


def are_whole(ids: list[Any]) -> bool:
    given = [name for name in ids if name is not None]
    return bool(given) and all(type(name) is int and abs(name) < 2**63 for name in given)
