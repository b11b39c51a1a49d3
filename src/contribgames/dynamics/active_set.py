"""Who may want to move. An *actor* is a player, or the number of players plus a project.

An actor that has had its turn is *inactive* until an effort changes on a project of one of its players.
Its turns until then would change nothing, so a schedule can skip them.
"""

from typing import NamedTuple

import numpy as np

from contribgames.model.network import Network
from contribgames.runtime.arrays import Bools, Ints
from contribgames.runtime.kernels import kernel
from contribgames.runtime.records import Int32, Record, Records, columns, new_records

INACTIVE, NEVER = -1, -2  # In place of a position among the active.


class Counts(Record):
    round_number: int
    active: int  # The entries in use of `ActiveSet.active`.
    due: int  # Likewise.
    draw: int  # Numbers the draws of everyone's picks.
    work: int
    random: np.uint64


class _Actor(Record):
    place: Int32
    pending: Int32  # It has a move ready for its next turn.
    missing: Int32  # Its players who have not picked it.


class _Player(Record):
    drawn: int  # The draw that `pick` belongs to.
    pick: Int32
    all_active: Int32  # Known of the player and all its projects.


class ActiveSet(NamedTuple):
    """Player v and its projects are the actors `choices[first[v]:first[v + 1]]`. Those `due` have a turn."""

    counts: Records[Counts]
    actors: Records[_Actor]
    players: Records[_Player]
    active: Ints
    due: Ints
    first: Ints
    choices: Ints
    starts: Ints
    members: Ints

    def activate_all(self, actors: Ints) -> None:
        """Make these actors active, when nobody is."""
        self.active[: len(actors)] = actors
        columns(self.actors)["place"][actors] = np.arange(len(actors))
        self.counts[0].active = len(actors)


def active_set_for(network: Network, moving_projects: Bools | None, seed: int) -> ActiveSet:
    """Start with everyone active. With `None`, projects are no actors at all, and take no rounds."""
    count, (first, memberships) = network.player_count, network.memberships_by_player
    can_move, missing = np.diff(first) > 0, np.ones(count, np.int32)
    choices, offsets = np.arange(count, dtype=np.int32), np.arange(count + 1)
    if moving_projects is not None:
        can_move, missing = np.append(can_move, moving_projects), np.append(missing, network.sizes)
        choices = np.insert(network.project_of[memberships] + count, first[:-1], choices)
        offsets += first
    counts = new_records(Counts, 1, random=np.random.SeedSequence(seed).generate_state(1, np.uint64))
    actors = new_records(_Actor, len(can_move), place=np.where(can_move, INACTIVE, NEVER), missing=missing)
    room = new_records(_Player, count), np.zeros(len(actors), np.int32), np.zeros(count + 1, np.int32)
    active_set = ActiveSet(counts, actors, *room, offsets, choices, network.starts, network.members)
    active_set.activate_all(np.flatnonzero(can_move))
    return active_set


@kernel
def activate(active_set: ActiveSet, player: int) -> None:
    """Make a player and its projects active. Doing so again costs nothing until one of them has a turn."""
    if active_set.players[player].all_active:
        return
    active_set.players[player].all_active = True
    count = active_set.counts[0].active
    for actor in active_set.choices[active_set.first[player] : active_set.first[player + 1]]:
        entry = active_set.actors[actor]
        entry.pending = False
        if entry.place == INACTIVE:
            entry.place, active_set.active[count] = count, actor
            count += 1
    active_set.counts[0].active = count


@kernel
def deactivate(active_set: ActiveSet, actor: int) -> None:
    active_set.counts[0].active -= 1
    last, place = active_set.active[active_set.counts[0].active], active_set.actors[actor].place
    active_set.active[place], active_set.actors[last].place = last, place
    active_set.actors[actor].place, active_set.actors[actor].pending = INACTIVE, False
    for at in range(size_of(active_set, actor)):
        active_set.players[player_of(active_set, actor, at)].all_active = False


@kernel
def size_of(active_set: ActiveSet, actor: int) -> int:
    project = actor - len(active_set.players)
    return 1 if project < 0 else int(active_set.starts[project + 1] - active_set.starts[project])


@kernel
def player_of(active_set: ActiveSet, actor: int, at: int) -> int:
    project = actor - len(active_set.players)
    return actor if project < 0 else int(active_set.members[active_set.starts[project] + at])
