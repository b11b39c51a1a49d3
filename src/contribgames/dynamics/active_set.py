"""Who may want to move. An actor is a player, or the number of players plus a project.

An actor that declined a turn stays *calm* until an effort changes on a project of one of its players.
Its turns until then change nothing, so a schedule can skip them.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from contribgames.model.network import Network
from contribgames.runtime.arrays import Ints
from contribgames.runtime.kernels import kernel

Records: TypeAlias = Any

CALM, NEVER = -1, -2  # In place of a position among the restless.

# `restless` and `due` count the entries of those arrays. `draw` numbers the draws of everyone's picks.
_COUNTS = np.dtype(
    [(name, np.int64) for name in ("round", "restless", "due", "draw", "work")] + [("random", np.uint64)]
)
# An `advised` actor has a move ready for its next turn. `missing` counts its players who have not picked it.
_ACTOR = np.dtype([(name, np.int32) for name in ("place", "advised", "missing")])
# A player is `awake` if all its actors are known to be restless. Its `pick` belongs to the draw `drawn`.
_PLAYER = np.dtype([("drawn", np.int64), ("pick", np.int32), ("awake", np.int32)])


class Agenda(NamedTuple):
    """Player v and its projects are the actors `choices[first[v]:first[v + 1]]`. Those `due` have a turn."""

    counts: Records
    actors: Records
    players: Records
    restless: Ints
    due: Ints
    first: Ints
    choices: Ints
    starts: Ints
    members: Ints


def agenda_for(network: Network, jointly: bool, seed: int) -> Agenda:
    """Make an agenda on which everyone is restless. Only `jointly` do projects ever move."""
    count, (first, memberships) = network.player_count, network.memberships_by_player
    can_move = np.concatenate([np.diff(first) > 0, (network.sizes > 1) & jointly])
    counts, actors = np.zeros(1, _COUNTS), np.zeros(len(can_move), _ACTOR)
    counts["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    actors["place"] = np.where(can_move, CALM, NEVER)
    actors["missing"] = np.concatenate([np.ones(count, np.int32), network.sizes])
    choices = np.insert(network.project_of[memberships] + count, first[:-1], np.arange(count))
    room = np.zeros(count, _PLAYER), np.zeros(len(actors), np.int32), np.zeros(count + 1, np.int32)
    agenda = Agenda(
        counts, actors, *room, first + np.arange(count + 1), choices, network.starts, network.members
    )
    rouse(agenda, np.flatnonzero(can_move))
    return agenda


def rouse(agenda: Agenda, actors: Ints) -> None:
    """Make these actors restless, when nobody is."""
    agenda.restless[: len(actors)] = actors
    agenda.actors["place"][actors] = np.arange(len(actors))
    agenda.counts["restless"] = len(actors)


@kernel
def wake(agenda: Agenda, player: int) -> None:
    """Make a player and its projects restless. Waking it again costs nothing until one of them has a turn."""
    if agenda.players[player].awake:
        return
    agenda.players[player].awake = True
    count = agenda.counts[0].restless
    for actor in agenda.choices[agenda.first[player] : agenda.first[player + 1]]:
        entry = agenda.actors[actor]
        entry.advised = False
        if entry.place == CALM:
            entry.place, agenda.restless[count] = count, actor
            count += 1
    agenda.counts[0].restless = count


@kernel
def calm(agenda: Agenda, actor: int) -> None:
    agenda.counts[0].restless -= 1
    last, place = agenda.restless[agenda.counts[0].restless], agenda.actors[actor].place
    agenda.restless[place], agenda.actors[last].place = last, place
    agenda.actors[actor].place, agenda.actors[actor].advised = CALM, False
    for at in range(size_of(agenda, actor)):
        agenda.players[player_of(agenda, actor, at)].awake = False


@kernel
def size_of(agenda: Agenda, actor: int) -> int:
    project = actor - len(agenda.players)
    return 1 if project < 0 else int(agenda.starts[project + 1] - agenda.starts[project])


@kernel
def player_of(agenda: Agenda, actor: int, at: int) -> int:
    project = actor - len(agenda.players)
    return actor if project < 0 else int(agenda.members[agenda.starts[project] + at])
