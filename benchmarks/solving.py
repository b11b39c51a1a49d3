"""The direct methods of `solve`, with its check, against their peers and against a sort."""

import gc
import itertools
import multiprocessing
import tracemalloc
from collections.abc import Iterator
from functools import partial

import numpy as np

import contribgames as cg
from benchmarks.harness import Edges, Row, faster, random_graph, real_graph, seconds, timed, within
from contribgames.equilibria.pipeline import find_equilibrium
from contribgames.model.network import Network
from contribgames.runtime.deadline import Deadline
from contribgames.stability.verify import StabilityCriterion

PRODUCT, ROOT = "weight*x*y", "weight*sqrt(min(x,y))"
NO_CLOSED_FORM = "weight*(sqrt(min(x,y))+log(1+min(x,y)))"
DIRECT = (
    PRODUCT,
    ROOT,
    "weight*min(min(x,y),0.4)",
    "weight*log(1+min(x,y))",
    "weight*max(x,y)",
    "weight*(x+y)",
)


def _loaded(edges: Edges, reward: str) -> cg.Game:
    return cg.Game.from_arrays(
        edges.sources, edges.targets, reward=reward, parameters={"weight": edges.weights}
    )


def _solve(loaded: cg.Game) -> cg.Solution:
    """Start from the network as it was loaded: the rewards are analysed again, and no index is kept."""
    bare = object.__new__(Network)
    vars(bare).update(vars(loaded._indexed.network))
    game = cg.Game(loaded._players, loaded._projects, bare, loaded._formulas)
    # This is `solve` up to its verdict; after `none`, that goes on to look for the most stable state.
    solution = find_equilibrium(game, StabilityCriterion("setwise", 1e-6), Deadline.after(600))[0]
    assert solution.status != "unknown", solution.reason
    return solution


def _time(edges: Edges, reward: str, repeats: int = 3) -> tuple[float, cg.Solution]:
    _solve(_loaded(random_graph(5_000), reward))  # Warms the kernels.
    return timed(partial(_solve, _loaded(edges, reward)), repeats)


def _suitor(edges: Edges) -> tuple[float, float]:
    import networkit

    graph = networkit.GraphFromCoo(
        (edges.weights, (edges.sources, edges.targets)), edges.players, weighted=True
    )
    duration, matcher = timed(lambda: networkit.matching.SuitorMatcher(graph, sortSuitor=False).run(), 5)
    return duration, 2 * matcher.getMatching().weight(graph)


def _networkx_loop(edges: Edges) -> tuple[float, float]:
    import networkx

    graph = networkx.Graph()
    graph.add_weighted_edges_from(
        zip(*(a.tolist() for a in (edges.sources, edges.targets, edges.weights)), strict=True)
    )

    def greedy() -> float:
        busy, welfare = set(), 0.0
        for one, other, weight in sorted(graph.edges(data="weight"), key=lambda edge: -edge[2]):
            if one not in busy and other not in busy:
                busy.update((one, other))
                welfare += 2 * weight
        return welfare

    return timed(greedy, 2)


def _against_matchers(edges: Edges, with_loop: bool, target: bool) -> Iterator[Row]:
    ours, solution = _time(edges, PRODUCT, 5)
    peers = [("NetworKit's Suitor", _suitor, 1)] + [("a NetworkX loop", _networkx_loop, 30)] * with_loop
    for name, peer, ratio in peers:
        theirs, welfare = peer(edges)
        # Ties may be broken either way, and any two greedy matchings are within a factor of 2.
        tied = len(np.unique(edges.weights)) < len(edges.weights)
        assert abs(solution.welfare - welfare) <= (0.5 if tied else 1e-9) * welfare
        yield faster(f"`solve`, `{PRODUCT}`", edges.size, ours, name, theirs, ratio if target else None)


