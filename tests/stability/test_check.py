"""`check` against brute force and against the global solver alone."""

import numpy as np
import pytest

import contribgames as cg
from contribgames.dynamics.best_response_iteration import iterate_best_responses
from contribgames.runtime.deadline import Deadline
from contribgames.stability.coalition_minlp import find_coalition_deviation
from contribgames.stability.deviation_problem import DeviationProblem
from tests.oracle import Oracle, rewritten
from tests.theory import games
from tests.theory.games import efforts_of, random_games, random_states, state_of

MIXED = [*games.CONVEX, *games.CONCAVE, *games.MIN_CONVEX, *games.MAXIMUM, "w*log(1+x*y)", "w*min(x+y,1.2)"]
UNPROVEN = ["w*(x+y)^2/(1+(x+y)^2)", "x*y+w*sqrt(x+y)", "w*min(x,y)^2/(0.2+min(x,y)^2)", "w*x*y"]
TEAMS = [*games.TEAM_CONVEX, *games.MIN_CONCAVE, *games.MIN_CONVEX, "w*max(efforts)", "w*sqrt(sum(efforts))"]
FAMILIES = {
    "convex": (games.CONVEX, (2,)),
    "concave": (games.CONCAVE, (2,)),
    "minimum": (games.MIN_CONVEX + games.MIN_CONCAVE, (2,)),
    "maximum": (games.MAXIMUM, (2,)),
    "mixed": (MIXED, (2,)),
    "unproven": (UNPROVEN, (2,)),
    "teams": (TEAMS, (1, 2, 3)),
}


def hard_states(game):
    """Random states fall to any single player, so most of these are Nash equilibria."""
    states = list(random_states(game, 2))
    yield states[0]
    for state in (*states, state_of(game, {})):
        yield cg.State(
            game,
            iterate_best_responses(game._indexed, state._efforts, 1e-9, Deadline.after(None), sweeps=500),
        )


def cases(family, count):
    rewards, sizes = FAMILIES[family]
    for game in random_games(rewards, count, sizes=sizes, players=4, projects=4):
        yield from ((game, state) for state in hard_states(game))


@pytest.mark.parametrize("concept", ["nash", "pairwise", "setwise", "strong"])
@pytest.mark.parametrize("family", FAMILIES)
def test_no_grid_move_upsets_a_stable_state_and_every_deviation_pays(family, concept):
    seen = set()
    for game, state in cases(family, 3 if concept == "strong" or family == "unproven" else 8):
        verdict, oracle = cg.check(game, state, concept=concept), Oracle(game)
        seen.add(verdict.status)
        assert bool(verdict.deviations) == (verdict.status == "unstable")
        for deviation in verdict.deviations:
            oracle.assert_pays(state, deviation, concept)
        if verdict.status == "stable":
            assert oracle.best_grid_gain(state, concept) < 1e-4, (game.to_dict(), state.to_records())
    assert seen == {"stable", "unstable"}


@pytest.mark.parametrize("family", ["convex", "concave", "minimum", "mixed"])
def test_the_solver_finds_no_move_where_the_bounds_proved_none(family):
    stable = [(game, state) for game, state in cases(family, 6) if cg.check(game, state).status == "stable"]
    assert stable
    for game, state in stable:
        network, never = game._indexed.network, Deadline.after(None)
        problem = DeviationProblem(game._indexed, state._efforts, 1e-5, np.zeros(network.player_count), never)
        for project in range(network.project_count):
            assert find_coalition_deviation(problem, network.members_of(project), 2, never, {}) is None


@pytest.mark.parametrize(
    "change",
    [{"factor": 1e-9}, {"factor": 1e9}, {"shift": 1e9}, {"stretch": 1e-4}, {"stretch": 1e6}],
    ids=str,
)
def test_verdicts_survive_scaling(change):
    for game, state in (*cases("mixed", 6), *cases("teams", 3)):
        scaled = rewritten(game, **change)
        efforts = {
            membership: effort * change.get("stretch", 1) for membership, effort in efforts_of(state).items()
        }
        assert cg.check(scaled, state_of(scaled, efforts)).status == cg.check(game, state).status != "unknown"


def test_deviations_come_largest_first():
    game = cg.generate(
        "erdos-renyi", players=40, degree=4, reward="w*(x+y)", parameters={"w": "uniform(1,9)"}
    )
    gains = [
        sum(d.after.values()) - sum(d.before.values()) for d in cg.check(game, state_of(game, {})).deviations
    ]
    assert len(gains) == 5
    assert gains == sorted(gains, reverse=True)
    assert gains[0] == pytest.approx(max(games.weights_of(game).values()))
