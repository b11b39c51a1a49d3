"""Turns come with the paper's probabilities, although idle rounds are skipped."""

import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import contribgames as cg
from contribgames.dynamics.active_set import active_set_for, deactivate
from contribgames.dynamics.schedules import draw_concurrent, draw_random
from tests.dynamics.games import game_of, network, seeded_game, teams
from tests.dynamics.reference import Products

UNLIKELY = 1e-4
MEMBERS = ("ab", "ac", "ad", "bc", "de", "bce")  # The actors are a to e, and then these.


def drawn_rounds(draw, active, draws=30_000):
    """Count the rounds by the active actors that have a turn in them."""
    active_set = active_set_for(teams("min(efforts)", MEMBERS, [1] * 6)._indexed.network, np.ones(6, bool), 0)
    for actor in set(range(11)) - set(active):
        deactivate(active_set, actor)
    rounds = Counter()
    for _ in range(draws):
        draw(active_set)
        rounds[frozenset(active_set.due[: active_set.counts["due"][0]].tolist())] += 1
    rounds[frozenset()] += int(active_set.counts["round_number"][0]) - draws
    return +rounds


def assert_fits(rounds, chances):
    assert set(rounds) <= set(chances)
    expected = [chance * rounds.total() for chance in chances.values()]
    assert stats.chisquare([rounds[turns] for turns in chances], expected).pvalue > UNLIKELY


@pytest.mark.parametrize("active", [range(11), [0, 3, 5, 10], [2, 9]])
def test_a_random_round_picks_one_player_or_project_uniformly(active):
    chances = Counter(frozenset({actor} & set(active)) for actor in range(11))
    assert_fits(drawn_rounds(draw_random, active), {turns: ways / 11 for turns, ways in chances.items()})


@pytest.mark.parametrize("active", [range(11), [0, 4, 5, 9], [5, 8, 9], [6, 9, 10], [4], [10]])
def test_concurrent_players_pick_independently_and_move_only_if_all_agree(active):
    actors = [*"abcde", *MEMBERS]
    options = [[actor for actor in actors if player in actor] for player in "abcde"]
    chances = Counter()
    for picks in itertools.product(*options):
        turns = frozenset(at for at in active if picks.count(actors[at]) == len(actors[at]))
        chances[turns] += 1 / math.prod(map(len, options))
    assert_fits(drawn_rounds(draw_concurrent, active), chances)


@pytest.mark.parametrize("schedule", ["random", "concurrent"])
def test_rounds_to_converge_are_distributed_as_when_every_round_is_played(schedule):
    budgets, edges = network(3, players=7, edges=11)
    game, draws, played = game_of(Products.FORMULA, budgets, edges), random.Random(0), []
    for _ in range(400):
        plain, known = Products(budgets, edges), -1
        while plain.moves == known or not plain.is_at_rest():
            known = plain.moves
            plain.play(plain.random_turn(draws) if schedule == "random" else plain.concurrent_turns(draws))
        played.append((plain.rounds, plain.moves))
    runs = cg.simulate_many(game, 400, schedule=schedule, time_limit=None)
    for ours, theirs in zip((runs.rounds, runs.moves), zip(*played, strict=True), strict=True):
        assert stats.mannwhitneyu(ours, theirs).pvalue > UNLIKELY
        assert np.std(ours) == pytest.approx(np.std(theirs), rel=0.3)


def test_a_large_team_waits_for_all_its_members_without_playing_those_rounds():
    runs = cg.simulate_many(
        teams("min(efforts)", [range(40)], [1]), 100, schedule="concurrent", time_limit=None
    )
    assert runs.converged_share == 1
    assert np.mean(runs.rounds) == pytest.approx(2.0**40, rel=0.35)


def test_a_wait_too_long_to_count_is_a_limit():
    run = cg.simulate(teams("min(efforts)", [range(1_100)], [1]), schedule="concurrent")
    assert (run.status, run.moves) == ("limit", 0)
    assert "more than 4.6e+18 rounds" in run.reason


@pytest.mark.parametrize("moves", ["best", "better"])
@pytest.mark.parametrize("schedule", ["random", "concurrent"])
def test_the_seed_decides_the_run(schedule, moves):
    game = seeded_game("weight*sqrt(min(x,y))", 0)
    one, same, other = (
        cg.simulate(game, schedule=schedule, moves=moves, start="random", seed=seed) for seed in (7, 7, 2**70)
    )
    assert one.to_dict() == same.to_dict()
    assert one.start != other.start
    assert one.history != other.history