def _against_a_sort(edges: Edges, target: bool) -> Iterator[Row]:
    weights = edges.weights if edges.name != "unweighted" else random_graph(len(edges.weights)).weights
    sort, root = timed(partial(np.argsort, weights), 5)[0], _time(edges, ROOT)[0]
    yield within(f"`solve`, `{ROOT}`", edges.size, root, "one argsort", sort, 20 if target else None)
    general = _time(edges, NO_CLOSED_FORM)[0]
    yield within(
        f"`solve`, `{NO_CLOSED_FORM}`", edges.size, general, "the row above", root, 5 if target else None
    )


def _growth(graphs: list[Edges], reward: str) -> Iterator[Row]:
    times = [_time(edges, reward, 3 if edges is graphs[0] or reward == PRODUCT else 1)[0] for edges in graphs]
    steps = [later / earlier for earlier, later in itertools.pairwise(times)]
    gc.collect()
    tracemalloc.start()
    _solve(_loaded(graphs[1], reward))
    peak = tracemalloc.get_traced_memory()[1] / len(graphs[1].weights)
    tracemalloc.stop()
    measured = (
        f"{steps[0]:.3g}× and {steps[1]:.3g}× ({', '.join(map(seconds, times))}); {peak:.0f} bytes an edge"
    )
    size = f"{len(graphs[0].weights):,} to {len(graphs[-1].weights):,} edges"
    yield Row(
        f"Growth, `{reward}`", size, measured, "at most 25× and 200 bytes", max(steps) <= 25 and peak <= 200
    )


def _awkward_shapes(count: int) -> Iterator[Row]:
    steps, usual = np.arange(count), random_graph(count)
    shapes = [
        Edges("hub", count + 1, 0 * steps, steps + 1, np.resize(usual.weights, count)),
        Edges("rising path", count + 1, steps, steps + 1, 1.0 + steps),
        random_graph(count, "unweighted"),
    ]
    for reward in (*DIRECT, NO_CLOSED_FORM):
        ratios = [_time(edges, reward, 1)[0] / _time(usual, reward, 1)[0] for edges in shapes]
        measured = ", ".join(
            f"{edges.name} {ratio:.2g}×" for edges, ratio in zip(shapes, ratios, strict=True)
        )
        yield Row(f"Awkward shapes, `{reward}`", f"{count:,} edges", f"{measured} the time of a random graph")


def _process_megabytes(count: int) -> float:
    edges = random_graph(count)
    for reward in (PRODUCT, ROOT):
        _solve(_loaded(edges, reward))
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024


def _network_in(path: str) -> Edges:
    """Take the edges of a public network, and draw weights for them."""
    network = cg.load_game(path, reward="x*y")._indexed.network
    sources, targets = network.members.reshape(-1, 2).T.astype(np.int64)
    weights = np.random.default_rng(0).uniform(1, 10, len(sources))
    return Edges(
        path.rsplit("/", 1)[-1].split(".")[0], network.player_count, sources.copy(), targets.copy(), weights
    )


def run(quick: bool, files: tuple[str, ...] = ()) -> Iterator[Row]:
    million = 10_000 if quick else 1_000_000
    graphs = [random_graph(million // 10), random_graph(million), random_graph(million * 10)]
    others = [random_graph(million, "heavy-tailed"), random_graph(million, "unweighted"), real_graph()]
    others += [_network_in(path) for path in files if not path.endswith(".cnf")]
    for edges in (*graphs[1:], *others):
        yield from _against_matchers(edges, with_loop=edges is graphs[1], target=edges.name == "random")
    for edges in (graphs[1], *others):
        yield from _against_a_sort(edges, target=edges.name == "random")
    for reward in DIRECT:
        yield from _growth(graphs, reward)
    yield from _awkward_shapes(million // 10)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        peak = pool.apply(_process_megabytes, (million,))
    yield Row("The whole process, for `solve`", graphs[1].size, f"{peak:.0f} MB", "under 1 GB", peak < 1000)
