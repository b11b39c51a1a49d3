"""Proves what the star search assumes of each reward, by interval bounds on its slope and curvature.

Roots have no finite slope at no effort and products no positive one, so "above 0" is proven from
`ROUNDING` of the least budget on, and "below the budget" likewise. What lies between is left to the
curvature, which is proven throughout.
"""

import functools
from collections.abc import Iterator

import numpy as np

from contribgames.model.components import Components
from contribgames.model.concepts import JOINT_CONCEPTS
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.network import Network
from contribgames.model.tolerance import ROUNDING
from contribgames.rewards.analysis import without_saturation
from contribgames.rewards.curvature import Coordinate, ShapeProperty, prove
from contribgames.rewards.expression import Expr
from contribgames.rewards.properties import Property
from contribgames.runtime.arrays import Bools, Ints, groups_of


def partners_of(network: Network) -> Ints:
    """Return the other end of each membership's edge, or -1 on a project of one."""
    place = np.arange(len(network.members))
    is_first = place == network.starts[network.project_of]
    return np.where(network.sizes[network.project_of] == 2, np.where(is_first, place + 1, place - 1), -1)


def by_formula(game: IndexedGame, memberships: Ints) -> Iterator[tuple[Ints, Expr, str]]:
    """Yield the positions of memberships that share a formula, with it and their variable in it."""
    network, rewards = game.network, game.rewards
    projects = network.project_of[memberships]
    places = np.where(network.sizes[projects] == 1, 2, memberships - network.starts[projects])
    for group in groups_of(3 * rewards.form_of[projects].astype(np.int64) + places):
        formula = _for_intervals(rewards.form(projects[group[0]]).structure)
        yield group, formula, ("x", "y", "least")[places[group[0]]]


@functools.lru_cache(256)
def _for_intervals(structure: Expr) -> Expr:
    return structure.rebuilt(without_saturation)


class Slopes:
    """Its answers are masks over the memberships. Without a budget, a membership has every property."""

    def __init__(self, game: IndexedGame) -> None:
        network, self.game = game.network, game
        self.partner, self.budget = partners_of(network), np.array(network.upper_bounds())
        self.other_budget = np.where(self.partner >= 0, self.budget[self.partner], 0.0)
        self.vanishes = self.have(Property.VANISHING) & (self.other_budget > 0)
        self._least = ROUNDING * float(self.budget[self.budget > 0].min(initial=np.inf))

    def have(self, properties: int) -> Bools:
        return self.game.rewards.have(properties)[self.game.network.project_of]

    def are_smooth(self, chosen: Bools) -> Bools:
        """No kink; a finite slope at any effort above 0; a positive one while both ends give a part."""
        rising = self._prove(ShapeProperty.STRICTLY_RISING, chosen, self.other_budget > 0, top=1 - ROUNDING)
        return self._prove(ShapeProperty.FINITE_SLOPE, rising, self.vanishes)

    def rise_to_the_end(self) -> Bools:
        """The slope is still positive when both ends give everything."""
        return self._prove(ShapeProperty.STRICTLY_RISING, self.budget >= 0, self.other_budget > 0)

    def need_the_partner(self) -> Bools:
        """No equilibrium needs a part of a budget here while the other end gives nothing."""
        asked, never = ~self.vanishes & (self.other_budget > 0), np.zeros(len(self.budget), bool)
        alone = self._prove(ShapeProperty.STRICTLY_RISING, asked, never, top=1 - ROUNDING)
        joining = self._prove(ShapeProperty.STRICTLY_RISING, asked, ~never, top=1 - ROUNDING, from_0=True)
        return ~asked | (alone & joining[self.partner])

    def are_strictly_convex(self) -> Bools:
        curved = self.have(Property.CONVEX) & ~self.have(Property.CONCAVE)
        return self._prove(ShapeProperty.STRICTLY_CONVEX, curved, self.vanishes)

    def _prove(
        self, wanted: int, chosen: Bools, partner_gives: Bools, top: float = 1.0, from_0: bool = False
    ) -> Bools:
        """Prove a property of the chosen memberships, where `partner_gives` only above its effort 0."""
        game, holds = self.game, chosen & (self.budget == 0)
        for gives in (False, True):
            asked = np.flatnonzero(chosen & (self.budget > 0) & (partner_gives == gives))
            for group, formula, moving in by_formula(game, asked):
                rows = asked[group]
                if formula.has_kinks or moving not in formula.variables:
                    continue
                columns = list(game.rewards.constants[game.network.project_of[rows]].T)
                ends = (top * self.budget[rows], top * self.other_budget[rows])
                least = (0.0 if from_0 else self._least, self._least * gives)
                holds[rows] = prove(formula, Coordinate(moving, *ends, 2.0, columns, *least), wanted) != 0
        proven: Bools = holds
        return proven


def _are_smooth(components: Components) -> Bools:
    game = components.game
    smooth = Slopes(game).are_smooth(game.satisfies(_NEEDS)[game.network.project_of])
    holds: Bools = np.logical_and.reduceat(smooth, game.network.starts[:-1])
    return holds


_NEEDS = BASE_MODEL | Hypothesis.SIMPLE | Hypothesis.SYMMETRIC | Hypothesis.NONDECREASING
SCOPE = Scope(_NEEDS, (Hypothesis.CONCAVE, Hypothesis.CONVEX), _are_smooth, JOINT_CONCEPTS)
