"""Games whose prices approach the paper's bounds, and one that shows that Nash equilibria have none."""

from functools import partial

from contribgames.catalog.example import ExampleBuilder, Project, path

_INNER, _OUTER = {"e2": 1}, {"e1": 1, "e3": 1}


def nash_path(M: float) -> ExampleBuilder:
    projects = path("uvwz", "min(x,y)", "M*min(x,y)", "min(x,y)", M=M)
    return ExampleBuilder(dict.fromkeys("uvwz", 1), projects, {"outer": _OUTER, "inner": _INNER})


def _tight_path(reward: str, **parameters: float) -> ExampleBuilder:
    """A path of four players, whose middle project pays a little more than the outer ones."""
    projects = path("uvwz", reward, f"(1+eps)*{reward}", reward, **parameters)
    return ExampleBuilder(dict.fromkeys("uvwz", 1), projects, {"equilibrium": _INNER, "optimum": _OUTER})


product_path = partial(_tight_path, "x*y")
min_linear_path = partial(_tight_path, "min(x,y)")
min_convex_path = partial(_tight_path, "min(x,y)^power")


def max_path(eps: float, power: float) -> ExampleBuilder:
    players, reward = ["u1", "u2", "u3", "u4"], "max(x,y)^power"
    return ExampleBuilder(
        dict(zip(players, (0, 1, 1, 0), strict=True)),
        path(players, reward, reward, f"eps*{reward}", eps=eps, power=power),
        {"equilibrium": {"e2": (1, 0), "e3": (1, 0)}, "optimum": {"e1": (0, 1), "e2": (0, 1)}},
    )


def _tight_star(reward: str, k: int, eps: float) -> ExampleBuilder:
    """The tight path, for projects of k members."""
    numbers = range(1, k + 1)
    sides = {
        f"side{side}": Project([f"c{side}", *(f"p{side}.{place}" for place in range(1, k))], reward)
        for side in numbers
    }
    centre = Project([f"c{side}" for side in numbers], f"(1+eps)*{reward}", {"eps": eps})
    return ExampleBuilder(
        {player: 1 for side in sides.values() for player in side.members},
        {"centre": centre, **sides},
        {"equilibrium": {"centre": 1}, "optimum": dict.fromkeys(sides, 1)},
    )


team_product_star = partial(_tight_star, "prod(efforts)")
team_min_star = partial(_tight_star, "min(efforts)")
