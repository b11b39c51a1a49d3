"""A second, naive reading of a game: Python's own arithmetic, and moves on a grid."""

import functools
import itertools
import math
import re

import contribgames as cg
from tests.theory.games import efforts_of, strategies


def reward(formula, efforts, **parameters):
    names = {"efforts": efforts, "x": efforts[0], "y": efforts[-1], **parameters}
    return eval(_compiled(formula), {**vars(math), "mean": lambda values: sum(values) / len(values)}, names)


@functools.cache
def _compiled(formula):
    return compile(formula.replace("^", "**"), "<reward>", "eval")


class Oracle:
    def __init__(self, game):
        self.game, document = game, game.to_dict()
        self.projects = [
            {"reward": document.get("reward"), "parameters": {}} | p for p in document["projects"]
        ]

    def utility(self, efforts, player):
        return sum(
            reward(p["reward"], [efforts[p["id"], v] for v in p["members"]], **p["parameters"])
            for p in self.projects
            if player in p["members"]
        )

    def coalitions(self, concept):
        groups = [self.game.players] if concept == "strong" else [p["members"] for p in self.projects]
        most = {"nash": 1, "pairwise": 2}.get(concept, 3)
        sizes = range(1, most + 1)
        return sorted(
            {tuple(sorted(c)) for group in groups for n in sizes for c in itertools.combinations(group, n)}
        )

    def best_grid_gain(self, state, concept, parts=2):
        """Return the largest least gain of any move on a grid, by up to three players."""
        return max(self.best_gain_of(state, movers, parts) for movers in self.coalitions(concept))

    def best_gain_of(self, state, movers, parts):
        efforts = efforts_of(state)
        before = {player: self.utility(efforts, player) for player in movers}
        best = 0.0
        for chosen in itertools.product(*(strategies(self.game, player, parts) for player in movers)):
            after = functools.reduce(dict.__or__, chosen, efforts)
            best = max(best, min(self.utility(after, player) - before[player] for player in movers))
        return best

    def assert_pays(self, state, deviation, concept):
        movers, before, after = deviation.players, efforts_of(state), efforts_of(deviation.state)
        assert concept == "strong" or any(set(movers) <= set(p["members"]) for p in self.projects)
        assert len(movers) <= {"nash": 1, "pairwise": 2}.get(concept, len(movers))
        assert all(
            after[membership] == before[membership] for membership in before if membership[1] not in movers
        )
        for player in movers:
            spent = sum(effort for membership, effort in after.items() if membership[1] == player)
            assert spent <= self.game.budgets[player] * (1 + 1e-12)
            assert self.utility(after, player) > self.utility(before, player)
            assert math.isclose(deviation.after[player], self.utility(after, player), rel_tol=1e-9)


def rewritten(game, *, factor=1.0, shift=0.0, stretch=1.0, rng=None):
    """Scale and shift the rewards, stretch the budgets with formulas to match, and shuffle and rename."""
    document = game.to_dict()
    for player in document["players"]:
        player["budget"] *= stretch
    for project in document["projects"]:
        formula = project.get("reward") or document["reward"]
        if stretch != 1:
            formula = re.sub(r"\b(x|y|efforts)\b", rf"(\1/{stretch!r})", formula)
        project["reward"] = f"{factor!r}*({formula})+{shift!r}"
    if rng:
        for player in document["players"]:
            player["id"] = f"renamed {player['id']}"
        for project in document["projects"]:
            project["members"] = [
                f"renamed {v}" for v in rng.sample(project["members"], len(project["members"]))
            ]
        rng.shuffle(document["players"])
        rng.shuffle(document["projects"])
    return cg.Game.from_dict(document)
