"""Games for the tests of pictures and pages."""

import numpy as np

import contribgames as cg

AWKWARD = [
    "</script>",
    "$x_1$",
    "50% & co",
    "<img src=x onerror=alert(1)>",
    "<!--",
    "\\input{x}#~^",
    "_{{ 7*7 }}",
    "Zoë--O'Neil",
]


def game_of(budgets, projects, reward="prod(efforts)"):
    """A project is its members, or a dict of its keys."""
    rows = [row if isinstance(row, dict) else {"members": list(row)} for row in projects]
    return cg.Game.from_dict(
        {
            "format": "contribgames-game",
            "version": 1,
            "reward": reward,
            "players": [{"id": name, "budget": budget} for name, budget in budgets.items()],
            "projects": [{"id": f"e{number}"} | row for number, row in enumerate(rows)],
        }
    )


def state_of(game, *rows):
    keys = ("project", "player", "effort")
    return cg.State.from_records(game, [dict(zip(keys, row, strict=True)) for row in rows])


def awkward_game():
    pairs = [AWKWARD[at : at + 2] for at in range(len(AWKWARD) - 1)]
    team = {"id": "</title><b>", "members": AWKWARD[::3]}
    return game_of({name: 1 + at for at, name in enumerate(AWKWARD)}, [*pairs, team])


def random_game(players, degree, reward="w*x*y"):
    drawn = {"budget": "uniform(1,2)", "parameters": {"w": "uniform(1,10)"}}
    return cg.generate("erdos-renyi", players=players, degree=degree, seed=1, reward=reward, **drawn)


def random_state(game, seed=0):
    indexed = game._indexed
    return cg.State(
        game, indexed.within_budgets(np.random.default_rng(seed).random(len(indexed.network.members)))
    )


ODD_SHAPES = {
    "no players": lambda: game_of({}, []),
    "no projects": lambda: game_of({"a": 1, "b": 2}, []),
    "a project of one": lambda: game_of({"a": 1}, ["a"]),
    "no budgets": lambda: game_of({"a": 0, "b": 0}, ["ab"]),
    "constant rewards": lambda: game_of({"a": 1, "b": 1}, ["ab"], reward="0"),
    "parallel projects": lambda: game_of(
        {"a": 1, "b": 1, "c": 1}, ["ab", "ab", "ab", "abc", "abc", "a", "a"]
    ),
    "huge numbers": lambda: game_of({"a": 1e100, "b": 1e-100, "c": 1}, ["ab", "bc"], reward="1e150*x*y"),
    "one large team": lambda: game_of(dict.fromkeys(range(400), 1), [range(400)], reward="min(efforts)"),
    "only lone players": lambda: game_of(dict.fromkeys(range(300), 1), []),
}
