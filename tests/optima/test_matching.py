import numpy as np
import pytest
import rustworkx
from scipy.optimize import linprog

import contribgames as cg
from contribgames.optima.matching.edmonds import integral_matching
from contribgames.optima.matching.fractional import fractional_matching
from contribgames.optima.matching.graph import graph_of
from contribgames.runtime.deadline import Deadline

NEVER, PAST = Deadline.after(None), Deadline(0.0)


def drawn_graph(seed, most=60):
    """Near points in a plane nest their blossoms deeply; few distinct weights make ties."""
    random = np.random.default_rng(seed)
    count = int(random.integers(8, most))
    if seed % 2:
        points = random.random((count, 2))
        distances = np.linalg.norm(points[:, None] - points, axis=2)
        joined, weights = distances < 0.4, np.ceil((1.5 - distances) * random.choice([5, 30, 1000]))
    else:
        joined = random.random((count, count)) < random.uniform(0.05, 0.5)
        weights = random.integers(1, random.choice([2, 4, 20, 1000]), joined.shape) + random.choice(
            [0.0, 100]
        )
    joined[0, 1] = True
    edges = np.argwhere(np.triu(joined, 1))
    return count, edges, weights[edges[:, 0], edges[:, 1]]


def rustworkx_weight(edges, weights):
    graph = rustworkx.PyGraph()
    graph.extend_from_weighted_edge_list(
        [(*pair, w) for pair, w in zip(edges.tolist(), weights, strict=True)]
    )
    return sum(graph.get_edge_data(*pair) for pair in rustworkx.max_weight_matching(graph, weight_fn=int))


def linear_optimum(edges, weights, budgets, caps):
    incidence = (np.arange(len(budgets))[:, None, None] == edges).any(axis=2)
    return -linprog(-weights, A_ub=incidence, b_ub=budgets, bounds=[(0, cap) for cap in caps]).fun


def test_integral_matchings_weigh_as_much_as_those_of_rustworkx():
    for seed in range(1200):
        count, edges, weights = drawn_graph(seed, 60 if seed > 20 else 400)
        graph = graph_of(edges.ravel(), weights, count)
        chosen, bound = integral_matching(graph, fractional_matching(graph, NEVER), NEVER)
        assert len(set(edges[chosen].ravel())) == 2 * len(chosen), seed
        assert weights[chosen].sum() == rustworkx_weight(edges, weights) == pytest.approx(bound, rel=1e-12), (
            seed
        )


def test_fractional_matchings_solve_the_linear_program():
    for seed in range(100):
        count, edges, weights = drawn_graph(seed)
        graph = graph_of(edges.ravel(), weights, count)
        found = fractional_matching(graph, NEVER)
        best = pytest.approx(linear_optimum(edges, weights, np.ones(count), np.ones(len(edges))), rel=1e-9)
        assert (found.fractions(len(edges)) @ weights, found.bound) == (best, best), seed


def test_budgets_and_caps_make_it_a_packing_program():
    for seed in range(100):
        (count, edges, weights), random = drawn_graph(seed), np.random.default_rng(seed)
        budgets, caps = random.uniform(0.1, 3, count), random.choice([0.3, 1, 5], len(edges))
        numbers = {"parameters": {"w": weights, "c": caps}, "budget": budgets, "players": range(count)}
        result = cg.optimum(cg.Game.from_arrays(*edges.T, reward="w*min(x,y,c)", **numbers))
        best = pytest.approx(2 * linear_optimum(edges, weights, budgets, caps), rel=1e-9)
        assert (result.welfare, result.upper_bound, result.status) == (best, best, "optimal"), seed


def test_a_search_cut_short_leaves_a_matching_and_a_bound():
    edges, weights = np.array([[0, 1], [1, 2], [2, 0], [2, 3]]), np.array([4.0, 4, 4, 1])
    graph = graph_of(edges.ravel(), weights, 4)
    chosen, bound = integral_matching(graph, fractional_matching(graph, NEVER), PAST)
    assert (weights[chosen].sum(), bound) == (4, 6)
