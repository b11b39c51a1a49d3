"""Searches for efforts at which a reward is undefined, negative, decreasing or asymmetric.

It tries simple fractions of the budgets first, then seeded random ones. Whether the reward is defined is
judged on the formula as written, and the rest on its analysed form, which keeps more digits.

Correctness: a counterexample lies within the budgets, and a difference counts only beyond rounding. Finding
none proves nothing.

Cost: 12 to 600 pairs of points, fewer on a larger game, each evaluated on all projects at once.
"""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from contribgames.rewards.algebra import split_affine
from contribgames.rewards.analysis import Analysis
from contribgames.rewards.domain import EffortDomain
from contribgames.rewards.evaluation import Point, evaluate
from contribgames.rewards.expression import Expr, const, templates
from contribgames.rewards.ranges import value_range
from contribgames.runtime.arrays import Floats, starts_of
from contribgames.runtime.text import figure

_ROUNDING = 1e-11
_NEGLIGIBLE = 1e-290  # Below this, floating point itself runs out of digits.
_OUT_OF_RANGE = "has numbers too far apart in size to compute; choose other units. That shows"
_SIMPLE_SAMPLES = 30
_MOST_SAMPLES = 600
_MOST_AT_ONCE = 50_000
_MOST_WORK = 20_000_000


@dataclass
class Counterexample(Exception):
    """Why the reward of the project in this row of a batch is refused."""

    row: int
    description: str


class Sampler:
    """Evaluates a reward at chosen efforts, on every project at once."""

    def __init__(self, written: Expr, analysis: Analysis, domain: EffortDomain) -> None:
        self.written, self.analysis, self.domain = written, analysis, domain

    @cached_property
    def _as_written(self) -> tuple[Any, Any, Expr, list[Floats]]:
        offset, coefficient, core = split_affine(self.written)
        (template,), columns = templates(core)
        return offset, coefficient, template, columns

    def counterexample(self, *, simple_only: bool = False) -> Counterexample | None:
        """Try simple points first, since they make the clearest message."""
        memberships = len(self.domain.budgets)
        count = min(_SIMPLE_SAMPLES if simple_only else _MOST_SAMPLES, max(12, _MOST_WORK // memberships))
        samples: Iterable[tuple[Floats, Floats]] = itertools.islice(self._fractions(), count)
        if memberships * count <= _MOST_AT_ONCE:
            samples = list(samples)
            if not self._copies(count)._refuted(*map(np.concatenate, zip(*samples, strict=True))):
                return None
        return next(filter(None, itertools.starmap(self._refuted, samples)), None)

    def _refuted(self, lower: Floats, higher: Floats) -> Counterexample | None:
        budgets = self.domain.budgets
        before, after = lower * budgets, higher * budgets
        found = self.invalid_at(before) or self.invalid_at(after) or self._decreasing(before, after)
        if found or self.domain.starts[1] != 2:
            return found
        return self._asymmetric(higher * np.repeat(np.minimum(budgets[::2], budgets[1::2]), 2))

    def _copies(self, count: int) -> "Sampler":
        """Repeat a small batch, so that one evaluation takes all the samples."""

        def tiled(values: Any) -> Any:
            return np.tile(values, count) if np.ndim(values) else values

        old = self.analysis
        return Sampler(
            self.written.rebuilt(lambda node: const(tiled(node.value)) if node.op == "const" else node),
            Analysis(old.form, list(map(tiled, old.columns)), tiled(old.offset), tiled(old.coefficient), 0),
            EffortDomain(tiled(self.domain.budgets), starts_of(tiled(np.diff(self.domain.starts)))),
        )

    def invalid_at(self, efforts: Floats) -> Counterexample | None:
        offset, coefficient, template, columns = self._as_written
        core = evaluate(template, Point(efforts, self.domain.starts, columns), strict=True)
        written = np.broadcast_to(offset + coefficient * core, self.domain.count)
        if (row := _first(~np.isfinite(written))) is not None:
            return Counterexample(row, f"is undefined, or too large to compute, {self._at(efforts, row)}")
        rewards = self.analysis.offset + self._varying(efforts)
        if (row := _first(~np.isfinite(rewards))) is not None:
            return Counterexample(row, f"{_OUT_OF_RANGE} {self._at(efforts, row)}")
        if np.any(rewards < 0):
            low, high = self._written_range(efforts)
            certain = (high < -_ROUNDING * np.abs(offset)) | (rewards < -_ROUNDING * self._size(efforts))
            # Where the formula as written has no digits left, its constant may still be exactly 0.
            exact = (
                (self.analysis.offset == 0)
                & (np.maximum.reduceat(efforts, self.domain.starts[:-1]) > 0)
                & (low < 0)
            )
            if (row := _first((rewards < 0) & certain & (exact | ~(high >= 0)))) is not None:
                return Counterexample(row, f"is negative: it is {self._reward_at(efforts, row)}")
        return None

    def departure(self) -> Counterexample | None:
        """Find where the analysed form has lost a part of the formula as written, to an underflow."""
        for efforts in (self.domain.budgets, self.domain.budgets / 2):
            low, high = self._written_range(efforts)
            rewards = self.analysis.offset + self._varying(efforts)
            noise = _ROUNDING * (np.abs(self.analysis.offset) + self._size(efforts)) + _NEGLIGIBLE
            if (row := _first((rewards < low - noise) | (rewards > high + noise))) is not None:
                return Counterexample(row, f"{_OUT_OF_RANGE} {self._at(efforts, row)}")
        return None

    def _written_range(self, efforts: Floats) -> tuple[Any, Any]:
        (template,), columns = templates(self.written)
        point = Point(efforts, self.domain.starts, columns)
        values = value_range(template, point, point)
        return values.low, values.high

    def _size(self, efforts: Floats) -> Any:
        """Return the size of the varying part, or what would have as large a rounding error."""
        point = Point(efforts, self.domain.starts, self.analysis.columns)
        values = value_range(self.analysis.form.shape, point, point)
        return self.analysis.coefficient * (values.size + (values.high - values.low) / _ROUNDING)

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
        shape = evaluate(self.analysis.form.shape, Point(efforts, self.domain.starts, self.analysis.columns))
        return np.broadcast_to(self.analysis.coefficient * shape, self.domain.count)

    def _exceeds(self, first: Floats, second: Floats) -> int | None:
        high, low = self._varying(first), self._varying(second)
        noise = _ROUNDING * (np.abs(high) + np.abs(low) + np.abs(self._varying(self.domain.budgets)))
        if not np.any(high - low > noise):
            return None
        return _first(high - low > np.fmax(noise, _ROUNDING * (self._size(first) + self._size(second))))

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
        return f"{figure((self.analysis.offset + self._varying(efforts))[row])} {self._at(efforts, row)}"

    def _at(self, efforts: Floats, row: int) -> str:
        values = [figure(value) for value in efforts[self.domain.starts[row] : self.domain.starts[row + 1]]]
        if len(values) == 2:
            return f"at x = {values[0]}, y = {values[1]}"
        return f"at efforts = ({', '.join(values[:12])}{', ...' if len(values) > 12 else ''})"


def _first(marks: Any) -> int | None:
    return int(np.argmax(marks)) if np.any(marks) else None
