"""A game read from its document alone: NumPy's long doubles, and moves at every order of magnitude."""

import functools
import itertools
import math

import numpy as np

LONG = np.longdouble
_NAMES = {
    **{name: getattr(np, name) for name in ("exp", "log", "sqrt")},
    "min": lambda *values: functools.reduce(np.minimum, values[0] if len(values) == 1 else values),
    "max": lambda *values: functools.reduce(np.maximum, values[0] if len(values) == 1 else values),
    "sum": sum,
    "prod": math.prod,
}
_FRACTIONS = (1, 0.75, 0.5, 0.25, 0.1, 1e-2, 1e-3, 1e-5, 1e-7)
_MOST_MOVES = 40_000


class BruteForce:
    """A state is a dict from (project, player) to the effort."""

    def __init__(self, document):
        self.budgets = {player["id"]: player["budget"] for player in document["players"]}
        self.projects = {project["id"]: project for project in document["projects"]}
        self.mine = {v: [e for e, p in self.projects.items() if v in p["members"]] for v in self.budgets}
        self.code = {e: compile(p["reward"].replace("^", "**"), e, "eval") for e, p in self.projects.items()}
        self.idle = {e: self.reward(e, {}) for e in self.projects}

    def reward(self, project, state):
        efforts = [np.asarray(state.get((project, v), 0), LONG) for v in self.projects[project]["members"]]
        names = {
            "efforts": efforts,
            "x": efforts[0],
            "y": efforts[-1],
            **self.projects[project]["parameters"],
        }
        return eval(self.code[project], {**_NAMES, **names})

    def rounding(self, project):
        """The error of a reward in which 1 is added to something small."""
        lossy = any(word in self.projects[project]["reward"] for word in ("exp", "log"))
        return 1e-18 * self.projects[project]["parameters"]["w"] * lossy

    def welfare(self, state):
        return sum(len(p["members"]) * self.reward(e, state) for e, p in self.projects.items())

    def groups(self, concept):
        teams = [self.budgets] if concept == "strong" else [p["members"] for p in self.projects.values()]
        sizes = range(1, {"nash": 1, "pairwise": 2}.get(concept, 4) + 1)
        found = {
            tuple(sorted(group)) for team in teams for k in sizes for group in itertools.combinations(team, k)
        }
        return sorted(
            (group for group in found if all(self.mine[v] for v in group)), key=lambda g: (len(g), g)
        )

    def splits(self, player, parts):
        """Return every way to spend the budget in so many equal parts."""
        choices = itertools.combinations_with_replacement(range(len(self.mine[player])), parts)
        return [
            np.bincount(c, minlength=len(self.mine[player])) * (self.budgets[player] / parts) for c in choices
        ]

    def strategies(self, player, state):
        """Add transfers of fractions, and of amounts that match somebody's effort or budget."""
        now = np.array([state.get((e, player), 0.0) for e in self.mine[player]])
        unspent = self.budgets[player] - math.fsum(now)
        sources = [*now, unspent if unspent > 1e-9 * self.budgets[player] else 0.0]
        matching, found = {1.0, 0.5, *state.values(), *self.budgets.values()}, [now, *self.splits(player, 4)]
        for (source, most), target in itertools.product(enumerate(sources), range(len(now))):
            amounts = {most * part for part in _FRACTIONS} | matching | {most - kept for kept in matching}
            for amount in sorted(
                amount for amount in amounts if 1e-8 * most < amount <= most and source != target
            ):
                if amount <= 1e-9 * self.budgets[player] and self._is_idle(state, player, source, amount):
                    continue
                found.append(
                    now + amount * (np.arange(len(now)) == target) - amount * (np.arange(len(now)) == source)
                )
        return np.unique(found, axis=0)

    def _is_idle(self, state, player, source, amount):
        """A minute amount that earns nothing where it is counts as none."""
        if source == len(self.mine[player]):
            return False
        e = self.mine[player][source]
        return self.reward(e, state) == self.reward(e, state | {(e, player): state[e, player] - amount})

    def surplus(self, state, movers, after, tolerance):
        """Return the least, over the movers, of the gain less the tolerance and rounding."""
        surpluses = []
        for player in movers:
            gain = scale = noise = 0
            for e in self.mine[player]:
                old, new = self.reward(e, state), self.reward(e, after)
                steps = [after.get((e, v), 0) - state.get((e, v), 0) for v in self.projects[e]["members"]]
                raised, lowered = _NAMES["max"](steps) > 0, _NAMES["min"](steps) < 0
                size, exchanged = np.maximum(old, new) - self.idle[e], raised & lowered
                # Without a kink, a reward changes with any effort, even where rounding hides that.
                kinked = any(word in self.projects[e]["reward"] for word in ("min", "max"))
                changed = np.where(
                    exchanged, abs(new - old) > 1e-15 * size, new != old if kinked else raised | lowered
                )
                gain, scale = gain + (new - old), np.maximum(scale, size * changed)
                rounding = 2e-14 * np.maximum(old, new) + self.rounding(e)
                noise = noise + (changed | exchanged) * rounding * (tolerance > 0)
            surpluses.append(gain - tolerance * scale - noise)
        return _NAMES["min"](surpluses)

    def deviation(self, state, concept, tolerance, rng):
        """Return some movers and their state, if a move that is tried beats the tolerance."""
        options = {player: self.strategies(player, state) for player in self.budgets if self.mine[player]}
        for movers in self.groups(concept):
            counts = [len(options[player]) for player in movers]
            if math.prod(counts) <= _MOST_MOVES:
                picks = np.indices(counts).reshape(len(counts), -1)
            else:
                picks = [rng.integers(count, size=_MOST_MOVES) for count in counts]
            moved = {
                (e, player): options[player][pick, at]
                for player, pick in zip(movers, picks, strict=True)
                for at, e in enumerate(self.mine[player])
            }
            surplus = self.surplus(state, movers, state | moved, tolerance)
            if surplus.max() > 0:
                return movers, state | {
                    key: float(efforts[surplus.argmax()]) for key, efforts in moved.items()
                }
        return None

    def grid_states(self, parts, most, rng):
        """Return states whose efforts are multiples of a part of the budget, as arrays of efforts."""
        state = {}
        for player in (player for player in self.budgets if self.mine[player]):
            splits = np.array(self.splits(player, parts))
            chosen = splits[rng.integers(len(splits), size=most)]
            state |= {(e, player): chosen[:, at] for at, e in enumerate(self.mine[player])}
        return state
