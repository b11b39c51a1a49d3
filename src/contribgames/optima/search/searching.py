"""The order of the search: bounds and good states first, then the solver for the components left open."""

import math

import numpy as np

from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.attempt import Attempt
from contribgames.optima.menus import has_menus, menu_lengths
from contribgames.optima.profiles import counted_by_members
from contribgames.optima.search.anything import solve_anything
from contribgames.optima.search.choices import solve_choices
from contribgames.optima.search.estimating import estimate
from contribgames.optima.search.ledger import Ledger
from contribgames.optima.search.moves import FEW_SWEEPS, improve
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Ints, groups_of
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.solvers.minlp import NumericalTrouble

_TOO_LARGE = "A component is too large for the exact search."
_TROUBLE = "The solver's precision did not suffice to close the gap."


def search(game: IndexedGame, start: Attempt | None, deadline: Deadline) -> Attempt:
    """Go on from another method's attempt, if there is one, until the bound is met or nothing helps."""
    ledger = Ledger(counted_by_members(game), start)
    if not ledger.is_met:
        ledger.methods.append("local search with a bound from prices")
        estimate(game, ledger, deadline.allot(limits.HEURISTICS))
    obstacle = (
        None
        if ledger.is_met or deadline.expired
        else _solve_open_parts(ledger, deadline.allot(limits.GLOBAL_SOLVER))
    )
    if not deadline.expired:
        ledger.consider(improve(ledger.game, ledger.efforts, deadline, FEW_SWEEPS))
    method = ", then ".join(dict.fromkeys(ledger.methods))
    return Attempt(ledger.efforts, ledger.upper_gain, method, obstacle=obstacle)


def _solve_open_parts(ledger: Ledger, deadline: Deadline) -> str | None:
    """Give the open components to the solver, the smallest first. Return the obstacle, if time was none."""
    sizes, with_menus = ledger.game.network.sizes, has_menus(ledger.components)
    loads = np.where(
        with_menus,
        menu_lengths(ledger.game) * sizes / limits.LARGEST_OPTIMUM_IP,
        sizes / limits.LARGEST_OPTIMUM_MINLP,
    )
    fits, unmet = ledger.totals(loads)[ledger.labels] <= 1, ledger.is_open()
    chosen = np.flatnonzero(unmet & fits)
    waiting = sorted((chosen[group] for group in groups_of(ledger.labels[chosen])), key=len)
    for glancing in (True, False) if len(waiting) > 1 else (False,):
        unfinished = []
        for done, projects in enumerate(waiting):
            if deadline.expired or ledger.is_met:
                return None
            progress.report("Searching for the optimum", done, len(waiting))
            own = (
                deadline.allot(limits.FIRST_TRY_OF_A_COMPONENT)
                if glancing
                else deadline.split(len(waiting) - done)
            )
            if not _solve(ledger, projects, with_menus[projects[0]], own):
                unfinished.append(projects)
        waiting = unfinished
    return _TOO_LARGE if (unmet & ~fits).any() else None if waiting else _TROUBLE


def _solve(ledger: Ledger, projects: Ints, with_menus: bool, deadline: Deadline) -> bool:
    """Give a component to the solver, and say whether it had time enough."""
    part = ledger.game.restrict(projects)
    ledger.methods.append("integer programming" if with_menus else "global optimisation")
    unit = float(np.abs(part.game.rewards.full_reward).max())
    try:
        outcome, efforts = (solve_choices if with_menus else solve_anything)(part.game, unit, deadline)
    except (OutOfTime, NumericalTrouble) as error:
        return isinstance(error, NumericalTrouble)
    if efforts is not None and not with_menus:
        efforts = improve(part.game, efforts, deadline, FEW_SWEEPS)
    ledger.record(part, efforts, outcome.bound if outcome.status != "infeasible" else math.inf)
    return outcome.status != "stopped"
