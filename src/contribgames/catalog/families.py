"""Families of games whose prices approach a bound, or have none."""

from contribgames.catalog.example import ExampleBuilder, Project, path


def nash_path(M: float) -> ExampleBuilder:
    return _tempting_middle("min(x,y)", "M", {"outer": {"e1": 1, "e3": 1}, "inner": {"e2": 1}}, M=M)


def product_path(eps: float) -> ExampleBuilder:
    return _tempting_middle("x*y", "(1+eps)", _TIGHT_STATES, eps=eps)


def min_linear_path(eps: float) -> ExampleBuilder:
    return _tempting_middle("min(x,y)", "(1+eps)", _TIGHT_STATES, eps=eps)


def min_convex_path(eps: float, power: float) -> ExampleBuilder:
    return _tempting_middle("min(x,y)^power", "(1+eps)", _TIGHT_STATES, eps=eps, power=power)


def max_path(eps: float, power: float) -> ExampleBuilder:
    players, reward = ["u1", "u2", "u3", "u4"], "max(x,y)^power"
    return ExampleBuilder(
        dict(zip(players, (0, 1, 1, 0), strict=True)),
        path(players, reward, reward, f"eps*{reward}", eps=eps, power=power),
        {"equilibrium": {"e2": (1, 0), "e3": (1, 0)}, "optimum": {"e1": (0, 1), "e2": (0, 1)}},
    )


def team_product_star(k: int, eps: float) -> ExampleBuilder:
    return _star("prod(efforts)", k, eps)


def team_min_star(k: int, eps: float) -> ExampleBuilder:
    return _star("min(efforts)", k, eps)


_TIGHT_STATES = {"equilibrium": {"e2": 1}, "optimum": {"e1": 1, "e3": 1}}


def _tempting_middle(
    reward: str, factor: str, states: dict[str, dict[str, int]], **parameters: float
) -> ExampleBuilder:
    """A path of four players, whose middle project pays a multiple of the outer ones."""
    projects = path("uvwz", reward, f"{factor}*{reward}", reward, **parameters)
    return ExampleBuilder(dict.fromkeys("uvwz", 1), projects, states)


def _star(reward: str, k: int, eps: float) -> ExampleBuilder:
    """The path with a tempting middle, for projects of k members."""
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
