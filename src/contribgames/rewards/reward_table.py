"""The rewards of all projects of a game, as flat arrays."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from contribgames.rewards.evaluation import Point, evaluate
from contribgames.rewards.expression import Expr, const
from contribgames.rewards.forms import Form
from contribgames.runtime.arrays import Bools, Floats, Ints, groups_of, positions_in, starts_of
from contribgames.runtime.fields import ArrayFields, per

Scalar = TypeVar("Scalar", bound=np.generic)


@dataclass(frozen=True, eq=False)
class Rewards(ArrayFields):
    """Project e pays `offset[e] + gain`, where gain = `coefficient[e] * (shape - base[e])` is 0 at no effort.

    Stability depends on the gains alone, so a large offset cannot drown them in rounding.
    """

    forms: tuple[Form, ...] = field(metadata=per(None))
    form_of: Ints = field(metadata=per("project"))
    constants: Floats = field(metadata=per("project"))  # One row per project: the columns of its form.
    coefficient: Floats = field(metadata=per("project"))
    base: Floats = field(metadata=per("project"))
    offset: Floats = field(metadata=per("project"))
    full_reward: Floats = field(metadata=per("project"))  # The gain when every member gives its whole budget.
    properties: Ints = field(metadata=per("project"))

    def take(self, projects: Ints) -> "Rewards":
        return self.subset({"project": projects})

    def have(self, properties: int) -> Bools:
        """Say for each project whether it has all these traits."""
        if self.all_have(properties):
            return np.ones(len(self.properties), bool)
        have: Bools = (self.properties & int(properties)) == properties
        return have

    def all_have(self, properties: int) -> bool:
        return self._common_properties & properties == properties

    @cached_property
    def _common_properties(self) -> int:
        return int(np.bitwise_and.reduce(self.properties))

    def net_rewards(self, efforts: Floats, starts: Ints) -> Floats:
        """Return each project's reward above its offset; `starts` delimits its members' efforts."""
        if len(self._groups) == 1:
            point = Point(efforts, starts, list(self.constants.T))
            shapes = evaluate(self.forms[self.form_of[0]].shape, point)
        else:
            shapes = np.empty(len(self.coefficient))
            for projects in self._groups:
                sizes = starts[projects + 1] - starts[projects]
                columns = list(self.constants[projects].T)
                point = Point(efforts[positions_in(starts, projects)], starts_of(sizes), columns)
                shapes[projects] = evaluate(self.forms[self.form_of[projects[0]]].shape, point)
        gains: Floats = shapes - self.base
        gains *= self.coefficient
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

    @property
    def aggregators(self) -> Ints:
        """Each project's `Aggregator`."""
        return self._by_project([form.aggregator for form in self.forms], np.int64)

    @property
    def outer_functions(self) -> Ints:
        """Each project's `OuterFunction`."""
        return self._by_project([form.outer for form in self.forms], np.int64)

    @property
    def thetas(self) -> Floats:
        """Each project's exponent or rate; 1 where its outer function has no closed form."""
        return self._numbers([form.theta for form in self.forms])

    @property
    def caps(self) -> Floats:
        """Each project's cap on its least effort; infinite where it has none, or no closed form."""
        return self._numbers([form.cap for form in self.forms])

    def _by_project(self, by_form: list[Any], dtype: type[Scalar]) -> NDArray[Scalar]:
        return np.array(by_form, dtype)[self.form_of]

    def _numbers(self, nodes: list[Expr]) -> Floats:
        """Read a constant or a column of each form."""
        numbers = self._by_project([node.value for node in nodes], np.float64)
        varying = np.flatnonzero(self._by_project([node.op == "column" for node in nodes], np.bool_))
        numbers[varying] = self.constants[varying, numbers[varying].astype(int)]
        return numbers

    def form(self, project: int) -> Form:
        return self.forms[int(self.form_of[project])]

    def shape(self, project: int) -> Expr:
        """Return a project's shape with its own numbers filled in."""
        numbers = self.constants[project]
        return self.form(project).shape.rebuilt(lambda n: const(numbers[n.value]) if n.op == "column" else n)
