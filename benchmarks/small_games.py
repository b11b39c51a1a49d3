"""How often `prices` decides a random game of two to four players, with everyday numbers or awkward ones."""

import collections
import itertools
import random
from collections.abc import Iterator

import contribgames as cg
from benchmarks.harness import Row

PAIR_FORMULAS = (
    *("x*y", "x+y", "x*y+x+y", "(x*y)^2", "(x+y)^2", "x^2+y^2", "exp(x*y)", "sqrt(x^2+y^2)"),
    *("sqrt(x*y)", "sqrt(x+y)", "sqrt(x)+sqrt(y)", "(x+y)^0.9", "(x*y)^0.7", "log(1+x*y)", "log(1+x+y)"),
    *("1-exp(-x-y)", "x*y/(1+x*y)", "min(1,x+y)", "min(x*y,0.5)", "max(0,x+y-1)"),
    *("min(x,y)", "min(x,y)^2", "sqrt(min(x,y))", "max(x,y)", "max(x,y)^2", "sqrt(max(x,y))"),
)
TEAM_FORMULAS = (
    *("prod(efforts)", "sum(efforts)", "sum(efforts)^2", "sqrt(sum(efforts))", "log(1+sum(efforts))"),
    *("min(sum(efforts),1)", "min(efforts)", "min(efforts)^2", "sqrt(min(efforts))", "max(efforts)"),
)
CONCEPTS = ("nash", "pairwise", "setwise", "strong")
_FIRST_SEED = 100_000  # Apart from those of the tests.
_AWKWARD_WEIGHTS = (1e-12, 1e-9, 1e-5, 1e3, 1e6, 1e11)
_AWKWARD_BUDGETS = (1e-9, 1e-6, 1e-3, 7, 100, 1e6)


def small_game(seed: int, awkward: bool = False) -> tuple[dict, str]:
    """Return a game's document and a concept. One game in three has teams, and projects may be parallel."""
    rng = random.Random(f"{seed} {awkward}")
    names, teams = "abcd"[: rng.choice((2, 3, 3, 4, 4))], rng.random() < 1 / 3
    budgets = [rng.choice((0.5, 1, 1, 1, 2)) for _ in names]
    if awkward:
        unit = rng.choice((1, *_AWKWARD_BUDGETS))
        budgets = [
            budget * (unit if rng.random() < 0.8 else rng.choice(_AWKWARD_BUDGETS)) for budget in budgets
        ]
    sizes = (1, 2, 3, 3, 4) if teams else (2,)
    groups = [group for size in sizes for group in itertools.combinations(names, size)]
    pool = TEAM_FORMULAS if teams else PAIR_FORMULAS
    if max(budgets) > 14:  # Beyond that, exp(x*y) overflows.
        pool = tuple(formula for formula in pool if formula != "exp(x*y)")
    pool = rng.sample(pool, rng.choice((1, 2, 3, 3)))
    count = rng.randint(2, len(names) + 1)
    simple = count <= len(groups) and rng.random() < 0.6
    projects = []
    for number, members in enumerate(
        rng.sample(groups, count) if simple else rng.choices(groups, k=count), 1
    ):
        weight = rng.choice((1, 2, 3, 5)) * (
            rng.choice(_AWKWARD_WEIGHTS) if awkward and rng.random() < 0.4 else 1
        )
        reward = f"w*({rng.choice(pool)})"
        projects.append(
            {"id": f"e{number}", "members": list(members), "reward": reward, "parameters": {"w": weight}}
        )
    players = [{"id": name, "budget": budget} for name, budget in zip(names, budgets, strict=True)]
    document = {"format": "contribgames-game", "version": 1, "players": players, "projects": projects}
    return document, rng.choice(CONCEPTS)


def run(quick: bool) -> Iterator[Row]:
    def status(seed: int, awkward: bool) -> str:
        document, concept = small_game(seed, awkward)
        return cg.prices(cg.Game.from_dict(document), concept=concept, time_limit=2).status

    for seed in range(-2 if quick else -30, 0):  # Loads the kernels.
        status(seed, False)
    for numbers, count in (("everyday", 800), ("awkward", 200)):
        seeds = range(_FIRST_SEED, _FIRST_SEED + (3 if quick else count))
        tally = collections.Counter(status(seed, numbers == "awkward") for seed in seeds)
        measured = ", ".join(f"{tally[name]} `{name}`" for name in ("exact", "none", "bounded", "unknown"))
        job, size = f"`prices` in 2 s, {numbers} numbers", f"{len(seeds)} games"
        yield Row(job, size, measured, "under 1% `unknown`", tally["unknown"] < len(seeds) / 100)
