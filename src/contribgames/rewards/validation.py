"""Searches for efforts at which a reward is undefined, negative, decreasing or asymmetric.

The formula is evaluated as written: at simple fractions of the budgets first, then at seeded random ones.

Correctness: a counterexample lies within the budgets, and a difference counts only beyond rounding. Finding
none proves nothing.

Cost: 12 to 600 pairs of points, fewer on a larger game, each evaluated on all projects at once.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from contribgames.rewards.analysis import EffortDomain
from contribgames.rewards.evaluation import Point, evaluate
from contribgames.rewards.expression import Expr, templates
from contribgames.runtime.arrays import Floats
from contribgames.runtime.text import figure

_ROUNDING = 1e-11
_MOST_SAMPLES = 600
_MOST_WORK = 20_000_000


@dataclass
class Counterexample(Exception):
    """Why the reward of the project in this row of a batch is refused."""

    row: int
    description: str


class Sampler:
    """Evaluates `offset + coefficient * core` as written, at chosen efforts on every project at once."""

    def __init__(self, offset: Any, coefficient: Any, core: Expr, domain: EffortDomain) -> None:
        (self.template,), self.columns = templates(core)
        self.offset, self.coefficient, self.domain = offset, coefficient, domain

    def counterexample(self) -> Counterexample | None:
        """Try simple points first, since they make the clearest message."""
        domain = self.domain
        lesser = np.repeat(np.minimum.reduceat(domain.budgets, domain.starts[:-1]), np.diff(domain.starts))
        samples = min(_MOST_SAMPLES, max(12, _MOST_WORK // len(domain.budgets)))
        for lower, higher in itertools.islice(self._fractions(), samples):
            before, after = lower * domain.budgets, higher * domain.budgets
            found = self.invalid_at(before) or self.invalid_at(after) or self._decreasing(before, after)
            if found := found or (self._asymmetric(higher * lesser) if domain.starts[1] == 2 else None):
                return found
        return None

    def invalid_at(self, efforts: Floats) -> Counterexample | None:
        varying = self._varying(efforts)
        rewards = self.offset + varying
        if (row := _first(~np.isfinite(rewards))) is not None:
            return Counterexample(row, f"is undefined, or too large to compute, {self._at(efforts, row)}")
        if (row := _first(rewards < -_ROUNDING * np.abs(varying))) is not None:
            return Counterexample(row, f"is negative: it is {self._reward_at(efforts, row)}")
        return None

    def _fractions(self) -> Iterator[tuple[Floats, Floats]]:
        """Yield the fractions of the members' budgets, before and after some of them give more."""
        count = len(self.domain.budgets)
        first = np.zeros(count, dtype=bool)
        first[self.domain.starts[:-1]] = True
        for lower, higher in ((0.0, 1.0), (0.5, 1.0), (0.0, 0.5), (0.25, 0.5), (0.75, 1.0)):
            for others, moving in itertools.product((1.0, 0.5, 0.0), (first, ~first)):
                yield np.where(moving, lower, others), np.where(moving, higher, others)
        random = np.random.default_rng(0)
        while True:
            fractions = random.random(count) ** random.choice([1, 1, 4, 16])
            steps = (1 - fractions) * (random.random(count) < 0.6) * 10 ** random.uniform(-4, 0)
            yield fractions, fractions + steps

    def _varying(self, efforts: Floats) -> Any:
        core = evaluate(self.template, Point(efforts, self.domain.starts, self.columns), strict=True)
        return np.broadcast_to(self.coefficient * core, self.domain.count)

    def _exceeds(self, first: Floats, second: Floats) -> int | None:
        high, low = self._varying(first), self._varying(second)
        noise = _ROUNDING * (np.abs(high) + np.abs(low) + np.abs(self._varying(self.domain.budgets)))
        return _first(high - low > noise)

    def _decreasing(self, before: Floats, after: Floats) -> Counterexample | None:
        if (row := self._exceeds(before, after)) is None:
            return None
        return self._contrast("decreasing", before, after, row)

    def _asymmetric(self, efforts: Floats) -> Counterexample | None:
        swapped = efforts.reshape(-1, 2)[:, ::-1].ravel()
        for one, other in ((efforts, swapped), (swapped, efforts)):
            if (row := self._exceeds(one, other)) is not None:
                return self._contrast("not symmetric", one, other, row)
        return None

    def _contrast(self, fault: str, one: Floats, other: Floats, row: int) -> Counterexample:
        first, second = self._reward_at(one, row), self._reward_at(other, row)
        return Counterexample(row, f"is {fault}: it is {first}, but {second}")

    def _reward_at(self, efforts: Floats, row: int) -> str:
        return f"{figure((self.offset + self._varying(efforts))[row])} {self._at(efforts, row)}"

    def _at(self, efforts: Floats, row: int) -> str:
        values = [figure(value) for value in efforts[self.domain.starts[row] : self.domain.starts[row + 1]]]
        if len(values) == 2:
            return f"at x = {values[0]}, y = {values[1]}"
        return f"at efforts = ({', '.join(values[:12])}{', ...' if len(values) > 12 else ''})"


def _first(marks: Any) -> int | None:
    return int(np.argmax(marks)) if np.any(marks) else None
