"""Which players and projects a picture shows: all of them, or a neighbourhood."""

from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice

import numpy as np

from contribgames.equilibria.obstruction import Obstruction
from contribgames.errors import InputError
from contribgames.model.game import Game
from contribgames.model.network import Network
from contribgames.report.text import shortened
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.text import counted, listed, suggestion

WHOLE_UP_TO = 250  # Players.
NEIGHBOURHOOD = 40
_MEMBERSHIPS_A_PLAYER = 12  # With more lines for each player that may be shown, a picture is illegible.
_HUBS_A_PLAYER = 2
_MOST_MARKED_ALONE = 30  # Projects.
_BESIDE_AN_OBSTRUCTION = 16  # Players. More would hide it in a dense network.


@dataclass(frozen=True, eq=False)
class Subgraph:
    """Some players, and some of their memberships, both in rising order."""

    game: Game
    players: Ints
    memberships: Ints
    centres: Sequence[int] = ()
    obstruction: Obstruction | None = None
    centre_name: str = ""  # In place of the names of the centres.

    @property
    def network(self) -> Network:
        return self.game._indexed.network

    @cached_property
    def projects(self) -> Ints:
        return np.unique(self.network.project_of[self.memberships])

    @cached_property
    def membership_player(self) -> Ints:
        """For each membership, where its player stands in `players`."""
        return np.searchsorted(self.players, self.network.members[self.memberships])

    @cached_property
    def membership_project(self) -> Ints:
        return np.searchsorted(self.projects, self.network.project_of[self.memberships])

    @cached_property
    def is_hub(self) -> Bools:
        """For each project: it is drawn as a point of its own, since it is no pair."""
        return np.asarray(self.network.sizes[self.projects] != 2)

    @cached_property
    def is_partial(self) -> Bools:
        shown = np.bincount(self.membership_project, minlength=len(self.projects))
        return np.asarray(shown < self.network.sizes[self.projects])

    @cached_property
    def marked(self) -> Obstruction | None:
        """The obstruction, unless it is all of a crowded picture, which marks would only blur."""
        if not self.obstruction or len(self.projects) <= _MOST_MARKED_ALONE:
            return self.obstruction
        return None if np.isin(self.projects, self.obstruction._projects).all() else self.obstruction

    @cached_property
    def is_marked_player(self) -> Bools:
        return np.isin(self.players, self.marked._players if self.marked else ())

    @cached_property
    def is_marked_project(self) -> Bools:
        return np.isin(self.projects, self.marked._projects if self.marked else ())

    @property
    def is_whole(self) -> bool:
        network = self.network
        return len(self.players) == network.player_count and len(self.memberships) == len(network.members)

    @property
    def left_out(self) -> str:
        """Say what is not shown."""
        if self.is_whole:
            return ""
        network, names = self.network, [shortened(self.game.players[player]) for player in self.centres]
        centre = self.centre_name or listed(names, most=3)
        return (
            f"Shown: {counted(len(self.players), 'player')} around {centre}, and "
            f"{len(self.projects):,} of their projects. Left out: "
            f"{counted(network.player_count - len(self.players), 'player')} and "
            f"{counted(network.project_count - len(self.projects), 'project')}."
        )

    @property
    def obstruction_note(self) -> str:
        """Say what the obstruction is, and how much of it is shown."""
        if not (obstruction := self.obstruction):
            return ""
        note = obstruction._summary
        if not obstruction._is_whole_game:
            note += " Whatever the rest does, some of its players would move."
        if not self.marked:
            return note if obstruction._is_whole_game else f"{note} All projects shown belong to it."
        players, projects = int(self.is_marked_player.sum()), int(self.is_marked_project.sum())
        if (players, projects) == (len(obstruction._players), len(obstruction._projects)):
            return note
        part = f"{players:,} of its players and {projects:,} of its projects" if players else "none of it"
        return f"{note} This picture has {part}."


def subgraph_of(
    game: Game,
    states: Sequence[Floats],
    movers: Sequence[int] = (),
    obstruction: Obstruction | None = None,
    *,
    around: Hashable | None = None,
    max_players: int | None = None,
) -> Subgraph:
    """Show a small game whole; else those near `around`, the obstruction, the movers or the best earner."""
    network = game._indexed.network
    limit = max_players or WHOLE_UP_TO
    if around is None and _fits(network, limit):
        players, memberships = np.arange(network.player_count), np.arange(len(network.members))
        return Subgraph(game, players, memberships, obstruction=obstruction)
    if around is not None:
        centres = [player_number(game, around)]
    elif obstruction:
        return _around_obstruction(obstruction, states, movers, max_players)
    elif movers:
        centres = list(movers)
    elif states:
        centres = [int(np.argmax(game._indexed.payoffs.utilities(states[0])))]
    else:
        centres = [int(np.argmax(np.bincount(network.members, minlength=1)))]
    return _neighbourhood(game, states, centres, max_players or NEIGHBOURHOOD, obstruction)


