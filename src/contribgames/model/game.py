"""A game with the user's names."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from contribgames.errors import InputError
from contribgames.model.construction.arrays import edges_of_arrays, players_of_budget
from contribgames.model.construction.builder import Budget, GameBuilder, GameData
from contribgames.model.construction.documents import builder_of_document, document_of
from contribgames.model.construction.graphs import graph_of_networkx
from contribgames.model.construction.series import aligned_budget
from contribgames.model.export.methods import Exportable
from contribgames.model.export.view import GameView
from contribgames.model.ids import Ids
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.network import Network
from contribgames.rewards.compiler import Formulas, compile_rewards
from contribgames.rewards.doubts import doubts
from contribgames.rewards.properties import VALID
from contribgames.runtime.arrays import Floats
from contribgames.runtime.text import counted, listed


class Game(Exportable):
    """Players with budgets, and projects with members and rewards. A game never changes.

    Make one with `load_game`, `example`, `generate` or one of the `from_...` methods; the constructor is
    internal. A game can be pickled.

    Attributes
    ----------
    players
        The players' ids, in the game's order.
    projects
        The projects' ids, in the game's order.
    budgets
        A read-only mapping from each player to its budget.
    notes
        What was decided while reading the input, and what is assumed of the rewards.

    Examples
    --------
    >>> game = Game.from_arrays(["a", "b"], ["b", "c"], reward="x*y", budget=2)
    >>> game.players, game.projects, game.budgets["a"]
    (['a', 'b', 'c'], ['e1', 'e2'], 2.0)
    """

    def __init__(
        self,
        players: Ids,
        projects: Ids,
        network: Network,
        formulas: Formulas,
        *,
        notes: Sequence[str] = (),
        origin: Callable[[int], str] | None = None,
    ) -> None:
        self._players, self._projects, self._formulas = players, projects, formulas

        def locate(project: int) -> str:
            name = _project_name(players, projects, network, project)
            return f"{origin(project)}: project {name}" if origin else f"project {name}"

        valid = np.isfinite(network.budgets) & (network.budgets >= 0)
        if not valid.all():
            player = int(np.argmin(valid))
            budget = network.budgets[player]
            raise InputError(
                f"player {players[player]!r} has the budget {budget:g}; it must be finite and 0 or more"
            )
        self._indexed = IndexedGame(
            network, compile_rewards(formulas, network.upper_bounds(), network.starts, network.sizes, locate)
        )
        self._input_notes = tuple(notes)

    @staticmethod
    def from_dict(document: Mapping[str, Any]) -> "Game":
        """Make a game from the contents of a game file.

        Parameters
        ----------
        document
            A mapping with the lists "players" and "projects". A player has an "id" and may have a "budget".
            A project has "members", and may have an "id", "parameters" and a "reward"; a "reward" at the
            top is the default.

        Returns
        -------
        Game
            The game. If no player has a budget, each is 1.

        Raises
        ------
        InputError
            If a key is unknown or missing, or a value is wrong.
        FormulaError
            If a reward cannot be read, or is not valid.

        Examples
        --------
        >>> Game.from_dict({
        ...     "players": [{"id": "a", "budget": 1}, {"id": "b", "budget": 2}],
        ...     "projects": [{"id": "e1", "members": ["a", "b"], "reward": "3*x*y"}],
        ... })
        <Game of 2 players and 1 project>
        """
        return build_game(builder_of_document(document), None, None)

    @staticmethod
    def from_arrays(
        sources: Iterable[Hashable],
        targets: Iterable[Hashable],
        *,
        reward: str,
        budget: Budget = None,
        parameters: Mapping[str, Any] | None = None,
        players: Iterable[Hashable] | None = None,
        repeats: str | None = None,
    ) -> "Game":
        """Make a game with a project for each edge from `sources[i]` to `targets[i]`.

        Direction is ignored, and self-loops are dropped. The projects are named e1, e2 and so on.

        Parameters
        ----------
        sources
            The id of one end of each edge.
        targets
            The id of the other end of each edge.
        reward
            The formula of every project's reward, in the efforts `x` and `y` and the parameters.
        budget
            One number for all, a mapping from players to numbers, or one number for each of `players`, who
            are then 0, 1, 2 and so on by default. Without it, each budget is 1. A pandas series goes by row
            if it is a column of the same table as `players`, and by id if its index holds the ids.
        parameters
            For each name that the reward uses, one number for each edge, or one for all.
        players
            The ids of all players, including any without a project. By default, the ids that occur.
        repeats
            What becomes of several records of one pair. "sum", "max", "mean" and "first" merge them into
            one project, and say which values it takes; "keep" makes them parallel projects; "error" refuses
            them. By default they are summed, unless every record has its reverse with the same values: then
            each pair counts once.

        Returns
        -------
        Game
            The game. It holds copies of the arrays.

        Raises
        ------
        InputError
            If lengths differ, an edge names a stranger, a budget is missing or negative, or the index of a
            series leaves open which value is whose.
        FormulaError
            If the reward cannot be read, or is not valid.

        Examples
        --------
        >>> Game.from_arrays([0, 1], [1, 2], reward="weight*x*y", budget=1, parameters={"weight": [3, 2]})
        <Game of 3 players and 2 projects>
        """
        players = players_of_budget(budget) if players is None else players
        edges = edges_of_arrays(sources, targets, parameters, players)
        budget = aligned_budget(budget, players, edges.players, edges.notes)
        return build_game(edges.builder(repeats), reward, budget)

    @staticmethod
    def from_networkx(
        graph: Any, *, reward: str | None = None, budget: Budget = None, repeats: str | None = None
    ) -> "Game":
        """Make a game of a NetworkX graph, with a project for each edge.

        Direction is ignored, and self-loops are dropped. A game of teams that `to_networkx` wrote is read
        back as such.

        Parameters
        ----------
        graph
            A graph or multigraph. Its nodes are the players, and its numeric edge attributes the
            parameters.
        reward
            The formula of every project's reward. By default, each edge's attribute `formula`.
        budget
            A number, the name of a node attribute, or a mapping from nodes to numbers. By default the
            attribute `budget`, or else 1.
        repeats
            What becomes of several records of one pair. "sum", "max", "mean" and "first" merge them into
            one project, and say which values it takes; "keep" makes them parallel projects; "error" refuses
            them. By default they are summed, unless every record has its reverse with the same values: then
            each pair counts once.

        Returns
        -------
        Game
            The game. Later changes to the graph do not affect it.

        Raises
        ------
        InputError
            If there is no reward, or a budget is missing or negative.
        FormulaError
            If a reward cannot be read, or is not valid.

        Examples
        --------
        >>> import networkx as nx
        >>> Game.from_networkx(nx.karate_club_graph(), reward="weight*x*y", budget=1)
        <Game of 34 players and 78 projects>
        """
        return build_game(graph_of_networkx(graph).builder(repeats), reward, budget)

    def to_dict(self) -> dict[str, Any]:
        """Return the contents of the game file.

        Returns
        -------
        dict
            The keys "format", "version", "players" and "projects", and "reward" if all projects have the
            same formula. `from_dict` reads it back.
        """
        return document_of(GameData(self._players, self._projects, self._indexed.network, self._formulas))

    @property
    def players(self) -> Sequence[Hashable]:
        """The players' ids."""
        return self._players

    @property
    def projects(self) -> Sequence[Hashable]:
        """The projects' ids."""
        return self._projects

    @cached_property
    def budgets(self) -> Mapping[Hashable, float]:
        """Each player's budget."""
        return self._by_player(self._indexed.network.budgets)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was decided while reading the input, and what is assumed of the rewards."""
        return self._input_notes + self._assumptions

    def members(self, project: Hashable) -> tuple[Hashable, ...]:
        """Return who belongs to a project.

        Parameters
        ----------
        project
            The project's id.

        Returns
        -------
        tuple
            The members' ids.

        Raises
        ------
        InputError
            If the game has no such project.

        Examples
        --------
        >>> Game.from_arrays(["a"], ["b"], reward="x*y").members("e1")
        ('a', 'b')
        """
        position = self._projects.position(project)
        if position is None:
            raise InputError(f"the game has no project {project!r}")
        return tuple(self._players[int(player)] for player in self._indexed.network.members_of(position))

    def __repr__(self) -> str:
        return (
            f"<Game of {counted(len(self.players), 'player')} and {counted(len(self.projects), 'project')}>"
        )

    def __getstate__(self) -> dict[str, Any]:
        """A read-only mapping cannot be pickled, and is made again when it is read."""
        return {name: value for name, value in vars(self).items() if not isinstance(value, MappingProxyType)}

    def _view(self) -> GameView:
        return GameView(self._players, self._projects, self._indexed, self._formulas)

    @cached_property
    def _assumptions(self) -> tuple[str, ...]:
        """The notes that every result repeats."""
        doubtful = tuple(doubts(self._formulas.texts, self._formulas.parameters))
        if self._indexed.rewards.all_have(VALID):
            return doubtful
        unproven = np.flatnonzero(~self._indexed.rewards.have(VALID))
        example = self._formulas.texts[self._formulas.text_of[unproven[0]]]
        return (
            *doubtful,
            f"The reward of {counted(len(unproven), 'project')}, such as {example!r}, is not proven to be "
            "defined, symmetric and nondecreasing. No sample refuted that, so it is used as it is.",
        )

    def _by_player(self, values: Floats) -> Mapping[Hashable, float]:
        return MappingProxyType(dict(zip(self._players, values.tolist(), strict=True)))

    def _project_name(self, project: int) -> str:
        return _project_name(self._players, self._projects, self._indexed.network, project)


def _project_name(players: Ids, projects: Ids, network: Network, project: int) -> str:
    return f"{projects[project]} ({listed([players[int(v)] for v in network.members_of(project)], most=4)})"


def build_game(builder: GameBuilder, reward: str | None, budget: Budget) -> Game:
    return Game(**builder.build(reward, budget)._asdict())


def checked_game(game: Game) -> Game:
    if not isinstance(game, Game):
        raise InputError(f"expected a Game, not {type(game).__name__}; make one with load_game")
    return game
