"""Seeded games for the star search, and equilibria of them that are found without it."""

import itertools
import random

import networkx as nx

import contribgames as cg
from tests.theory.games import game_of

CONCAVE = [
    "w*sqrt(x*y)",
    "w*log(1+x*y)",
    "w*(x*y)^0.75",
    "w*x*y/(1+x*y)",
    "w*log(1+x)*log(1+y)",
    "w*sqrt(x+y)",
    "w*log(1+x+y)",
    "w*(sqrt(x)+sqrt(y))^2",
    "w*(1-exp(-(x+y)))",
]
LINEAR = ["w*(x+y+x*y)", "w*x*y", "w*(x+y)", "w*(x+y-x*y/2)"]
CONVEX = ["w*(x^2+y^2)", "w*(x+y)^2", "w*x^2*y^2", "w*sqrt(x^2+y^2)", "w*(x^2+y^2+x*y)"]
KINKED = ["w*min(x+y,1.5)", "w*min(x,y)", "w*max(x,y)"]
SOLO = ["w*sqrt(sum(efforts))", "w*sum(efforts)", "w*sum(efforts)^2", "w*log(1+sum(efforts))"]


def small_game(seed, most_players=5):
    """One formula or several, on up to 7 edges, with ties, solo projects and budgets of 0."""
    rng = random.Random(seed)
    pool = rng.choice([CONCAVE, CONCAVE, LINEAR, CONVEX, CONCAVE + LINEAR, *[CONCAVE + LINEAR + CONVEX] * 2])
    rewards = rng.sample(pool, rng.choice([1, 1, 2, 3])) + [rng.choice(KINKED)] * (rng.random() < 0.05)
    names = "abcdefgh"[: rng.randint(3, most_players)]
    pairs = list(itertools.combinations(names, 2))
    edges = rng.sample(pairs, min(len(pairs), rng.randint(len(names) - 1, len(names) + 2)))
    budgets = rng.choice([(1,), (1,), (0.5, 1, 2), (0, 1, 1, 1, 2, 1.5)])
    weights = rng.choice([(1,), (1, 2), (1, 2, 3, 8), (0.7, 1.3, 2.9, 5.1)])
    solos = [(name, rng.choice(SOLO), rng.choice(weights)) for name in names if rng.random() < 0.06]
    projects = [(edge, rng.choice(rewards), rng.choice(weights)) for edge in edges]
    return game_of({name: rng.choice(budgets) for name in names}, *projects, *solos)


def planted_game(players, rewards, seed, light=0.3, sizes=(1, 1, 2, 3)):
    """Return a connected game of heavy stars and light edges between them, with the stars' edges."""
    rng = random.Random(seed)
    graph, stars, start = nx.connected_watts_strogatz_graph(players, 4, 0.3, seed=seed), [], 0
    while start < players - 1:
        size = min(rng.choice(sizes), players - 1 - start)
        size += players - start - size == 2
        stars += [(start, start + leaf) for leaf in range(1, size + 1)]
        start += size + 1
    weights = {tuple(sorted(edge)): light * rng.uniform(0.5, 1) for edge in graph.edges}
    weights |= {edge: rng.uniform(3, 4) for edge in stars}
    budgets = {player: rng.choice([0.8, 1, 1.2]) for player in range(players)}
    return game_of(budgets, *[(edge, rng.choice(rewards), w) for edge, w in weights.items()]), stars


def subgame(game, obstruction):
    document = game.to_dict()
    document["players"] = [one for one in document["players"] if one["id"] in obstruction.players]
    document["projects"] = [one for one in document["projects"] if one["id"] in obstruction.projects]
    return cg.Game.from_dict(document)
