"""Moves per second against plain Python, the cost of a move against size, and rounds to convergence."""

import random
import statistics
from collections.abc import Iterator

import contribgames as cg
from benchmarks.harness import Edges, Row, random_graph, seconds, timed
from tests.dynamics.reference import Plain, Products, Roots

CLASSES = (Products, Roots)
SCHEDULES = ("random", "concurrent", "round-robin")
TIMES_AS_FAST = 50


def run(quick: bool) -> Iterator[Row]:
    for plain in CLASSES:
        yield _against_python(plain, random_graph(300 if quick else 10_000))
    graphs = [random_graph(edges) for edges in ((100, 300) if quick else (100, 1_000, 10_000, 100_000))]
    for plain in CLASSES:
        yield _cost_of_a_move(plain, graphs[1:])
        for schedule in SCHEDULES:
            yield _rounds(plain, schedule, graphs)


def _game(plain: type[Plain], graph: Edges) -> cg.Game:
    parameters = {"weight": graph.weights}
    return cg.Game.from_arrays(
        graph.sources,
        graph.targets,
        reward=plain.FORMULA,
        parameters=parameters,
        players=range(graph.players),
    )


def _against_python(plain: type[Plain], graph: Edges) -> Row:
    """Both play the same number of random rounds. Our time includes setting up and the final check."""
    game = _game(plain, graph)
    ours, simulation = timed(lambda: cg.simulate(game), 5)
    edges = zip(graph.sources.tolist(), graph.targets.tolist(), graph.weights.tolist(), strict=True)
    peer, draws = plain([1.0] * graph.players, edges), random.Random(0)

    def play() -> None:
        for _ in range(simulation.rounds):
            peer.play(peer.random_turn(draws))

    theirs = timed(play, 1)[0]
    our_rate, their_rate = simulation.moves / ours, peer.moves / theirs
    measured = (
        f"{our_rate / their_rate:.3g}× plain Python ({our_rate:,.0f} against {their_rate:,.0f} a second)"
    )
    met = our_rate >= TIMES_AS_FAST * their_rate and simulation.status == "converged"
    return Row(
        f"`simulate`, `{plain.FORMULA}`: moves", graph.size, measured, f"at least {TIMES_AS_FAST}×", met
    )


def _cost_of_a_move(plain: type[Plain], graphs: list[Edges]) -> Row:
    costs = []
    for graph in graphs:
        game = _game(plain, graph)
        duration, simulation = timed(lambda game=game: cg.simulate(game), 2)
        costs.append(f"{1e6 * duration / simulation.moves:.2g} µs")
    return Row(f"`simulate`, `{plain.FORMULA}`: time per move", _sizes(graphs), " / ".join(costs))


def _rounds(plain: type[Plain], schedule: str, graphs: list[Edges]) -> Row:
    medians, converged = [], True
    for graph in graphs:
        game, seeds = _game(plain, graph), range(1 if schedule == "round-robin" else 3)
        runs = [
            timed(
                lambda game=game, seed=seed: cg.simulate(game, schedule=schedule, seed=seed, time_limit=600),
                1,
            )
            for seed in seeds
        ]
        converged &= all(simulation.status == "converged" for _, simulation in runs)
        medians.append(f"{statistics.median(simulation.rounds for _, simulation in runs):,.0f}")
    measured = f"{' / '.join(medians)} (median; the largest in {seconds(runs[-1][0])})"
    return Row(
        f"`simulate`, `{plain.FORMULA}`: {schedule} rounds",
        _sizes(graphs),
        measured,
        "all converge",
        converged,
    )


def _sizes(graphs: list[Edges]) -> str:
    return f"{' / '.join(f'{len(graph.sources):,}' for graph in graphs)} edges, random"
