"""Seeded games for the tests of dynamics."""

import itertools
import random

import contribgames as cg

SCHEDULES = ("random", "concurrent", "round-robin")


def network(seed, players=12, edges=24, tied=False):
    """Return budgets and edges `(u, v, weight)`."""
    draws = random.Random(seed)
    pairs = draws.sample(list(itertools.combinations(range(players), 2)), edges)
    budgets = [1.0 if tied else draws.uniform(0.5, 2) for _ in range(players)]
    return budgets, [(u, v, 1.0 if tied else draws.uniform(1, 4)) for u, v in pairs]


def game_of(reward, budgets, edges):
    sources, targets, weights = zip(*edges, strict=True)
    return cg.Game.from_arrays(
        sources, targets, reward=reward, budget=budgets, parameters={"weight": weights}
    )


def seeded_game(reward, seed, **shape):
    return game_of(reward, *network(seed, **shape))


def teams(reward, members, weights):
    players = sorted({player for team in members for player in team})
    projects = [
        {"id": f"t{index}", "members": list(team), "parameters": {"weight": weight}}
        for index, (team, weight) in enumerate(zip(members, weights, strict=True))
    ]
    return cg.Game.from_dict(
        {
            "reward": reward,
            "players": [{"id": player, "budget": 1} for player in players],
            "projects": projects,
        }
    )


def example_state(name, state):
    return cg.examples()[name].state(state)


def efforts_of(state):
    return {(row["project"], row["player"]): row["effort"] for row in state.to_records()}


def after(state, steps):
    """Replay steps from a state, and make sure that each starts where it says."""
    efforts = efforts_of(state)
    for change in itertools.chain.from_iterable(step.changes for step in steps):
        assert efforts.get((change["project"], change["player"]), 0) == change["before"]
        efforts[change["project"], change["player"]] = change["effort"]
    return {membership: effort for membership, effort in efforts.items() if effort}
