"""The methods that hand a game, a state or a result to another library."""

from typing import Any


class Exportable:
    def to_networkx(self) -> Any:
        """Return a NetworkX graph, with budgets, parameters and any efforts and utilities as attributes.

        A project of two is an edge. In a game of teams, each project is a node that is joined to its
        members. `Game.from_networkx` reads either back.

        >>> from contribgames import Game
        >>> Game.from_arrays(["a"], ["b"], reward="x*y", budget=1).to_networkx().edges["a", "b"]
        {'project': 'e1', 'formula': 'x*y'}
        """
        from contribgames.model.export import graphs, view

        return graphs.to_networkx(view.View.of(self))

    def to_pandas(self, table: str | None = None) -> Any:
        """Return the table of "efforts", "players" or "projects" as a pandas data frame.

        The default is the efforts of a state or a result, and the projects of a game. A simulation
        also has "moves" and "welfare", and many simulations have "runs".
        """
        from contribgames.model.export import frames, view

        return frames.to_pandas(view.table_of(self, table))

    def to_polars(self, table: str | None = None) -> Any:
        """Return the same table as `to_pandas`, as a Polars data frame.

        >>> from contribgames import Game
        >>> Game.from_arrays(["a"], ["b"], reward="x*y", budget=2).to_polars("players").rows()
        [('a', 2.0), ('b', 2.0)]
        """
        from contribgames.model.export import frames, view

        return frames.to_polars(view.table_of(self, table))
