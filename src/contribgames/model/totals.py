"""The games whose rewards are concave functions of each project's total effort, and those functions."""

import numpy as np

from contribgames.model.components import Components
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.rewards.evaluation import Point, evaluate
from contribgames.rewards.expression import Expr
from contribgames.rewards.properties import Property
from contribgames.rewards.totals import Curve, Shape, in_terms_of_total
from contribgames.runtime.arrays import Bools, Ints, positions_in, starts_of

_DWARFING = 100


def _depend_on_total(components: Components) -> Bools:
    rewards = components.game.rewards
    by_form = np.array([in_terms_of_total(form) is not None for form in rewards.forms])
    depend: Bools = by_form[rewards.form_of] | (components.game.network.sizes == 1)
    for index, form in enumerate(rewards.forms):
        if form.structure.has_kinks and (chosen := depend & (rewards.form_of == index)).any():
            depend[chosen] = _has_sharp_kinks(components.game, np.flatnonzero(chosen))
    return depend | rewards.have(Property.CONSTANT)


def _has_sharp_kinks(game: IndexedGame, projects: Ints) -> Bools:
    """A constant that dwarfs the rise of a minimum or a maximum moves its kink by more than rounding."""
    network, sharp = game.network, np.ones(len(projects), bool)
    budgets = network.upper_bounds(positions_in(network.starts, projects))
    starts, columns = starts_of(network.sizes[projects]), list(game.rewards.constants[projects].T)
    ends = Point(0 * budgets, starts, columns), Point(budgets, starts, columns)
    for node in game.rewards.form(projects[0]).structure.nodes():
        if node.op in ("min", "max"):
            first, last = (evaluate(node, end) for end in ends)
            sharp &= (first == last) | (np.abs(first) <= _DWARFING * np.abs(last - first))
    return sharp


# A function of the total that is concave in each effort is concave in the total, and so in all efforts.
CONCAVE_OF_TOTAL = Scope(BASE_MODEL | Hypothesis.NONDECREASING | Hypothesis.CONCAVE, only_if=_depend_on_total)


class Curves(dict[int, Curve]):
    """The `Curve` of each project in `CONCAVE_OF_TOTAL`, made when it is first asked for."""

    def __init__(self, game: IndexedGame) -> None:
        super().__init__()
        self._game = game
        self._templates: dict[tuple[int, bool], Expr | None] = {}
        self._shapes: dict[tuple[object, ...], Shape] = {}

    def __missing__(self, project: int) -> Curve:
        network, rewards = self._game.network, self._game.rewards
        constant = bool(rewards.properties[project] & Property.CONSTANT)
        kind = int(rewards.form_of[project]), constant or bool(network.sizes[project] == 1)
        if kind not in self._templates:
            self._templates[kind] = in_terms_of_total(rewards.form(project), alone=kind[1])
        template, numbers = self._templates[kind], rewards.constants[project].tolist()
        assert template is not None
        if (key := (kind, *numbers)) not in self._shapes:
            self._shapes[key] = Shape.of(template, numbers)
        reach = float(network.upper_bounds(slice(*network.starts[project : project + 2])).sum())
        self[project] = Curve(self._shapes[key], float(rewards.coefficient[project]), reach)
        return self[project]
