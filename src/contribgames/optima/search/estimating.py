"""Good states and bounds for a game of any size, without a solver."""

import contextlib
from collections.abc import Iterator

import numpy as np

from contribgames.model.arena import Arena
from contribgames.optima.matching import best_matching
from contribgames.optima.search.ledger import Ledger
from contribgames.optima.search.moves import FEW_SWEEPS, granted, improve, marginal_prices
from contribgames.optima.search.relaxation import Relaxation
from contribgames.runtime.clock import Deadline, OutOfTime
from contribgames.runtime.ordering import descending

_FEW_PROJECTS = 20  # The solver finds good states for such a game sooner than a matching is compiled.
_MANY_SWEEPS = 1_000
_MOST_SECONDS_TO_SETTLE = 10.0


def estimate(original: Arena, ledger: Ledger, deadline: Deadline) -> None:
    """Improve the ledger of a game until its gap closes, the time is up, or the steps run out."""
    with contextlib.suppress(OutOfTime):
        for _ in _steps(original, ledger, deadline):
            if deadline.expired or ledger.is_met:
                return


def _steps(original: Arena, ledger: Ledger, deadline: Deadline) -> Iterator[None]:
    arena, network = ledger.arena, ledger.arena.network
    if not ledger.gains.any():
        ledger.consider(
            granted(arena, arena.no_effort(), network.seat_budgets(), descending(arena.rewards.full))
        )
    yield
    relaxation = Relaxation(ledger)
    prices = relaxation.adjust_prices(deadline.share(0.4))
    yield
    # The average demand suits concave rewards; the commonest demands and a matching suit convex ones.
    ledger.consider(
        improve(arena, arena.within_budgets(relaxation.average), deadline.share(0.15), FEW_SWEEPS)
    )
    yield
    usual = relaxation.average / np.maximum(relaxation.rates, 1e-300)[network.project_of]
    rounded = granted(arena, arena.no_effort(), usual, descending(relaxation.rates))
    ledger.consider(improve(arena, rounded, deadline.share(0.15), FEW_SWEEPS))
    yield
    relaxation.bound_at(prices, deadline.share(0.6))
    yield
    if network.project_count > _FEW_PROJECTS:
        matched = best_matching(original, deadline.share(0.3)).efforts
        ledger.consider(improve(arena, matched, deadline.share(0.2), FEW_SWEEPS))
        yield
    ledger.consider(
        improve(arena, ledger.efforts, deadline.share(0.7, _MOST_SECONDS_TO_SETTLE), _MANY_SWEEPS)
    )
    yield
    relaxation.bound_at(marginal_prices(arena, ledger.efforts, deadline), deadline)
