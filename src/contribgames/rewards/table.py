"""The rewards of all projects of a game, as flat arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from contribgames.rewards.evaluation import Point, evaluate
from contribgames.rewards.expression import Expr, const
from contribgames.rewards.forms import Form
from contribgames.runtime.arrays import Bools, Floats, Ints, frozen, groups_of, positions_in, starts_of

ARRAYS = ("form_of", "constants", "scale", "base", "offset", "full", "traits")


@dataclass(frozen=True)
class Rewards:
    """Project e pays `offset[e] + gain`, where gain = `scale[e] * (shape - base[e])` is 0 at no effort.

    Stability depends on the gains alone, so a large offset cannot drown them in rounding.
    """

    forms: tuple[Form, ...]
    form_of: Ints
    constants: Floats  # One row per project: the columns of its form.
    scale: Floats
    base: Floats
    offset: Floats
    full: Floats  # The gain when every member gives its whole budget.
    traits: Ints

    def take(self, projects: Ints) -> "Rewards":
        arrays = [getattr(self, name) for name in ARRAYS]
        return Rewards(self.forms, *[frozen(array[projects], array.dtype) for array in arrays])

    def have(self, traits: int) -> Bools:
        """Say for each project whether it has all these traits."""
        if self.all_have(traits):
            return np.ones(len(self.traits), bool)
        have: Bools = (self.traits & int(traits)) == traits
        return have

    def all_have(self, traits: int) -> bool:
        return self._common_traits & traits == traits

    @cached_property
    def _common_traits(self) -> int:
        return int(np.bitwise_and.reduce(self.traits))

    def gains(self, efforts: Floats, starts: Ints) -> Floats:
        """Return each project's reward above its offset; `starts` delimits its members' efforts."""
        if len(self._groups) == 1:
            point = Point(efforts, starts, list(self.constants.T))
            shapes = evaluate(self.forms[self.form_of[0]].shape, point)
        else:
            shapes = np.empty(len(self.scale))
            for projects in self._groups:
                sizes = starts[projects + 1] - starts[projects]
                columns = list(self.constants[projects].T)
                point = Point(efforts[positions_in(starts, projects)], starts_of(sizes), columns)
                shapes[projects] = evaluate(self.forms[self.form_of[projects[0]]].shape, point)
        gains: Floats = shapes - self.base
        gains *= self.scale
        return gains

    @cached_property
    def _groups(self) -> list[Ints]:
        if len(self.form_of) and (self.form_of == self.form_of[0]).all():
            return [self.form_of[:1]]  # Only the count matters where one form serves all.
        return groups_of(self.form_of)

    @property
    def forms_in_use(self) -> list[Form]:
        first_projects = [0] if len(self._groups) == 1 else [group[0] for group in self._groups]
        return [self.form(project) for project in first_projects]

    def form(self, project: int) -> Form:
        return self.forms[int(self.form_of[project])]

    def shape(self, project: int) -> Expr:
        """Return a project's shape with its own numbers filled in."""
        numbers = self.constants[project]
        return self.form(project).shape.rebuilt(lambda n: const(numbers[n.value]) if n.op == "column" else n)
