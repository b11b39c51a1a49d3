"""Draws the next round in which a restless actor has a turn.

Each schedule leaves that round's actors in `due`. The rounds in between are counted, with the
distribution that they would have had if played one by one.
"""

import math

import numpy as np

from contribgames.dynamics.active_set import Agenda, Records, player_of, size_of
from contribgames.dynamics.options import MOST_ROUNDS
from contribgames.runtime.arrays import Ints
from contribgames.runtime.kernels import kernel

RANDOM, CONCURRENT, ROUND_ROBIN = range(3)

_RARE = 0.25  # With fewer turns than this to expect in a round, skipping is the quicker way.
_DENSE = 4  # Drawing a pick on demand costs as much as drawing this many in a row.


@kernel
def uniform(counts: Records) -> float:
    """Draw from [0, 1) with SplitMix64, which is the same on every machine and version."""
    counts.random += np.uint64(0x9E3779B97F4A7C15)
    bits = (counts.random ^ (counts.random >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@kernel
def _wait(counts: Records, chance: float) -> None:
    """Go on to the first round in which something of this chance happens."""
    idle = math.log(1 - uniform(counts)) / math.log1p(-chance)
    counts.round = counts.round + 1 + int(idle) if idle < MOST_ROUNDS - counts.round else MOST_ROUNDS + 1


@kernel
def draw_random(agenda: Agenda) -> None:
    counts, everyone = agenda.counts[0], len(agenda.actors)
    if counts.restless < _RARE * everyone:
        _wait(counts, counts.restless / everyone)
        actor = agenda.restless[int(uniform(counts) * counts.restless)]
    else:
        while True:
            counts.round += 1
            actor = int(uniform(counts) * everyone)
            if agenda.actors[actor].place >= 0:
                break
    agenda.due[0], counts.due = actor, 1


@kernel
def draw_in_order(agenda: Agenda) -> None:
    """Go on to the next restless actor; if there is none in this sweep, to its end."""
    counts = agenda.counts[0]
    begun = actor = counts.round % len(agenda.actors)
    while actor < len(agenda.actors) - 1 and agenda.actors[actor].place < 0:
        actor += 1
    counts.round += actor - begun + 1
    counts.work += (actor - begun) // 8
    agenda.due[0], counts.due = actor, int(agenda.actors[actor].place >= 0)


@kernel
def draw_concurrent(agenda: Agenda) -> None:
    """Draw a round, which may be idle. An actor has a turn if all its players pick it.

    Where turns are rare, wait for one as if no two could coincide, and draw the other picks around it.
    A round with k turns then comes up k times too often, so it is kept once in k times.
    """
    counts, expected = agenda.counts[0], 0.0
    counts.draw, counts.due = counts.draw + 1, 0
    restless = agenda.restless[: counts.restless]
    for actor in restless:
        expected += _chance(agenda, actor)
        if expected >= _RARE:
            break
    if expected < _RARE:
        _wait(counts, expected)
        left, chosen = uniform(counts) * expected, restless[0]
        for chosen in restless:
            if (left := left - _chance(agenda, chosen)) < 0:
                break
        for at in range(size_of(agenda, chosen)):
            player = agenda.players[player_of(agenda, chosen, at)]
            player.drawn, player.pick = counts.draw, chosen
    else:
        counts.round += 1
    if expected >= _RARE and _DENSE * len(restless) > len(agenda.players):
        _let_all_pick(agenda)
    else:
        _ask_for_picks(agenda)
    if expected < _RARE and uniform(counts) * counts.due >= 1:
        counts.due = 0


@kernel
def _let_all_pick(agenda: Agenda) -> None:
    counts, actors, players, first, due = (
        agenda.counts[0],
        agenda.actors,
        agenda.players,
        agenda.first,
        agenda.due,
    )
    for player in range(len(players)):
        players[player].pick = _choice(agenda.choices, first[player], first[player + 1], counts)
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
def _ask_for_picks(agenda: Agenda) -> None:
    """Draw only the picks that decide whether a restless actor has a turn."""
    counts, first = agenda.counts[0], agenda.first
    for actor in agenda.restless[: counts.restless]:
        for at in range(size_of(agenda, actor)):
            player = player_of(agenda, actor, at)
            entry = agenda.players[player]
            if entry.drawn != counts.draw:
                entry.drawn, entry.pick = (
                    counts.draw,
                    _choice(agenda.choices, first[player], first[player + 1], counts),
                )
            if entry.pick != actor:
                break
        else:
            agenda.due[counts.due] = actor
            counts.due += 1
    counts.work += counts.restless


@kernel
def _choice(choices: Ints, low: int, high: int, counts: Records) -> int:
    return int(choices[low + int(uniform(counts) * (high - low))])


@kernel
def _chance(agenda: Agenda, actor: int) -> float:
    ways = 1.0
    for at in range(size_of(agenda, actor)):
        player = player_of(agenda, actor, at)
        ways *= agenda.first[player + 1] - agenda.first[player]
    return max(1 / ways, 1e-300)
