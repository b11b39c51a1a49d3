"""The order of the search: bounds and good states first, then the solver for the components left open."""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from contribgames.model.arena import Arena
from contribgames.optima.attempt import Attempt, meets
from contribgames.optima.matching import best_matching
from contribgames.optima.profiles import counted_by_members
from contribgames.optima.search.anything import solve_anything
from contribgames.optima.search.ledger import Ledger
from contribgames.optima.search.menus import has_menus, solve_menus
from contribgames.optima.search.moves import granted, improve, marginal_prices
from contribgames.programs.program import NumericalTrouble
from contribgames.runtime import progress
from contribgames.runtime.arrays import Floats, Ints, groups_of
from contribgames.runtime.clock import Deadline, OutOfTime

_TINY_GAME = 30  # Seats.
_GLANCE = 0.5  # Seconds.
_BATCH = 200  # Projects of small components that share one integer program.
_MOST_SEATS = {True: 60_000, False: 4_000}  # With menus and without; beyond this the solver gets nowhere.
_FEW_SWEEPS, _MANY_SWEEPS = 10, 1_000

_TOO_LARGE = "A component is too large for the exact search, and more time would not change that."
_TROUBLE = "The solver's precision did not suffice to close the gap."


def search(arena: Arena, start: Attempt | None, deadline: Deadline) -> Attempt:
    """Go on from another method's attempt, if there is one, until the bound is met or nothing helps."""
    return _Search(arena, start, deadline).run()


class _Search:
    def __init__(self, arena: Arena, start: Attempt | None, deadline: Deadline) -> None:
        self.original, self.arena, self.deadline = arena, counted_by_members(arena), deadline
        self.ledger, self.known_bound = Ledger(self.arena), start.upper_gain if start else math.inf
        self.methods = [start.method] if start else []
        self.obstacle: str | None = None
        if start:
            self.ledger.consider(start.efforts)

    @property
    def upper_gain(self) -> float:
        return min(self.known_bound, self.ledger.upper_gain)

    @property
    def is_open(self) -> bool:
        return not meets(float(self.ledger.gains.sum()), self.upper_gain)

    def run(self) -> Attempt:
        if len(self.arena.network.members) <= _TINY_GAME and has_menus(self.ledger.components).all():
            self._solve_open_parts(self.deadline.share(0.5), math.inf)
        if self.is_open:
            self._estimate(self.deadline.share(0.9))
        for seconds in (_GLANCE, math.inf):
            if self.is_open:
                self._solve_open_parts(self.deadline.share(0.95), seconds)
        efforts = improve(self.arena, self.ledger.efforts, self.deadline, _FEW_SWEEPS)
        self.ledger.consider(efforts)
        method = ", then ".join(dict.fromkeys(self.methods))
        return Attempt(self.ledger.efforts, self.upper_gain, method, True, self.obstacle)

    def _estimate(self, deadline: Deadline) -> None:
        from contribgames.optima.search.relaxation import Relaxation

        self.methods.append("local search with a bound from prices")
        arena, ledger, relaxation = self.arena, self.ledger, Relaxation(self.ledger)
        by_worth = np.argsort(-arena.rewards.full, kind="stable")
        ledger.consider(granted(arena, arena.no_effort(), arena.network.seat_budgets(), by_worth))
        prices = relaxation.adjust_prices(deadline.share(0.35))
        for left, efforts in zip((6, 5, 4), self._starts(relaxation.average, relaxation.rates), strict=False):
            ledger.consider(improve(arena, efforts, deadline.share(1 / left), _FEW_SWEEPS))
        relaxation.bound_at(prices, deadline.share(0.7))
        ledger.consider(improve(arena, ledger.efforts, deadline.share(0.7, 10.0), _MANY_SWEEPS))
        with contextlib.suppress(OutOfTime):
            relaxation.bound_at(marginal_prices(arena, ledger.efforts, deadline), deadline)

    def _starts(self, average: Floats, rates: Floats) -> Iterator[Floats]:
        """The average demand suits concave rewards; the commonest demands and a matching suit convex ones."""
        arena, network = self.arena, self.arena.network
        yield arena.within_budgets(average)
        usual = average / np.maximum(rates, 1e-300)[network.project_of]
        yield granted(arena, arena.no_effort(), usual, np.argsort(-rates, kind="stable"))
        if self.deadline.remaining > 1e-6 * len(network.members):
            yield best_matching(self.original, self.deadline.share(0.1)).efforts

    def _solve_open_parts(self, deadline: Deadline, seconds_each: float) -> None:
        self.obstacle, out_of_time = None, False
        groups = self._open_groups()
        if len(groups) == 1 and seconds_each < math.inf:
            return
        for done, (projects, with_menus) in enumerate(groups):
            if deadline.expired:
                out_of_time = True
                break
            progress.report("Searching for the optimum", done, len(groups))
            own = (
                deadline.share(1.0, seconds_each)
                if seconds_each < math.inf
                else deadline.share(1 / (len(groups) - done))
            )
            out_of_time |= not self._solve(projects, with_menus, own)
        if out_of_time and self.obstacle != _TOO_LARGE:
            self.obstacle = None

    def _open_groups(self) -> list[tuple[Ints, bool]]:
        """Return the open components that the solver can take, the smallest first; small menus in batches."""
        ledger, sizes = self.ledger, self.arena.network.sizes
        with_menus, seats = has_menus(ledger.components), ledger.totals(sizes.astype(float))[ledger.labels]
        fits, unmet = seats <= np.where(with_menus, _MOST_SEATS[True], _MOST_SEATS[False]), ledger.is_open()
        if (unmet & ~fits).any():
            self.obstacle = _TOO_LARGE
        small = with_menus & (seats <= _BATCH)
        batched = np.flatnonzero(unmet & small)
        # A batch holds components of like worth, so that none is lost in the solver's tolerance.
        worths = np.floor(np.log10(np.maximum(ledger.bounds[ledger.labels[batched]], 1e-300)))
        batched, worths = (
            values[np.lexsort((ledger.labels[batched], worths))] for values in (batched, worths)
        )
        opening = np.flatnonzero(np.diff(ledger.labels[batched], prepend=-1))
        cuts = opening[1:][(np.diff(opening // _BATCH) != 0) | (np.diff(worths[opening]) != 0)]
        groups = [np.sort(batch) for batch in np.split(batched, cuts) if len(batch)]
        single = np.flatnonzero(unmet & fits & ~small)
        groups += sorted((single[group] for group in groups_of(ledger.labels[single])), key=len)
        return [(projects, bool(with_menus[projects[0]])) for projects in groups]

    def _solve(self, projects: Ints, with_menus: bool, deadline: Deadline) -> bool:
        """Give some components to the solver, and say whether it had time enough."""
        part = self.arena.part(projects)
        self.methods.append("integer programming" if with_menus else "global optimisation")
        unit = float(np.abs(part.arena.rewards.full).max())
        try:
            outcome, efforts = (solve_menus if with_menus else solve_anything)(part.arena, unit, deadline)
        except OutOfTime:
            return False
        except NumericalTrouble:
            self.obstacle = self.obstacle or _TROUBLE
            return True
        if efforts is not None and not with_menus:
            efforts = improve(part.arena, efforts, self.deadline.share(0.1), _FEW_SWEEPS)
        self.ledger.record(part, efforts, outcome.bound if outcome.status != "infeasible" else math.inf)
        if outcome.status != "stopped" and self.ledger.is_open(projects).any():
            self.obstacle = self.obstacle or _TROUBLE
        return outcome.status != "stopped"