def _around_obstruction(
    obstruction: Obstruction, states: Sequence[Floats], movers: Sequence[int], max_players: int | None
) -> Subgraph:
    """Show all of it, with the movers and a few neighbours; or a connected part, if it is too large."""
    game, players = obstruction._game, obstruction._players
    if len(players) <= (max_players or WHOLE_UP_TO):
        count = max_players or len(players) + _BESIDE_AN_OBSTRUCTION
        centres = list(dict.fromkeys([*players.tolist(), *movers]))[:count]
        name = "the obstruction" + " and a deviation" * (len(centres) > len(players))
        return replace(_neighbourhood(game, states, centres, count, obstruction), centre_name=name)
    centres = [mover for mover in movers if mover in players] or [int(obstruction._refutation.players[0])]
    within = np.isin(np.arange(len(game.projects)), obstruction._projects)
    return _neighbourhood(game, states, centres, max_players or NEIGHBOURHOOD, obstruction, within)


def player_number(game: Game, name: Hashable) -> int:
    number = game._players.position(name)
    if number is None:
        hint = suggestion(str(name), map(str, islice(game.players, 20_000)))
        raise InputError(f"the game has no player {name!r} to draw around.{hint}")
    return number


def _neighbourhood(
    game: Game,
    states: Sequence[Floats],
    centres: Sequence[int],
    count: int,
    obstruction: Obstruction | None,
    within: Bools | None = None,
) -> Subgraph:
    """`within` marks the projects along which it may grow."""
    network = game._indexed.network
    players = np.sort(list(islice(_outwards(network, states, centres, within), count)))
    memberships = memberships_among(network, players)
    projects, of_membership, shown = np.unique(
        network.project_of[memberships], return_inverse=True, return_counts=True
    )
    # The obstruction's projects come first, then the centres', then those that get effort.
    obstructs = np.isin(projects, obstruction._projects if obstruction else ())
    central = np.bincount(of_membership, np.isin(network.members[memberships], centres), len(projects)) > 0
    efforts = sum((state[memberships] for state in states), 0.0 * memberships)
    given = np.bincount(of_membership, efforts, len(projects))
    order = np.lexsort((-given, ~central, ~obstructs))
    room = max(count, NEIGHBOURHOOD)
    fits = np.cumsum(shown[order]) <= _MEMBERSHIPS_A_PLAYER * room
    fits &= np.cumsum(network.sizes[projects[order]] != 2) <= _HUBS_A_PLAYER * room
    return Subgraph(
        game, players, memberships[np.isin(of_membership, order[fits])], centres[:count], obstruction
    )


def _fits(network: Network, limit: int) -> bool:
    room = max(limit, WHOLE_UP_TO)
    return (
        network.player_count <= limit
        and len(network.members) <= _MEMBERSHIPS_A_PLAYER * room
        and int((network.sizes != 2).sum()) <= _HUBS_A_PLAYER * room
    )


def memberships_among(network: Network, players: Ints) -> Ints:
    """Return these players' memberships, except where only one member of a pair or team is among them."""
    memberships = np.sort(network.memberships_of(players))
    projects, of_membership, shown = np.unique(
        network.project_of[memberships], return_inverse=True, return_counts=True
    )
    return np.asarray(memberships[((shown > 1) | (network.sizes[projects] == 1))[of_membership]])


def _outwards(
    network: Network, states: Sequence[Floats], centres: Sequence[int], within: Bools | None
) -> Iterator[int]:
    """Go breadth first. Each player brings those it gives most to, or it would look idle."""
    seen, queue = set(centres), deque(centres)
    yield from centres
    while queue:
        for neighbour in _partners(network, states, queue.popleft(), within):
            favourites = (islice(_partners(network, [state], neighbour, within, True), 1) for state in states)
            for player in () if neighbour in seen else chain([neighbour], *favourites):
                if player not in seen:
                    seen.add(player)
                    queue.append(player)
                    yield player


def _partners(
    network: Network, states: Sequence[Floats], player: int, within: Bools | None, funded_only: bool = False
) -> Iterator[int]:
    """Yield the other members of a player's projects, by falling effort."""
    memberships = network.memberships_of_player(player)
    if within is not None:
        memberships = memberships[within[network.project_of[memberships]]]
    given = sum((state[memberships] for state in states), 0.0 * memberships)
    order = np.argsort(-given, kind="stable")
    for membership in memberships[order[given[order] > 0] if funded_only else order]:
        members = network.members_of(network.project_of[membership])
        yield from (int(other) for other in members if other != player)
