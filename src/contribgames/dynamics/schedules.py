"""Who has a turn in the next round: the random, concurrent and round-robin schedules of Section 7.

Under *random*, one player or project is drawn uniformly. Under *concurrent*, each player picks itself or
one of its projects, and a project has a turn if all its members pick it. *Round-robin* goes through all
players and then all projects.

Each schedule goes straight to the next round in which an active actor has a turn, and leaves that round's
actors in `due`.

Correctness: an idle round changes nothing, so the number of them is geometric, and is drawn at once with
the distribution that it would have had if they were played one by one.

Cost: constant for a random round; linear in the active actors for a concurrent one.
"""

import math

import numpy as np

from contribgames.dynamics.active_set import ActiveSet, Counts, player_of, size_of
from contribgames.dynamics.options import MOST_ROUNDS
from contribgames.runtime.arrays import Ints
from contribgames.runtime.kernels import kernel

# Under LISTED, the caller puts the actors into `due`, and they move one after another.
RANDOM, CONCURRENT, ROUND_ROBIN, LISTED = range(4)

_RARE = 0.25  # With fewer turns than this to expect in a round, skipping is the quicker way.
_DENSE = 4  # Drawing a pick on demand costs as much as drawing this many in a row.


@kernel
def uniform(counts: Counts) -> float:
    """Draw from [0, 1) with SplitMix64, which is the same on every machine and version."""
    counts.random += np.uint64(0x9E3779B97F4A7C15)
    bits = (counts.random ^ (counts.random >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@kernel
def _wait(counts: Counts, chance: float) -> None:
    """Go on to the first round in which something of this chance happens."""
    idle = math.log(1 - uniform(counts)) / np.log1p(-chance)
    counts.round_number = (
        counts.round_number + 1 + int(idle) if idle < MOST_ROUNDS - counts.round_number else MOST_ROUNDS + 1
    )


@kernel
def draw_round(active_set: ActiveSet, schedule: int) -> None:
    if schedule == RANDOM:
        draw_random(active_set)
    elif schedule == CONCURRENT:
        draw_concurrent(active_set)
    else:
        _draw_in_order(active_set)


@kernel
def draw_random(active_set: ActiveSet) -> None:
    counts, everyone = active_set.counts[0], len(active_set.actors)
    if counts.active < _RARE * everyone:
        _wait(counts, counts.active / everyone)
        actor = active_set.active[int(uniform(counts) * counts.active)]
    else:
        while True:
            counts.round_number += 1
            actor = int(uniform(counts) * everyone)
            if active_set.actors[actor].place >= 0:
                break
    active_set.due[0], counts.due = actor, 1


@kernel
def _draw_in_order(active_set: ActiveSet) -> None:
    """Go on to the next active actor; if there is none in this sweep, to its end."""
    counts = active_set.counts[0]
    begun = actor = counts.round_number % len(active_set.actors)
    while actor < len(active_set.actors) - 1 and active_set.actors[actor].place < 0:
        actor += 1
    counts.round_number += actor - begun + 1
    counts.work += (actor - begun) // 8
    active_set.due[0], counts.due = actor, int(active_set.actors[actor].place >= 0)


@kernel
def draw_concurrent(active_set: ActiveSet) -> None:
    """Draw a round, which may be idle. An actor has a turn if all its players pick it.

    Where turns are rare, wait for one as if no two could coincide, and draw the other picks around it.
    A round with k turns then comes up k times too often, so it is kept once in k times.
    """
    counts, expected = active_set.counts[0], 0.0
    counts.draw, counts.due = counts.draw + 1, 0
    active = active_set.active[: counts.active]
    for actor in active:
        expected += _chance(active_set, actor)
        if expected >= _RARE:
            break
    if expected < _RARE:
        _wait(counts, expected)
        left, chosen = uniform(counts) * expected, active[0]
        for chosen in active:
            if (left := left - _chance(active_set, chosen)) < 0:
                break
        for at in range(size_of(active_set, chosen)):
            player = active_set.players[player_of(active_set, chosen, at)]
            player.drawn, player.pick = counts.draw, chosen
    else:
        counts.round_number += 1
    if expected >= _RARE and _DENSE * len(active) > len(active_set.players):
        _let_all_pick(active_set)
    else:
        _ask_for_picks(active_set)
    if expected < _RARE and uniform(counts) * counts.due >= 1:
        counts.due = 0


@kernel
def _let_all_pick(active_set: ActiveSet) -> None:
    counts, actors, players = active_set.counts[0], active_set.actors, active_set.players
    first, due = active_set.first, active_set.due
    for player in range(len(players)):
        players[player].pick = _choice(active_set.choices, first[player], first[player + 1], counts)
    count = 0
    for player in range(len(players)):  # Without branches, which would be mispredicted.
        due[count] = pick = players[player].pick
        actors[pick].missing -= 1
        count += (actors[pick].missing == 0) & (actors[pick].place >= 0)
    for player in range(len(players)):
        actors[players[player].pick].missing += 1
    counts.due = count
    counts.work += len(players)


@kernel
def _ask_for_picks(active_set: ActiveSet) -> None:
    """Draw only the picks that decide whether a active actor has a turn."""
    counts, first = active_set.counts[0], active_set.first
    for actor in active_set.active[: counts.active]:
        for at in range(size_of(active_set, actor)):
            player = player_of(active_set, actor, at)
            entry = active_set.players[player]
            if entry.drawn != counts.draw:
                entry.drawn = counts.draw
                entry.pick = _choice(active_set.choices, first[player], first[player + 1], counts)
            if entry.pick != actor:
                break
        else:
            active_set.due[counts.due] = actor
            counts.due += 1
    counts.work += counts.active


@kernel
def _choice(choices: Ints, low: int, high: int, counts: Counts) -> int:
    return int(choices[low + int(uniform(counts) * (high - low))])


@kernel
def _chance(active_set: ActiveSet, actor: int) -> float:
    ways = 1.0
    for at in range(size_of(active_set, actor)):
        player = player_of(active_set, actor, at)
        ways *= active_set.first[player + 1] - active_set.first[player]
    return max(1 / ways, 1e-300)
