"""Asks every question of one random game and of a rewritten twin, and holds the answers to brute force."""

import collections
import copy
import random
import re
from dataclasses import dataclass, field

import numpy as np

import contribgames as cg
from benchmarks.small_games import small_game
from contribgames.equilibria.pipeline import find_equilibrium
from contribgames.runtime.deadline import Deadline
from contribgames.stability.verify import StabilityCriterion
from tests.metamorphic.brute_force import BruteForce

TOLERANCE = 1e-6
_SPELLINGS = {
    "x*y": "(y*x+x*y)/2",
    "x+y": "2*mean(efforts)",
    "x^2+y^2": "sum(efforts^2)",
    "min(x,y)": "(-max(-x,-y))",
    "max(x,y)": "max(efforts)",
    "sqrt(": "(0.5+0.5)*sqrt(0+",
    "log(1+": "log1p(",
    "sum(efforts)": "(sum(2*efforts)/2)",
    "prod(efforts)": "prod(sqrt(efforts))^2",
}


@dataclass
class Twin:
    """The same game told another way. Its welfare is `factor` times the original's, plus `extra`."""

    document: dict
    factor: float = 1.0
    stretch: float = 1.0
    prefix: str = ""
    extra: dict = field(default_factory=dict)

    def state(self, state):
        return {(e, self.prefix + v): effort * self.stretch for (e, v), effort in state.items()} | self.extra

    def original(self, state):
        kept = {key: effort for key, effort in state.items() if key not in self.extra}
        return {(e, v.removeprefix(self.prefix)): effort / self.stretch for (e, v), effort in kept.items()}


def _rescaled(factor):
    def change(twin, _):
        twin.factor = factor
        for project in twin.document["projects"]:
            project["parameters"]["w"] *= factor

    return change


def _stretched(stretch):
    def change(twin, _):
        twin.stretch = stretch
        for player in twin.document["players"]:
            player["budget"] *= stretch
        for project in twin.document["projects"]:
            project["reward"] = re.sub(r"\b(x|y|efforts)\b", rf"(\1/{stretch!r})", project["reward"])

    return change


def _renamed(twin, rng):
    twin.prefix = "renamed "
    for player in twin.document["players"]:
        player["id"] = twin.prefix + player["id"]
    for project in twin.document["projects"]:
        project["members"] = [
            twin.prefix + v for v in rng.sample(project["members"], len(project["members"]))
        ]
    rng.shuffle(twin.document["players"])
    rng.shuffle(twin.document["projects"])


def _respelled(twin, _):
    # A sum of efforts is respelled only where it stands whole, lest precedence change its meaning.
    pattern = "|".join(
        rf"(?<=\(){re.escape(old)}(?=\))" if "+y" in old else re.escape(old) for old in _SPELLINGS
    )
    for project in twin.document["projects"]:
        project["reward"] = re.sub(pattern, lambda found: _SPELLINGS[found[0]], project["reward"])


def _with_a_huge_component(twin, rng):
    twin.document["players"] += [{"id": name, "budget": 1e6} for name in "pq"]
    reward = rng.choice(["1e20*x*y", "1e25*log(1+x+y)", "1e15*(x*y+x+y)"])
    twin.document["projects"].append({"id": "huge", "members": ["p", "q"], "reward": reward})
    twin.extra = {("huge", "p"): 1e6, ("huge", "q"): 1e6}


CHANGES = {
    "rewards times 1e9": _rescaled(1e9),
    "rewards times 1e-9": _rescaled(1e-9),
    "efforts times 1e9": _stretched(1e9),
    "efforts times 1e-9": _stretched(1e-9),
    "renamed and reordered": _renamed,
    "written another way": _respelled,
    "beside a huge component": _with_a_huge_component,
}


def efforts_in(records):
    return {(row["project"], row["player"]): row["effort"] for row in records}


