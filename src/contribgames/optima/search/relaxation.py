"""Bounds any game by selling effort at a price, instead of limiting it by budgets."""

import contextlib
from collections.abc import Iterator
from functools import partial

import numpy as np

from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.profiles import ceilings, outers
from contribgames.optima.search import surplus
from contribgames.optima.search.ledger import Ledger
from contribgames.optima.search.offer import Offer
from contribgames.optima.search.samples import Samples
from contribgames.rewards.bytecode import evaluator_for
from contribgames.rewards.curves import new_curves
from contribgames.rewards.expression import Expr
from contribgames.rewards.forms import Aggregator, OuterFunction
from contribgames.rewards.properties import CONVEX_VANISHING, Property
from contribgames.runtime import progress
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.deadline import Deadline, OutOfTime, in_chunks

_ROUNDS = 400
_FIRST_STEP, _LAST_STEP = 0.5, 0.001  # Of a price's logarithm, where demand misses by a whole budget.
_LONG_IDLE = 12
_SETTLING = 0.3  # The first part of the rounds, whose demands say little.
_COARSE, _SCANS = 1 / 4, (1 / 3, 1 / 6, 1 / 16, 1 / 64, 1 / 256)
_MOST_FOR_CORNERS, _MOST_MEMBERS = 8, 100
_ACTIVITY = "Bounding the welfare"


def _separates(shape: Expr) -> bool:
    """Say whether a shape is a sum of terms that each depend on one effort."""
    if shape.op == "add":
        return all(map(_separates, shape.args))
    if shape.op == "all_sum":
        return not any(node.op.startswith("all_") for node in shape.args[0].nodes())
    return shape.variables in (set(), {"x"}, {"y"})


def _kinds(game: IndexedGame) -> Ints:
    """Say how each project's surplus is bounded; -1 if only by its greatest gain."""
    rewards, sizes = game.rewards, game.network.sizes
    inner = np.array([int(form.aggregator) for form in rewards.forms])[rewards.form_of]
    separable = np.array([_separates(form.shape) for form in rewards.forms])[rewards.form_of]
    rules = (
        (-1, ~rewards.have(Property.NONDECREASING)),
        (surplus.LEAST, rewards.have(Property.OF_MINIMUM)),
        (surplus.GREATEST, rewards.have(Property.OF_MAXIMUM)),
        (surplus.ALL_OR_NONE, rewards.have(CONVEX_VANISHING)),
        (surplus.CORNERS, rewards.have(Property.CONVEX) & (sizes <= _MOST_FOR_CORNERS)),
        (-1, sizes > _MOST_MEMBERS),
        (surplus.SUM, inner == Aggregator.SUM),
        (surplus.PRODUCT, (inner == Aggregator.PRODUCT) & (outers(rewards) != OuterFunction.OTHER)),
        (surplus.SEPARABLE, separable),
        (surplus.PAIR, sizes == 2),
    )
    return np.select([holds for _, holds in rules], [kind for kind, _ in rules], -1)


class Relaxation:
    """Tightens a ledger's bounds. `average` is the recent demand, and `rates` how often there was any."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, game = ledger, ledger.game
        self._network = network = game.network
        kinds, budgets = _kinds(game), network.budgets[network.members]
        self._evaluator, self._ceilings = (
            evaluator_for(game.rewards, network.starts, game.no_effort()),
            ceilings(game),
        )
        scratch = (new_curves(1), np.zeros(_MOST_MEMBERS), np.zeros(1, np.int64))
        self._offer = Offer(game.no_effort(), budgets, kinds, self._ceilings.copy(), *scratch)
        self._priced = np.flatnonzero(kinds >= 0)
        self.average, self.rates = game.no_effort(), np.zeros(network.project_count)

    def _ask(self, projects: Ints, coarseness: float, deadline: Deadline) -> None:
        step = partial(surplus.bound_surpluses, self._evaluator, self._offer, coarseness)
        in_chunks(step, projects, deadline, _ACTIVITY)

    def _set_prices(self, prices: Floats) -> None:
        np.take(prices, self._network.members, out=self._offer.prices)
        self._offer.surpluses[:] = self._ceilings

    def _tighten(self, prices: Floats) -> None:
        self._ledger.tighten(self._ledger.totals(self._offer.surpluses, prices * self._network.budgets))

    def bound_at(self, prices: Floats, deadline: Deadline) -> None:
        """Scan ever more finely. A scan that is cut short still counts as far as it came."""
        self._set_prices(prices)
        with contextlib.suppress(OutOfTime):
            for coarseness in _SCANS:
                self._ask(self._priced, coarseness, deadline)
        self._tighten(prices)

    def adjust_prices(self, deadline: Deadline) -> Floats:
        """Raise the prices of effort that is short and lower the others, in ever smaller steps."""
        network, demands, game = self._network, self._evaluator.efforts, self._ledger.game
        budgets = np.where(network.budgets > 0, network.budgets, 1.0)
        prices = np.zeros(network.player_count)
        np.maximum.at(prices, network.members, (game.rewards.full_reward / network.sizes)[network.project_of])
        prices, share, idle_rounds = prices / budgets, 1.0, np.zeros(network.player_count)
        slow = (network.sizes == 2) & np.isin(self._offer.kinds, (-1, surplus.PAIR, surplus.SEPARABLE))
        asked = self._priced[~slow[self._priced]]
        with contextlib.suppress(OutOfTime):
            samples = Samples(game, np.flatnonzero(slow), deadline)
            for stage, stride in _stages(deadline):
                self._set_prices(prices)
                self._ask(asked, _COARSE, deadline)
                samples.demand(self._offer.prices, self._offer.budgets, demands)
                if stage > _SETTLING:
                    self._tighten(prices)
                    self.average += share * (demands - self.average)
                    self.rates += share * ((network.min_by_project(-demands) < 0) - self.rates)
                    share = max(share / (1 + share), min(1.0, 5 * stride))
                excess = network.sum_by_player(demands) / budgets - 1
                idle_rounds = np.where(excess < 0, idle_rounds + 1, 0)
                prices *= np.exp(np.minimum(_step_sizes(stage, idle_rounds) * excess, 1.0))
        return prices


def _step_sizes(stage: float, idle_rounds: Floats) -> Floats:
    """Effort that has long been left over is probably worth nothing, so its price falls ever faster."""
    step = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** stage
    sizes: Floats = np.minimum(step * np.maximum(idle_rounds - _LONG_IDLE, 1) ** 2, 1.0)
    return sizes


def _stages(deadline: Deadline) -> Iterator[tuple[float, float]]:
    """Go from 0 to 1 in even strides, or in longer ones where the time would not suffice."""
    stage, stride = 0.0, 1 / _ROUNDS
    while stage < 1 and not deadline.expired:
        progress.report(_ACTIVITY, stage, 1.0)
        before = deadline.remaining
        yield stage, stride
        spent = 1 - deadline.remaining / before if 0 < before < np.inf else 0.0
        stride = max(1 / _ROUNDS, (1 - stage) * spent)
        stage += stride
