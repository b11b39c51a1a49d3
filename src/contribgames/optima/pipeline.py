"""Gives each component of a game to a method, and puts the answers together."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from contribgames.model.basis import Basis, basis_lines, weakest
from contribgames.model.components import Components
from contribgames.model.dispatch import Scope, dispatch
from contribgames.model.export.methods import Exportable
from contribgames.model.game import Game, checked_game
from contribgames.model.hypotheses import BASE_MODEL, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.results import Result, json_number
from contribgames.model.state import State
from contribgames.optima.half_integral import ASSIGNMENT, BOUNDED_MATCHING, WITHOUT_ODD_CYCLES
from contribgames.optima.matching.reduction import MATCHING
from contribgames.optima.method import BoundedSolution, Method, meets
from contribgames.optima.separable import LINEAR, SINGLE_PROJECT
from contribgames.runtime import limits
from contribgames.runtime.arrays import Bools
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.text import figure

_NEEDS_NO_EFFORT = Scope(BASE_MODEL | Hypothesis.CONSTANT)


@dataclass(frozen=True, repr=False)
class Optimum(Result, Exportable):
    """The best state found, and a bound that no state's welfare exceeds.

    Attributes
    ----------
    status
        "optimal" if `welfare` and `upper_bound` meet, to a millionth of the welfare above that of no
        effort. Otherwise "bounded": the greatest welfare lies between the two.
    welfare
        The sum of all players' utilities in `state`.
    upper_bound
        No state has a greater welfare. It is infinite if no bound is known.
    state
        The best state found.
    method
        The methods that were used, in words.
    reason
        What kept the welfare and the bound apart, such as the time limit; `None` if the state is optimal.
    notes
        What was assumed of the rewards without proof, one sentence each.
    basis
        What `upper_bound` rests on: "theorem", "bounds" or "solver". The first two are certain.
    """

    status: Literal["optimal", "bounded"]
    welfare: float
    upper_bound: float
    state: State
    method: str
    reason: str | None
    notes: tuple[str, ...]
    basis: Basis = "bounds"

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "basis": self.basis,
            "welfare": self.welfare,
            "upper_bound": json_number(self.upper_bound),
            "state": self.state.to_records(),
            "method": self.method,
            "reason": self.reason,
            "notes": list(self.notes),
        }

    def _lines(self) -> list[str]:
        if self.status == "optimal":
            verdict = [f"Optimal: the greatest welfare is {figure(self.welfare)}."]
        else:
            ends = f"{figure(self.welfare)} and {figure(self.upper_bound)}"
            verdict = [f"Bounded: the greatest welfare lies between {ends}.", str(self.reason)]
        return [*verdict, f"Method: {self.method}.", *basis_lines(self.basis), *self.notes]


def _direct_methods() -> Iterator[Method]:
    """Yield the methods in their order. Those that load Numba are imported only once they are reached."""
    yield from (LINEAR, SINGLE_PROJECT, MATCHING, ASSIGNMENT, WITHOUT_ODD_CYCLES)
    from contribgames.optima.dual_descent import DUAL_DESCENT

    yield DUAL_DESCENT
    from contribgames.optima.enumeration import ENUMERATIONS
    from contribgames.optima.packing_lp import PACKING_LP

    yield from (PACKING_LP, *ENUMERATIONS, BOUNDED_MATCHING)


def _methods() -> Iterator[Method]:
    yield from _direct_methods()
    from contribgames.optima.general_search import GENERAL_SEARCH

    yield GENERAL_SEARCH


def optimum(game: Game, *, time_limit: float | None = 60) -> Optimum:
    """Find a state of greatest welfare, the sum of all players' utilities.

    The state need not be an equilibrium. Each connected component is solved on its own, by the first
    method that suits its rewards.

    Parameters
    ----------
    game
        The game.
    time_limit
        Seconds for the whole call; `None` sets no limit. When they are up, the best state and bound so
        far are returned.

    Returns
    -------
    Optimum
        A state, its welfare, and an `upper_bound` that no state exceeds. The `status` is "optimal" if the
        two meet, and otherwise "bounded".

    Raises
    ------
    InputError
        If `game` is not a `Game`, or `time_limit` is not a positive number.

    Examples
    --------
    >>> import contribgames as cg
    >>> path = cg.Game.from_arrays([0, 1, 2], [1, 2, 3], reward="w*x*y", parameters={"w": [2, 3, 2]})
    >>> best = cg.optimum(path)
    >>> best.status, best.welfare
    ('optimal', 8.0)
    """
    indexed = checked_game(game)._indexed
    solution = optimise(indexed, Deadline.after(time_limit))
    net_welfare = indexed.payoffs.net_welfare(solution.efforts)
    closed = meets(net_welfare, solution.bound)
    return Optimum(
        "optimal" if closed else "bounded",
        indexed.payoffs.baseline_welfare + net_welfare,
        indexed.payoffs.baseline_welfare + max(net_welfare, solution.bound),
        State(game, solution.efforts),
        solution.method,
        None if closed else solution.stop_reason or limits.BOUND_NOT_MET_IN_TIME,
        game._assumptions,
        solution.basis,
    )


def optimise(game: IndexedGame, deadline: Deadline) -> BoundedSolution:
    """Return the best state and bound found by the deadline. It never raises `OutOfTime`."""
    finishing = limits.SECONDS_TO_FINISH_A_MEMBERSHIP * len(game.network.members)
    deadline = Deadline(deadline.end - min(finishing, deadline.remaining * limits.FINISHING.fraction))
    varying = game.restrict(np.flatnonzero(~_NEEDS_NO_EFFORT.projects(Components(game))))
    efforts, found, solutions = game.no_effort(), varying.game.no_effort(), []
    batches = _batches(Components(varying.game))
    for position, (method, chosen) in enumerate(batches, 1):
        part = varying.game.restrict(np.flatnonzero(chosen))
        turn = deadline.allot(limits.ALL if position == len(batches) else limits.EARLIER_BATCH)
        solutions.append(_solve(part.game, method, turn))
        found[part.memberships] = solutions[-1].efforts
    efforts[varying.memberships] = found
    names = "; ".join(dict.fromkeys(solution.method for solution in solutions))
    return BoundedSolution(
        efforts,
        sum((solution.bound for solution in solutions), 0.0),
        names or "no effort changes any reward",
        stop_reason=next((solution.stop_reason for solution in solutions if solution.stop_reason), None),
        basis=weakest(solution.basis for solution in solutions),
    )


def _batches(components: Components) -> list[tuple[Method | None, Bools]]:
    """Group the components by the first method that covers them. Those that have none come first."""
    left, usual = components.relevant, Scope(BASE_MODEL).covers(components)
    batches: list[tuple[Method | None, Bools]] = []
    for method, chosen in dispatch(_methods(), components):
        # A component outside the base model must not keep the later methods from the others.
        batches += [(method, group) for group in (chosen & usual, chosen & ~usual) if group.any()]
        left = left & ~chosen
    return [(None, left), *batches] if left.any() else batches


def _solve(game: IndexedGame, first: Method | None, deadline: Deadline) -> BoundedSolution:
    """Run a method, then the later ones while the bound is not met, and last the general search."""
    best, direct = None, deadline.allot(limits.DIRECT_OPTIMUM_METHODS)
    for method in itertools.dropwhile(lambda method: method is not first, _direct_methods()):
        if not direct.expired and (method is first or method.scope.covers_all(game)):
            best = _combined(game, best, method.run(game, direct))
            if best and best.final:
                return best
            if best and meets(game.payoffs.net_welfare(best.efforts), best.bound):
                break
    from contribgames.optima.general_search import GENERAL_SEARCH, search

    cut_short = first not in (None, GENERAL_SEARCH) and direct.expired
    if GENERAL_SEARCH.scope.covers_all(game):
        best = search(game, deadline, best)
    elif best is None or not meets(game.payoffs.net_welfare(best.efforts), best.bound):
        best = best or BoundedSolution(game.no_effort(), math.inf, "no method applies")
        best = replace(best, stop_reason=GENERAL_SEARCH.scope.refusal(game))
    return replace(best, stop_reason=None) if cut_short else best


def _combined(
    game: IndexedGame, one: BoundedSolution | None, other: BoundedSolution | None
) -> BoundedSolution | None:
    if one is None or other is None:
        return one or other
    better = max(other, one, key=lambda solution: game.payoffs.net_welfare(solution.efforts))
    tighter = min(one, other, key=lambda solution: solution.bound)
    return replace(better, bound=tighter.bound, basis=tighter.basis)
