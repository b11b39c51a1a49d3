"""Works out everything that the report tells, within one time limit."""

from dataclasses import dataclass

from contribgames.equilibria.describe import Description, describe
from contribgames.equilibria.solution import Solution
from contribgames.equilibria.solve import solve
from contribgames.inefficiency.prices import prices_from
from contribgames.inefficiency.result import Prices
from contribgames.model.game import Game
from contribgames.optima import Optimum, optimum
from contribgames.runtime import limits, progress
from contribgames.runtime.deadline import Deadline
from contribgames.simulation import Simulation, simulate
from contribgames.stability.check import check
from contribgames.stability.verdict import Verdict

_TURNS = 200  # For each player and project, in a run that does not settle sooner.


@dataclass(frozen=True, eq=False)
class GameAnalysis:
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


def analyse(
    game: Game, *, concept: str, time_limit: float, tolerance: float, seed: int = 0, closest: bool = True
) -> GameAnalysis:
    """Each part gets a fraction of the time that is left, so that a hard one cannot starve the others."""
    deadline = Deadline.after(time_limit)

    def seconds(activity: str, allowance: limits.Allowance) -> float:
        progress.report(activity)
        return deadline.time_limit(allowance)

    limit = seconds("Solving", limits.REPORT_SOLVE)
    solution = solve(game, concept=concept, tolerance=tolerance, time_limit=limit, closest=closest)
    best = optimum(game, time_limit=seconds("Finding the optimum", limits.REPORT_OPTIMUM))
    limit = seconds("Checking the optimum", limits.REPORT_CHECK)
    verdict = check(game, best.state, concept=concept, tolerance=tolerance, time_limit=limit)
    # Without an equilibrium, best responses tend to stall, and only a fixed order shows a cycle.
    found = solution.status == "found"
    simulation = simulate(
        game,
        schedule="random" if found else "round-robin",
        moves="unilateral" if concept == "nash" else "best" if found else "better",
        seed=seed,
        max_rounds=_TURNS * (len(game.players) + len(game.projects)),
        time_limit=seconds("Simulating", limits.REPORT_SIMULATION),
        tolerance=tolerance,
    )
    if simulation.interrupted:
        raise KeyboardInterrupt
    prices = prices_from(solution, best, Deadline.after(seconds("Bounding the prices", limits.ALL)))
    return GameAnalysis(describe(game), solution, best, verdict, prices, simulation, time_limit)
