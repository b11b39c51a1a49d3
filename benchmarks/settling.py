"""What a game without a pairwise equilibrium still offers: a Nash equilibrium, and the most stable state."""

from collections.abc import Iterator
from functools import partial

import contribgames as cg
from benchmarks.harness import Edges, Row, random_graph, real_graph, seconds, timed

ROOT, LOGARITHM = "weight*sqrt(x*y)", "weight*log(1+x*y)"
CES = "weight*(0.5*x^0.5+0.5*y^0.5)^2"
LIMIT = 10


def _loaded(edges: Edges, reward: str) -> cg.Game:
    return cg.Game.from_arrays(
        edges.sources, edges.targets, reward=reward, parameters={"weight": edges.weights}
    )


def _nash(edges: Edges, reward: str) -> Row:
    game = _loaded(edges, reward)
    duration, solution = timed(partial(cg.solve, game, concept="nash", time_limit=LIMIT), repeats=1)
    share = (solution.welfare or 0) / cg.optimum(game, time_limit=len(edges.sources) / 5_000 + 1).upper_bound
    measured = f"`{solution.status}` after {seconds(duration)}, with {share:.1%} of the optimum's bound"
    return Row(f"`solve` for `nash`, `{reward}`", edges.size, measured, "at least 95%", share >= 0.95)


def _closest(edges: Edges, reward: str) -> Row:
    duration, solution = timed(partial(cg.solve, _loaded(edges, reward), time_limit=LIMIT), repeats=1)
    lower, upper = (solution.closest.alpha_lower, solution.closest.alpha) if solution.closest else (1, 1)
    measured = f"`{solution.status}` after {seconds(duration)}, with a factor of {lower:.3f} to {upper:.3f}"
    met = upper <= min(2, 1.01 * lower)
    return Row(f"`solve` with `closest`, `{reward}`", edges.size, measured, "at most 2, within 1%", met)


def run(quick: bool) -> Iterator[Row]:
    for concept in ("nash", "setwise"):
        cg.solve(_loaded(random_graph(30), ROOT), concept=concept)  # Warms the kernels.
    small, large = (random_graph(size, "heavy-tailed") for size in ((50, 100) if quick else (3_000, 200_000)))
    middle = small if quick else random_graph(15_000, "heavy-tailed")
    for edges, reward in ((small, CES), (middle, ROOT), (middle, LOGARITHM)):
        yield _nash(edges, reward)
    for edges in (large,) if quick else (real_graph(), small, large):
        for reward in (ROOT, LOGARITHM):
            yield _closest(edges, reward)
