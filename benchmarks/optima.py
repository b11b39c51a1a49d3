"""The social optimum, against what a skilled user would put together for each class."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import contribgames as cg
from benchmarks.harness import Edges, Row, faster, random_graph, real_graph, seconds, timed

PRODUCT, LINEAR, ROOT = "weight*x*y", "weight*min(x,y)", "weight*sqrt(min(x,y))"
_KINDS = ("random", "heavy-tailed", "unweighted")
_INTEGER_STEPS, _FLOW_STEPS = 10**9, 10**7

Peer = Callable[[], float]


def _optimum(
    edges: Edges, reward: str, time_limit: float = 300, budget: np.ndarray | float = 1
) -> cg.Optimum:
    """Build the game too, since analysing the rewards is part of solving."""
    parameters = {"weight": edges.weights}
    players = range(edges.players) if np.ndim(budget) else None
    game = cg.Game.from_arrays(
        edges.sources, edges.targets, reward=reward, budget=budget, parameters=parameters, players=players
    )
    return cg.optimum(game, time_limit=time_limit)


def _weighted(edges: Edges) -> list[tuple[int, int, float]]:
    return list(zip(edges.sources.tolist(), edges.targets.tolist(), edges.weights.tolist(), strict=True))


def _incidence(edges: Edges):
    from scipy.sparse import csr_array

    rows, columns = np.append(edges.sources, edges.targets), np.tile(np.arange(len(edges.weights)), 2)
    return csr_array((np.ones(len(rows)), (rows, columns)))


def _rustworkx(edges: Edges) -> Peer:
    import rustworkx

    graph = rustworkx.PyGraph()
    graph.extend_from_weighted_edge_list(_weighted(edges))
    match = partial(rustworkx.max_weight_matching, graph, weight_fn=lambda w: round(w * _INTEGER_STEPS))
    return lambda: 2 * sum(graph.get_edge_data(*pair) for pair in match())


def _networkx(edges: Edges) -> Peer:
    import networkx

    graph = networkx.Graph()
    graph.add_weighted_edges_from(_weighted(edges))
    return lambda: 2 * sum(graph.edges[pair]["weight"] for pair in networkx.max_weight_matching(graph))


def _highs(edges: Edges) -> Peer:
    from scipy.optimize import linprog

    matrix = _incidence(edges)
    return lambda: -2 * linprog(-edges.weights, A_ub=matrix, b_ub=np.ones(matrix.shape[0])).fun


def _clarabel(edges: Edges) -> Peer:
    import cvxpy

    matrix = _incidence(edges)

    def solve() -> float:
        efforts = cvxpy.Variable(len(edges.weights))
        problem = cvxpy.Problem(cvxpy.Maximize(edges.weights @ cvxpy.sqrt(efforts)), [matrix @ efforts <= 1])
        return 2 * problem.solve(solver=cvxpy.CLARABEL)

    return solve


def _ortools(edges: Edges, budgets: np.ndarray, cap: float) -> Peer:
    """Each player sends and receives its budget; a last node takes up what is left of either."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    count, players, weights = edges.players, np.arange(edges.players), np.tile(edges.weights, 2)
    supplies = np.round(budgets * _FLOW_STEPS).astype(np.int64)
    tails, heads = np.append(edges.sources, edges.targets), np.append(edges.targets, edges.sources)
    capacities = np.minimum(supplies[tails], min(cap * _FLOW_STEPS, supplies.max())).astype(np.int64)

    def solve() -> float:
        flow = SimpleMinCostFlow()
        add = flow.add_arcs_with_capacity_and_unit_cost
        arcs = add(tails, heads + count, capacities, -np.round(weights * _FLOW_STEPS).astype(np.int64))
        add(
            np.arange(2 * count),
            np.full(2 * count, 2 * count),
            np.tile(supplies, 2),
            np.zeros(2 * count, int),
        )
        flow.set_nodes_supplies(np.append(players, 2 * count), np.append(supplies, -supplies.sum()))
        flow.solve()
        return flow.flows(arcs) @ weights / _FLOW_STEPS

    return solve


# The reward, the number of edges, the peer, and the target on the random graph.
_RACES = (
    (PRODUCT, 10**4, "rustworkx", _rustworkx, 5),
    (PRODUCT, 10**4, "NetworkX", _networkx, 300),
    (LINEAR, 10**5, "HiGHS", _highs, 4),
    (ROOT, 10**4, "CVXPY with Clarabel", _clarabel, 50),
)


def _race(
    edges: Edges,
    reward: str,
    name: str,
    peer: Peer,
    target: float | None,
    budget: np.ndarray | float = 1,
    repeats: int = 5,
) -> Row:
    ours, result = timed(partial(_optimum, edges, reward, budget=budget), repeats)
    theirs, welfare = timed(peer, repeats=1)
    if theirs < 2:
        theirs = min(theirs, timed(peer, repeats=2)[0])
    if result.status != "optimal" or abs(result.welfare - welfare) > 1e-5 * welfare:
        raise AssertionError(
            f"{reward}, {edges.size}: {result.status} at {result.welfare}; {name} has {welfare}"
        )
    job = f"`optimum`, `{reward}`" + (", unequal budgets" if np.ndim(budget) else "")
    return faster(job, edges.size, ours, name, theirs, target)


def _flows(quick: bool) -> Iterator[Row]:
    """Race on the linear games that are no assignment: those with unequal budgets, or with a cap."""
    name, repeats = "OR-Tools' minimum-cost flow", {10**3: 5, 10**4: 3, 10**5: 1}
    for size, kind in itertools.product([10**3] if quick else repeats, _KINDS):
        edges = random_graph(size, kind)
        budgets = np.random.default_rng(0).uniform(0.5, 3, edges.players)
        yield _race(edges, LINEAR, name, _ortools(edges, budgets, np.inf), None, budgets, repeats[size])
        if kind == "random":
            peer = _ortools(edges, np.ones(edges.players), 0.3)
            yield _race(edges, "weight*min(x,y,0.3)", name, peer, None, 1, repeats[size])


def run(quick: bool) -> Iterator[Row]:
    for reward, size, name, peer, target in _RACES:
        graphs = [random_graph(500 if quick else size, kind) for kind in _KINDS] + [real_graph()]
        # NetworkX is too slow to run on every graph, and HiGHS on a large one full of ties.
        if not quick and peer is _highs:
            graphs[2] = random_graph(size // 5, "unweighted")
        for edges in graphs[:1] if peer is _networkx else graphs:
            yield _race(
                edges, reward, name, peer(edges), target if edges.name == "random" and not quick else None
            )
    yield from _flows(quick)
    large = random_graph(2_000 if quick else 10**6)
    for reward in (PRODUCT, ROOT):
        taken, result = timed(partial(_optimum, large, reward), repeats=1)
        measured = f"{result.status} in {seconds(taken)}"
        yield Row(f"`optimum`, `{reward}`", large.size, measured, "finishes", result.status == "optimal")
    hard, limit = (random_graph(3_000), 1) if quick else (random_graph(200_000), 20)
    for reward in ("weight*sqrt(x*y)", "weight*log(1+x*y)"):
        taken, result = timed(partial(_optimum, hard, reward, limit), repeats=1)
        measured = f"within {result.upper_bound / result.welfare - 1:.2%} of its bound in {seconds(taken)}"
        yield Row(
            f"`optimum`, `{reward}`", hard.size, measured, f"ends in {limit} s", taken <= 1.1 * limit + 1
        )
