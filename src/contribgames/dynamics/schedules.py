"""Draws the next round in which a restless actor has a turn.

Each schedule leaves that round's actors in `due`. The rounds in between are counted, with the
distribution that they would have had if played one by one.
"""

import math

import numpy as np

from contribgames.dynamics.agenda import Agenda, Records, player_of, size_of
from contribgames.dynamics.options import MOST_ROUNDS
from contribgames.runtime.kernels import leaf

RANDOM, CONCURRENT, ROUND_ROBIN = range(3)

_RARE = 0.25  # With fewer turns than this to expect in a round, skipping is the quicker way.


@leaf
def uniform(counts: Records) -> float:
    """Draw from [0, 1) with SplitMix64, which is the same on every machine and version."""
    counts.random += np.uint64(0x9E3779B97F4A7C15)
    bits = (counts.random ^ (counts.random >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@leaf
def _wait(counts: Records, chance: float) -> None:
    """Go on to the first round in which something of this chance happens."""
    idle = math.log(1 - uniform(counts)) / math.log1p(-chance)
    counts.round = counts.round + 1 + int(idle) if idle < MOST_ROUNDS - counts.round else MOST_ROUNDS + 1


@leaf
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


@leaf
def draw_in_order(agenda: Agenda) -> None:
    """Go on to the next restless actor; if there is none in this sweep, to its end."""
    counts = agenda.counts[0]
    begun = actor = counts.round % len(agenda.actors)
    while actor < len(agenda.actors) - 1 and agenda.actors[actor].place < 0:
        actor += 1
    counts.round += actor - begun + 1
    counts.work += (actor - begun) // 8
    agenda.due[0], counts.due = actor, int(agenda.actors[actor].place >= 0)


@leaf
def draw_concurrent(agenda: Agenda) -> None:
    """Draw a round, which may be idle. An actor has a turn if all its players pick it.

    Where turns are rare, wait for one as if no two could coincide, and draw the other picks around it.
    A round with k turns then comes up k times too often, so it is kept once in k times.
    """
    counts, expected = agenda.counts[0], 0.0
    counts.draw, counts.due = counts.draw + 1, 0
    restless, dense = agenda.restless[: counts.restless], 2 * counts.restless > len(agenda.players)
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
    _collect(agenda, dense)
    counts.work += len(restless)
    if expected < _RARE and uniform(counts) * counts.due >= 1:
        counts.due = 0


@leaf
def _collect(agenda: Agenda, by_player: bool) -> None:
    """List the restless actors that all their players pick, going through the players or the actors."""
    counts, players = agenda.counts[0], agenda.players
    for index in range(len(players) if by_player else counts.restless):
        actor = _pick(agenda, counts, index) if by_player else agenda.restless[index]
        if by_player and (agenda.actors[actor].place < 0 or player_of(agenda, actor, 0) != index):
            continue
        for at in range(size_of(agenda, actor)):
            if _pick(agenda, counts, player_of(agenda, actor, at)) != actor:
                break
        else:
            agenda.due[counts.due] = actor
            counts.due += 1


@leaf
def _pick(agenda: Agenda, counts: Records, player: int) -> int:
    entry = agenda.players[player]
    if entry.drawn != counts.draw:
        first, end = agenda.first[player], agenda.first[player + 1]
        position = first + int(uniform(counts) * (end - first + 1))
        entry.drawn, entry.pick = counts.draw, (agenda.joins[position] if position < end else player)
    return int(entry.pick)


@leaf
def _chance(agenda: Agenda, actor: int) -> float:
    ways = 1.0
    for at in range(size_of(agenda, actor)):
        player = player_of(agenda, actor, at)
        ways *= agenda.first[player + 1] - agenda.first[player] + 1
    return max(1 / ways, 1e-300)
