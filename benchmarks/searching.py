"""What the general check and the exact search decide within a time limit. They have no peer."""

import itertools
import random
from collections.abc import Callable, Iterator

import numpy as np

import contribgames as cg
from benchmarks.harness import Row, seconds, timed

ALL_CLAUSES = [[a, 2 * b, 3 * c] for a, b, c in itertools.product((1, -1), repeat=3)]


def _disguised(game: cg.Game) -> cg.Game:
    """Shuffle and rename, so that nothing of the construction is left to go by."""
    document, rng = game.to_dict(), random.Random(0)
    rng.shuffle(document["players"])
    rng.shuffle(document["projects"])
    numbers = {player["id"]: number for number, player in enumerate(document["players"])}
    for player in document["players"]:
        player["id"] = numbers[player["id"]]
    for number, project in enumerate(document["projects"]):
        project.update(id=number, members=[numbers[member] for member in project["members"]])
    return cg.Game.from_dict(document)


def _random_formula(variables: int, clauses: int, satisfiable: bool) -> list[list[int]]:
    """Draw uniform 3SAT formulas, as SATLIB's are, until one has the wanted answer by exhaustion."""
    rng, rows = random.Random(variables), np.arange(2**variables)
    while True:
        formula = [
            [v * rng.choice((1, -1)) for v in rng.sample(range(1, variables + 1), 3)] for _ in range(clauses)
        ]
        left = rows
        for clause in formula:
            left = left[np.any([(left >> (abs(v) - 1) & 1) == (v > 0) for v in clause], axis=0)]
        if bool(len(left)) == satisfiable:
            return formula


def _decided(
    job: str, game: cg.Game, call: Callable, wanted: tuple[str, ...], limit: int, target: bool
) -> Row:
    duration, answer = timed(lambda: call(time_limit=limit), repeats=1)
    assert answer.status in (*wanted, "unknown"), answer
    size, measured = f"{len(game.players):,} players", f"`{answer.status}` after {seconds(duration)}"
    if not target:
        return Row(job, size, measured)
    return Row(job, size, measured, f"decided in {limit} s", answer.status in wanted)


def _reduction(
    name: str, formula: object, kind: str, wanted: tuple[str, ...], limit: int, target: bool = True
) -> Row:
    game = _disguised(cg.reduction(formula, kind=kind).game)
    return _decided(
        f"`solve`, {kind} game of {name}",
        game,
        lambda **limit: cg.solve(game, closest=False, **limit),
        wanted,
        limit,
        target,
    )


def _checks(name: str, load: Callable[[str], cg.Game]) -> Iterator[Row]:
    roots, mixed = load("sqrt(x*y)"), load("x*y+x+y")
    efforts = np.random.default_rng(0).random(len(roots._indexed.network.members)) * 10
    states = {
        "a random state under `sqrt(x*y)`": cg.State(roots, roots._indexed.within_budgets(efforts)),
        "a Nash equilibrium under `x*y+x+y`": cg.solve(mixed, concept="nash").state,
    }
    for what, state in states.items():
        call = lambda state=state, **limit: cg.check(state.game, state, **limit)  # noqa: E731
        call()  # Warms the kernels.
        yield _decided(f"`check`, {what}, {name}", state.game, call, ("stable", "unstable"), 10, True)


def run(quick: bool, files: tuple[str, ...] = ()) -> Iterator[Row]:
    """`files` are further DIMACS formulas and networks to try."""
    cg.solve(cg.example("sqrt-triangle"))  # Warms the kernels.
    for kind in ("product-sum", "min"):
        yield _reduction("7 clauses on 3 variables", ALL_CLAUSES[:7], kind, ("found",), 10)
        if not quick:
            yield _reduction("all 8 clauses on 3 variables", ALL_CLAUSES, kind, ("none",), 10)
    players = 200 if quick else 5_000
    yield from _checks(
        "random", lambda reward: cg.generate("erdos-renyi", players=players, degree=6, reward=reward)
    )
    if not quick:
        yield _reduction(
            "a random satisfiable formula", _random_formula(20, 91, True), "product-sum", ("found",), 60
        )
        for variables in (10, 20):
            formula = _random_formula(variables, round(4.55 * variables), False)
            yield _reduction(
                "a random unsatisfiable formula", formula, "product-sum", ("none",), 60, target=False
            )
    for path in files:
        name = path.rsplit("/", 1)[-1]
        if name.endswith(".cnf"):
            yield _reduction(name, path, "product-sum", ("found", "none"), 60, target=False)
        else:
            yield from _checks(name, lambda reward, path=path: cg.load_game(path, reward=reward))
