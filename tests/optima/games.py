"""Seeded games, and their welfare worked out without the package."""

import itertools

import numpy as np

import contribgames as cg

CONVEX = ["x*y", "x+y", "(x+y)^2", "x^3+y^3+2*x*y", "max(x,y)^2", "exp(x*y)-1", "max(x,y)"]
CONCAVE_MIN = ["min(x,y)", "sqrt(min(x,y))", "log(1+min(x,y))", "min(x,y,0.4)", "1-exp(-min(x,y))"]
CONVEX_MIN = ["min(x,y)^1.2", "min(x,y)^2", "exp(min(x,y))", "min(x,y)"]
CONCAVE = ["sqrt(x*y)", "sqrt(x+y)", "log(1+x*y)", "sqrt(x)+sqrt(y)", "log(1+x+y)", "(x*y)^0.3"]
ODD = ["sqrt(max(x,y))", "min(x*y,0.5)", "x*y/(1+x*y)", "min(x,y)^2/(1+min(x,y)^2)", "min(x,y)+sqrt(x+y)"]
TEAM_CONVEX = ["prod(efforts)", "sum(efforts)^2", "sum(efforts)", "max(efforts)^2"]
TEAM_MIN = ["min(efforts)", "sqrt(min(efforts))", "log(1+min(efforts))", "min(min(efforts),0.4)"]
TEAM_OTHER = ["sqrt(sum(efforts))", "log(1+prod(efforts))", "prod(efforts)^0.25", "sum(sqrt(efforts))"]
PAIRS = CONVEX + CONCAVE_MIN + CONVEX_MIN + CONCAVE + ODD
TEAMS = [*TEAM_CONVEX, *TEAM_MIN, *TEAM_OTHER, "min(efforts)^2", "sqrt(max(efforts))"]


def small_game(seed, formulas, *, budgets=(0, 0.5, 1, 1, 2, 3), players=5, projects=5):
    """Return a game file's content. Projects may be parallel; formulas of `efforts` get 1 to 4 members."""
    random = np.random.default_rng(seed)
    drawn = []
    for number in range(projects):
        formula = str(random.choice(formulas))
        size = random.choice([1, 2, 3, 3, 4]) if "efforts" in formula else 2
        members = random.choice(players, size, replace=False).tolist()
        drawn.append({"id": number, "members": members, "reward": f"{random.integers(1, 6)}*({formula})"})
    return {
        "format": "contribgames-game",
        "version": 1,
        "players": [{"id": player, "budget": float(random.choice(budgets))} for player in range(players)],
        "projects": drawn,
    }


def network_game(edges, reward, budget=1):
    weights = {"weight": edges.weights}
    players = range(edges.players)
    return cg.Game.from_arrays(
        edges.sources, edges.targets, reward=reward, budget=budget, parameters=weights, players=players
    )


_FUNCTIONS = {
    "sqrt": np.sqrt,
    "log": np.log,
    "exp": np.exp,
    "sum": lambda efforts: efforts.sum(axis=0),
    "prod": lambda efforts: efforts.prod(axis=0),
    "min": lambda *values: np.min(np.broadcast_arrays(*values) if values[1:] else values[0], axis=0),
    "max": lambda *values: np.max(np.broadcast_arrays(*values) if values[1:] else values[0], axis=0),
}


def memberships_of(document):
    return [(project["id"], player) for project in document["projects"] for player in project["members"]]


def welfare(document, efforts):
    """`efforts` has one row per membership, and may have one column per state."""
    total, first = 0.0, 0
    for project in document["projects"]:
        own = efforts[first : first + len(project["members"])]
        names = {**_FUNCTIONS, "efforts": own, "x": own[0], "y": own[-1]}
        total, first = total + len(own) * eval(project["reward"].replace("^", "**"), names), first + len(own)
    return total


def replayed(document, result):
    """Check a result's state against the budgets, and return its welfare."""
    given = {(row["project"], row["player"]): row["effort"] for row in result.state.to_records()}
    assert min(given.values(), default=0) >= 0
    for player in document["players"]:
        spent = sum(effort for (_, giver), effort in given.items() if giver == player["id"])
        assert spent <= player["budget"] * (1 + 1e-12)
    return welfare(
        document, np.array([given.get(membership, 0.0) for membership in memberships_of(document)])
    )


def best_on_grid(document, steps):
    """Return the greatest welfare if everybody spends its budget in so many equal parts."""
    memberships, splits = memberships_of(document), []
    for player in document["players"]:
        own = [position for position, membership in enumerate(memberships) if membership[1] == player["id"]]
        choices = itertools.combinations_with_replacement(own, steps) if own else [np.zeros(0, int)]
        splits.append(
            np.array([np.bincount(c, minlength=len(memberships)) for c in choices]) * player["budget"] / steps
        )
    states = np.zeros((1, len(memberships)))
    for split in splits:
        states = (states[:, None] + split).reshape(-1, len(memberships))
    return welfare(document, states.T).max()


def best_by_evolution(document, generations=150, population=300):
    """Return the welfare of a good state, found by the cross-entropy method."""
    random, owners = np.random.default_rng(0), np.array([player for _, player in memberships_of(document)])
    budgets = np.array([player["budget"] for player in document["players"]])[owners, None]
    together = (owners[:, None] == owners).astype(float)
    shares, best = random.random((len(owners), population)) ** 3, 0.0
    for _ in range(generations):
        shares = np.maximum(shares, 1e-300)
        shares /= together @ shares
        values = welfare(document, shares * budgets)
        best, elite = max(best, values.max()), shares[:, np.argsort(values)[-population // 5 :]]
        one, two, three = elite[:, random.integers(elite.shape[1], size=(3, population))].transpose(1, 0, 2)
        shares = one + 0.7 * (two - three)
    return best
