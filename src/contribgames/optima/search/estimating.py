"""Good states and bounds for a game of any size, without a solver."""

import contextlib
from collections.abc import Iterator

import numpy as np

from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.matching import best_matching
from contribgames.optima.search.ledger import Ledger
from contribgames.optima.search.moves import FEW_SWEEPS, granted, improve, marginal_prices
from contribgames.optima.search.relaxation import Relaxation
from contribgames.runtime import limits
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.runtime.sorting import descending

_FEW_PROJECTS = 20  # The solver finds good states for such a game sooner than a matching is compiled.
_MANY_SWEEPS = 1_000


def estimate(original: IndexedGame, ledger: Ledger, deadline: Deadline) -> None:
    """Improve the ledger of a game until its gap closes, the time is up, or the steps run out."""
    with contextlib.suppress(OutOfTime):
        for _ in _steps(original, ledger, deadline):
            if deadline.expired or ledger.is_met:
                return


def _steps(original: IndexedGame, ledger: Ledger, deadline: Deadline) -> Iterator[None]:
    game, network = ledger.game, ledger.game.network
    if not ledger.gains.any():
        ledger.consider(
            granted(game, game.no_effort(), network.upper_bounds(), descending(game.rewards.full_reward))
        )
    yield
    relaxation = Relaxation(ledger)
    prices = relaxation.adjust_prices(deadline.allot(limits.SUBGRADIENT_METHOD))
    yield
    # The average demand suits concave rewards; the commonest demands and a matching suit convex ones.
    ledger.consider(
        improve(
            game, game.within_budgets(relaxation.average), deadline.allot(limits.ROUNDED_START), FEW_SWEEPS
        )
    )
    yield
    usual = relaxation.average / np.maximum(relaxation.rates, 1e-300)[network.project_of]
    rounded = granted(game, game.no_effort(), usual, descending(relaxation.rates))
    ledger.consider(improve(game, rounded, deadline.allot(limits.ROUNDED_START), FEW_SWEEPS))
    yield
    relaxation.bound_at(prices, deadline.allot(limits.LAGRANGIAN_BOUND))
    yield
    if network.project_count > _FEW_PROJECTS:
        matched = best_matching(original, deadline.allot(limits.MATCHING_AS_START)).efforts
        ledger.consider(improve(game, matched, deadline.allot(limits.LOCAL_SEARCH), FEW_SWEEPS))
        yield
    ledger.consider(improve(game, ledger.efforts, deadline.allot(limits.LONG_LOCAL_SEARCH), _MANY_SWEEPS))
    yield
    relaxation.bound_at(marginal_prices(game, ledger.efforts, deadline), deadline)