class Trial:
    """`counts` tallies the answers, and `faults` says what is wrong with any."""

    def __init__(self, seed, awkward, seconds, change=None):
        self.document, self.concept = small_game(seed, awkward)
        self.change = change or list(CHANGES)[seed % len(CHANGES)]
        self.twin = Twin(copy.deepcopy(self.document))
        CHANGES[self.change](self.twin, random.Random(seed))
        self.views = [(view, cg.Game.from_dict(view.document)) for view in (Twin(self.document), self.twin)]
        self.brute_force, self.rng = BruteForce(self.document), np.random.default_rng(seed)
        self.options = {"concept": self.concept, "time_limit": seconds}
        self.counts, self.faults, self.open = collections.Counter(), [], []
        self.equilibria = []  # States that passed the check and brute force.

    def run(self, with_optimum=True, with_prices=True):
        solutions = self.ask_solve()
        if with_optimum:
            self.ask_optimum()
        corners = self.brute_force.grid_states(self.rng.choice((1, 1, 2)), 3, self.rng)
        states = [{key: float(efforts[at]) for key, efforts in corners.items()} for at in range(3)]
        for state in ({}, *states, *self.equilibria[:1], *map(self.nash_equilibrium_from, states[:1])):
            self.ask_check(state)
        if with_prices:
            self.ask_prices()
        exact = [state for state in self.equilibria if "none" in solutions and self.is_exact(state)]
        self.expect(not exact, f"solve said {solutions}, but this is an equilibrium: {exact[:1]}")
        return self

    def expect(self, holds, fault):
        self.faults += [] if holds else [fault]

    def tally(self, question, answer):
        self.counts[question, answer["status"]] += 1
        if answer["status"] in ("unknown", "bounded"):
            self.open.append(f"{question} {answer['status']}: {answer['reason']}")
        return answer

    def is_exact(self, state):
        """A state within the tolerance may exist beside a true "none", so nothing at all may pay."""
        return self.brute_force.deviation(state, self.concept, 1e-13, self.rng) is None

    def confirm_stable(self, state, source):
        if state in self.equilibria:
            return
        move = self.brute_force.deviation(state, self.concept, 1.01 * TOLERANCE, self.rng)
        self.expect(move is None, f"{source} calls {state} stable, but {move} pays")
        self.equilibria += [] if move else [state]

    def nash_equilibrium_from(self, state):
        """Only groups can upset it, which is the hard case of the check."""
        game = self.views[0][1]
        run = cg.simulate(
            game, start=self.state_in(game, state), moves="unilateral", time_limit=1, max_rounds=200
        )
        return efforts_in(run.state.to_records())

    @staticmethod
    def state_in(game, state):
        return cg.State.from_records(
            game, [{"project": e, "player": v, "effort": x} for (e, v), x in state.items()]
        )

    def ask_check(self, state):
        statuses = set()
        for view, game in self.views:
            verdict = self.tally(
                "check", cg.check(game, self.state_in(game, view.state(state)), **self.options).to_dict()
            )
            statuses.add(verdict["status"])
            for deviation in verdict["deviations"]:
                movers = [player.removeprefix(view.prefix) for player in deviation["players"]]
                moved = dict.fromkeys([key for key in state if key[1] in movers], 0.0)
                after = state | moved | view.original(efforts_in(deviation["state"]))
                pays = view.stretch != 1 or self.brute_force.surplus(state, movers, after, 0) > 0
                self.expect(pays, f"from {state}, the move of {movers} to {after} does not pay")
        if "stable" in statuses:
            self.confirm_stable(state, "check")
        if {"stable", "unstable"} <= statuses:  # Between half the tolerance and all of it, either is right.
            game, wider = self.views[0][1], self.options | {"tolerance": 4 * TOLERANCE}
            again = [
                cg.check(game, self.state_in(game, view.state(state)), **wider).status
                for view, game in self.views
            ]
            self.expect("unstable" not in again, f"{self.change} changes the verdict on {state}")

    def ask_solve(self):
        statuses = []
        for view, game in self.views:
            solution = self.tally("solve", find(game, self.options))
            statuses.append(solution["status"])
            if solution["status"] == "found":
                self.confirm_stable(view.original(efforts_in(solution["state"])), "solve")
        return statuses

    def ask_optimum(self):
        best = float(self.brute_force.welfare(self.brute_force.grid_states(4, 3_000, self.rng)).max())
        for view, game in self.views:
            answer = self.tally("optimum", cg.optimum(game, time_limit=self.options["time_limit"]).to_dict())
            welfare = float(self.brute_force.welfare(view.original(efforts_in(answer["state"]))))
            slack = 4e-6 * max(best, welfare) + 100 * sum(
                map(self.brute_force.rounding, self.brute_force.projects)
            )
            self.expect(float(answer["upper_bound"]) / view.factor >= best - slack, f"{best} beats {answer}")
            self.expect(answer["status"] != "optimal" or welfare >= best - slack, f"{best} beats {answer}")
            best = max(best, welfare)

    def ask_prices(self):
        answers = []
        for view, game in self.views:
            answers.append(self.tally("prices", cg.prices(game, **self.options).to_dict()))
            for state in filter(None, (answers[-1]["worst_state"], answers[-1]["best_state"])):
                self.confirm_stable(view.original(efforts_in(state)), "prices")
        for (view, _), answer in zip(self.views, answers, strict=True):
            for state in self.equilibria if answer["worst"] and not view.extra else ():
                welfare = float(self.brute_force.welfare(state)) * view.factor
                inside = answer["worst"]["lower"] * 0.99 <= welfare <= float(answer["best"]["upper"]) * 1.01
                self.expect(
                    inside or not self.is_exact(state), f"{state} has welfare {welfare}, outside {answer}"
                )


def find(game, options):
    """Return the verdict of `solve`, without its search for the most stable state."""
    criterion = StabilityCriterion(options["concept"], TOLERANCE)
    return find_equilibrium(game, criterion, Deadline.after(options["time_limit"]))[0].to_dict()
