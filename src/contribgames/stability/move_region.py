"""Sets of moves of a group, by the scale of each mover and by a box of efforts.

A mover whose scale is at most s leaves every payoff above s as it is: that payoff is *held*. Holding takes
effort, so less is left for the other projects, and their rewards range over less. That is what lets the
solver see a small gain beside a huge payoff.

Correctness: under a nondecreasing reward, a held payoff needs at least the effort that it would need if all
other movers gave their most. Other rewards narrow nothing. A mover who raises no effort helps nobody, so
its partners' move is found without it.

Cost: a bisection for each held membership, in a few rounds.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from contribgames.model.hypotheses import Hypothesis
from contribgames.model.tolerance import NOISE, RESOLUTION, ROUNDING
from contribgames.responses.workspace import GameArrays, Knapsack, load_item
from contribgames.rewards.curves import value
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import in_chunks
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK
from contribgames.solvers.effort_box import EffortBox
from contribgames.stability.deviation_problem import DeviationProblem
from contribgames.stability.moves import Move, evaluate_move, resolutions_on

_ROUNDS = 6


@dataclass(frozen=True, eq=False)
class MoveRegion:
    """The moves of `players` whose efforts lie in the `box`, and whose scales between `least` and `most`.

    The box covers the players' `memberships`. A `most` of 0 says that the mover holds all that pays it now,
    so that any gain from another project counts. If `all_move` is false, any two or more may move.
    The payoffs on the memberships that are `pinned` are held whatever the scales. A gain up to a mover's
    entry in `unseen` is left out, and `reach` is the box's high end before any split.
    """

    problem: DeviationProblem
    players: Ints
    memberships: Ints
    box: EffortBox
    least: Floats
    most: Floats
    all_move: bool
    pinned: Bools
    unseen: Floats
    reach: Floats | None = None

    @classmethod
    def whole(cls, problem: DeviationProblem, players: Ints, all_move: bool = True) -> "MoveRegion":
        network, count = problem.game.network, len(players)
        memberships = network.memberships_of(players)
        high = np.maximum(network.upper_bounds(memberships), problem.efforts[memberships])
        box = EffortBox(np.zeros(len(memberships)), high)
        scales = np.zeros(count), np.full(count, math.inf)
        return cls(
            problem, players, memberships, box, *scales, all_move, np.zeros(len(high), bool), np.zeros(count)
        )

    @cached_property
    def mover_of(self) -> Ints:
        """Each membership's place among the `players`."""
        first = self.problem.game.network.memberships_by_player[0]
        return np.repeat(np.arange(len(self.players)), first[self.players + 1] - first[self.players])

    @cached_property
    def rows(self) -> Ints:
        return self.problem.game.payoffs.row_of[self.memberships]

    @cached_property
    def paid(self) -> Floats:
        """The size of each membership's net payoff now."""
        return np.abs(self.problem.net_rewards[self.rows])

    @cached_property
    def held(self) -> Bools:
        held = self.pinned | (self.paid > self.most[self.mover_of])
        return np.isin(self.rows, self.rows[held]) if self.all_move else held

    @property
    def least_paid(self) -> Floats:
        """For each player, the least payoff that it may change, other than 0: then a bound on its scale."""
        least = np.full(len(self.players), math.inf)
        np.minimum.at(least, self.mover_of, np.where((self.paid > 0) & ~self.held, self.paid, math.inf))
        return least

    def with_scales(self, mover: int, least: float, most: float) -> "MoveRegion":
        chosen = np.arange(len(self.players)) == mover
        return replace(
            self, least=np.where(chosen, least, self.least), most=np.where(chosen, most, self.most)
        )

    def among(self, kept: Bools) -> "MoveRegion":
        """Return the moves of some of the players, while the others stay."""
        theirs = kept[self.mover_of]
        box = EffortBox(self.box.low[theirs], self.box.high[theirs])
        per_player = {name: getattr(self, name)[kept] for name in ("players", "least", "most", "unseen")}
        reach = None if self.reach is None else self.reach[theirs]
        return replace(
            self,
            memberships=self.memberships[theirs],
            box=box,
            pinned=self.pinned[theirs],
            reach=reach,
            **per_player,
        )

    def in_box(self, box: EffortBox) -> "MoveRegion":
        return replace(self, box=box, reach=self.box.high if self.reach is None else self.reach)

    def by_change_of(self, place: int) -> list["MoveRegion"]:
        """Return the moves that hold the payoff of a membership, and those that change it."""
        members = self.rows == self.rows[place]
        least = np.maximum(self.least, self._by_mover(members * self.paid))
        return [replace(self, pinned=self.pinned | members), replace(self, least=least)]

    def narrowed(self) -> "MoveRegion | None":
        """Return the same deviations in tighter bounds, or `None` if there is none."""
        region = replace(self, most=np.where(self.least_paid < math.inf, self.most, 0.0))
        for _ in range(_ROUNDS):
            box, able = region._contracted(region.held)
            if not able.all() and (region.all_move or able.sum() < 2):
                return None
            settled = able.all() and bool((box.high >= 0.999 * region.box.high).all())
            region = replace(region, box=box).among(able)
            if settled:
                break
        # A mover who cannot gain while it holds all its payoffs has at least the scale of the smallest.
        starts = (region.paid == 0) & (region.payoffs_at(region.box.high) != 0) | ~region._rising
        able = region._contracted(region.paid > 0)[1] & (region._by_mover(starts) > 0)
        least = np.maximum(region.least, np.where(able, 0.0, region.least_paid))
        least = np.where(able & (region.most == 0), 0.0, least)
        if (least < math.inf).all():
            return replace(region, least=least)
        rest = replace(region, least=least).among(least < math.inf)
        return None if region.all_move or len(rest.players) < 2 else rest

    @cached_property
    def _dwarfed_efforts(self) -> Floats:
        problem = self.problem
        bounds = problem.game.network.upper_bounds(self.memberships)
        if not (dwarfed := bounds < resolutions_on(problem.game, problem.efforts, self.memberships)).any():
            return np.zeros(len(bounds))
        needed: Floats = np.concatenate(
            [problem.needed_efforts(player)[0] for player in self.players.tolist()]
        )
        return needed * dwarfed

    @property
    def _rising(self) -> Bools:
        return self.problem.game.satisfies(Hypothesis.NONDECREASING)[self.rows]

    def _by_mover(self, per_membership: Floats | Bools) -> Floats:
        return np.bincount(self.mover_of, per_membership, len(self.players)).astype(float)

    def payoffs_at(self, efforts: Floats) -> Floats:
        payoffs = self.problem.game.payoffs
        return payoffs.net_before_and_after(self.problem.efforts, self.memberships, efforts)[1]

    def _contracted(self, held: Bools) -> tuple[EffortBox, Bools]:
        """Return the box once these payoffs are held, and who can then raise an effort."""
        game, now, (low, high) = self.problem.game, self.problem.efforts[self.memberships], self.box
        low, chosen = low.copy(), np.flatnonzero(held & self._rising)
        # A little less will do, since a kernel rounds in another way than the payoffs were.
        low[chosen] = np.maximum(low[chosen], self._least_efforts(high, chosen, NOISE / 4))
        low = np.where(held & (np.abs(low - now) <= NOISE * now), now, low)
        # Rounding would hide what a dwarfed effort adds, so no partner is asked to take it over.
        low = np.maximum(low, self._dwarfed_efforts * held)
        free, negligible = (
            game.network.budgets[self.players] - self._by_mover(low),
            game.negligible_efforts[self.players],
        )
        fits = (free >= -negligible) | (self._by_mover(low) <= self._by_mover(now) * (1 + NOISE))
        fits &= self._by_mover(low > high * (1 + NOISE)) == 0
        # What is left may be only rounding, beside minute efforts that do earn something.
        minute = np.where((self.paid > 0) & (now - low > RESOLUTION * now), now - low, 0.0)
        free = np.where(free > negligible, free, self._by_mover(minute))
        high = np.maximum(low, np.minimum(high, np.maximum(low + free[self.mover_of], now)))
        raises = self._by_mover((high > now * (1 + NOISE)) | ~self._rising) > 0
        return EffortBox(low, high), fits & raises

    def _least_efforts(self, efforts: Floats, chosen: Ints, shortfall: float = 0.0) -> Floats:
        """Return the least effort that keeps each chosen payoff, if the other movers give `efforts`."""
        problem, least = self.problem, np.zeros(len(self.problem.efforts))
        played = problem.arrays.evaluator.efforts
        played[self.memberships] = efforts
        try:
            step = partial(
                _find_least_efforts,
                problem.arrays,
                problem.knapsack,
                problem.net_rewards * (1 - shortfall),
                least,
            )
            in_chunks(step, self.memberships[chosen].astype(np.int64), problem.deadline, "Checking groups")
        finally:
            played[self.memberships] = problem.efforts[self.memberships]
        return least[self.memberships[chosen]]

    def left_beside(self, efforts: Floats) -> Floats:
        """Return what each player has left beside some efforts.

        It is counted from the present ones, since a budget less its large efforts would lose the minute ones.
        """
        game, now = self.problem.game, self.problem.efforts[self.memberships]
        unspent = game.network.budgets[self.players] - self._by_mover(now)
        left: Floats = self._by_mover(now - efforts) + unspent * (
            unspent > game.negligible_efforts[self.players]
        )
        return left

    def move_to(self, efforts: Floats) -> Move:
        """Evaluate a solver's efforts, once they hold exactly what they should hold only nearly."""
        problem, held, mover_of = self.problem, self.held, self.mover_of
        efforts, now = np.clip(efforts, *self.box), problem.efforts[self.memberships]
        largest = resolutions_on(problem.game, problem.efforts, self.memberships) / RESOLUTION
        rounding = ROUNDING * np.minimum(largest, problem.game.network.upper_bounds(self.memberships))
        efforts = np.where(held & (np.abs(efforts - now) <= rounding), now, efforts)
        missed = held & self._rising & (self.payoffs_at(efforts) != problem.net_rewards[self.rows])
        for row in np.unique(self.rows[missed]).tolist():
            members = np.flatnonzero(self.rows == row)
            spare, needed = (
                self.left_beside(efforts * held)[mover_of[members]],
                self._least_efforts(efforts, members),
            )
            if (fits := needed - efforts[members] <= spare).any():
                at = int(np.argmax(np.where(fits, spare, -math.inf)))
                efforts[members[at]] = needed[at]
        left, others = np.maximum(self.left_beside(efforts * held), 0.0), self._by_mover(efforts * ~held)
        shrink = np.divide(left, others, out=np.ones(len(left)), where=others > left)
        efforts *= np.where(held, 1.0, shrink[mover_of])
        return evaluate_move(problem.game, problem.efforts, self.players, efforts)


@kernel
def _find_least_efforts(
    arrays: GameArrays, knapsack: Knapsack, payoffs: Floats, least: Floats, memberships: Ints
) -> int:
    """The least effort is infinite where the whole budget is too little."""
    evaluator, curve, work = arrays.evaluator, knapsack.curves[0], 0
    for done, membership in enumerate(memberships):
        if work > CHUNK:
            return done
        load_item(arrays, knapsack, 0, membership)
        work += 60 * (evaluator.starts[curve.project + 1] - evaluator.starts[curve.project])
        wanted, low, high = payoffs[curve.project], 0.0, knapsack.items[0].upper_bound
        if value(evaluator, curve, 0.0) >= wanted:
            high = 0.0
        elif value(evaluator, curve, high * (1 + 1e-9)) < wanted:
            high = math.inf
        for _ in range(120 if 0 < high < math.inf else 0):
            middle = (low + high) / 2 if low > 0 else high / 64
            if not low < middle < high:
                break
            low, high = (low, middle) if value(evaluator, curve, middle) >= wanted else (middle, high)
        least[membership] = high
    return len(memberships)
