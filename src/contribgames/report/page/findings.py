"""Works out everything that the report tells, within one time limit."""

from dataclasses import dataclass

from contribgames.dynamics import Simulation, simulate
from contribgames.equilibria.description import Description, describe
from contribgames.equilibria.solution import Solution
from contribgames.equilibria.solving import solve
from contribgames.model.game import Game
from contribgames.optima import Optimum, optimum
from contribgames.pricing.bounding import prices_from
from contribgames.pricing.result import Prices
from contribgames.runtime import progress
from contribgames.runtime.clock import Deadline
from contribgames.stability.checking import check
from contribgames.stability.verdict import Verdict

_LEAST_SECONDS = 1e-3  # Even when time is up, a part says what it knows at once.
_SECONDS_TO_ILLUSTRATE = 5.0
_TURNS = 200  # For each player and project, in a run that does not settle sooner.


@dataclass(frozen=True, eq=False)
class Findings:
    description: Description
    solution: Solution
    optimum: Optimum
    optimum_verdict: Verdict
    prices: Prices
    simulation: Simulation
    time_limit: float

    @property
    def game(self) -> Game:
        return self.solution.game


def investigate(game: Game, *, concept: str, time_limit: float, tolerance: float, seed: int = 0) -> Findings:
    """Each part gets a share of the time that is left, so that a hard one cannot starve the others."""
    deadline = Deadline.after(time_limit)

    def seconds(activity: str, share: float, at_most: float = float("inf")) -> float:
        progress.report(activity)
        return max(_LEAST_SECONDS, deadline.share(share, at_most).remaining)

    solution = solve(game, concept=concept, tolerance=tolerance, time_limit=seconds("Solving", 0.45))
    best = optimum(game, time_limit=seconds("Finding the optimum", 0.5))
    limit = seconds("Checking the optimum", 0.15, _SECONDS_TO_ILLUSTRATE)
    verdict = check(game, best.state, concept=concept, tolerance=tolerance, time_limit=limit)
    # Without an equilibrium, best responses tend to stall, and only a fixed order shows a cycle.
    found = solution.status == "found"
    simulation = simulate(
        game,
        schedule="random" if found else "round-robin",
        moves="unilateral" if concept == "nash" else "best" if found else "better",
        seed=seed,
        max_rounds=_TURNS * (len(game.players) + len(game.projects)),
        time_limit=seconds("Simulating", 0.25, _SECONDS_TO_ILLUSTRATE),
        tolerance=tolerance,
    )
    if simulation.interrupted:
        raise KeyboardInterrupt
    prices = prices_from(solution, best, Deadline.after(seconds("Bounding the prices", 1.0)))
    return Findings(describe(game), solution, best, verdict, prices, simulation, time_limit)
