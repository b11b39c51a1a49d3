"""Games in which something fails: there is no equilibrium, no potential or no convergence."""

from contribgames.catalog.example import Efforts, ExampleBuilder, Project, path

LEAST_EQUAL_BUDGET = 5


def linear_triangle() -> ExampleBuilder:
    return ExampleBuilder(
        {"u1": 1, "u2": 1, "u3": 1},
        path(["u1", "u2", "u3", "u1"], "3*(x+y)", "3*(x+y)", "2*(x+y)"),
        {
            "dominant": {"e1": (1, 0.5), "e2": (0.5, 1)},
            "deviation": {"e1": (0, 0.5), "e2": (0.5, 0), "e3": 1},
        },
    )


def sqrt_triangle() -> ExampleBuilder:
    return ExampleBuilder(
        {"u1": 1, "u2": 1, "u3": 1},
        path(["u1", "u2", "u3", "u1"], *["sqrt(x*y)"] * 3),
        {"halves": {"e1": 0.5, "e2": 0.5, "e3": 0.5}, "one-edge": {"e1": 1}},
    )


def min_no_equilibrium() -> ExampleBuilder:
    return ExampleBuilder(
        {"u": 2, "v": 2, "w": 2, "z": 1},
        path("uvwz", "2*min(x,y)^2", "5*min(x,y)", "6*min(x,y)"),
        {"inner": {"e2": 2}, "split": {"e1": 1, "e2": 1, "e3": 1}, "outer": {"e1": 2, "e3": 1}},
    )


def min_equal_budgets(budget: float) -> ExampleBuilder:
    """Give each player of `min_no_equilibrium` a partner who takes up all but its old budget.

    Taking t from a side project costs at least 5(budget − 2)t, and wins at most (8 + 2(budget − 2))t
    on the path. So the side projects keep their effort from a budget of 14/3 on.
    """
    core = min_no_equilibrium()
    sides = {
        f"side-{player}": Project(
            (player, f"{player}'"), "10*cap^1.5*sqrt(min(min(x,y),cap))", {"cap": budget - kept}
        )
        for player, kept in core.budgets.items()
    }
    held = {name: side.parameters["cap"] for name, side in sides.items()}
    return ExampleBuilder(
        dict.fromkeys([*core.budgets, *(side.members[1] for side in sides.values())], budget),
        {**core.projects, **sides},
        {name: {**efforts, **held} for name, efforts in core.states.items()},
    )


def max_no_potential() -> ExampleBuilder:
    return ExampleBuilder(
        {"u": 0, "v": 1, "w": 1, "z": 0},
        path("uvwz", "2*max(x,y)", "3*max(x,y)", "2*max(x,y)"),
        {"outer": {"e1": (0, 1), "e3": (1, 0)}, "inner": {"e2": 1}},
    )


def no_convergence() -> ExampleBuilder:
    budgets: dict[str, float] = {}
    projects = {}
    core = min_no_equilibrium()
    for side in "12":
        budgets |= {player + side: 2 for player in core.budgets}
        for (one, other), reward, _ in core.projects.values():
            projects[one + other + side] = Project((one + side, other + side), reward)
        projects[f"zc{side}"] = Project((f"z{side}", "vc"), "1000*min(x,y)")
    start: Efforts = {"zc1": 1, "zc2": 1}
    states = {
        "start": start,
        "stalled": {**start, "uv1": 2, "wz1": 1, "uv2": 2, "wz2": 1},
        "equilibrium": {"zc1": 2, "vw1": 2, "uv2": 2, "wz2": 2},
    }
    return ExampleBuilder(budgets | {"vc": 2}, projects, states)


def team_nash(eps: float, power: float) -> ExampleBuilder:
    parameters = {"eps": eps, "power": power}
    return ExampleBuilder(
        {"u": 1, "v1": 0, "v2": 0, "v3": 0},
        {
            "e": Project(("u", "v1"), "(1+eps)*max(efforts)^power", parameters),
            "g": Project(("u", "v1", "v2"), "max(efforts)^power", parameters),
        },
        {"equilibrium": {"e": (1, 0)}, "optimum": {"g": (1, 0, 0)}},
    )


def prisoners_dilemma() -> ExampleBuilder:
    return ExampleBuilder(
        {"u": 0, "v": 1, "w": 1, "z": 0},
        path("uvwz", "3*max(x,y)", "2*max(x,y)", "3*max(x,y)") | {"e4": Project("vw", "2*max(x,y)")},
        {"dominant": {"e1": (0, 1), "e3": (1, 0)}, "deviation": {"e2": (1, 0), "e4": (0, 1)}},
    )
