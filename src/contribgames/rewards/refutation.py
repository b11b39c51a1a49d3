"""Looks for a point that shows a reward to be invalid. Finding none proves nothing."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from contribgames.rewards.analysis import Teams
from contribgames.rewards.evaluation import Point, evaluate
from contribgames.rewards.expression import Expr, templates
from contribgames.runtime.arrays import Floats
from contribgames.runtime.text import figure

_ROUNDING = 1e-11
_MOST_SAMPLES = 600
_MOST_WORK = 20_000_000


@dataclass(frozen=True)
class Flaw:
    row: int
    description: str


class Sampler:
    """Evaluates `offset + coefficient * core` as written, at chosen efforts on every project at once."""

    def __init__(self, offset: Any, coefficient: Any, core: Expr, teams: Teams) -> None:
        (self.template,), self.columns = templates(core)
        self.offset, self.coefficient, self.teams = offset, coefficient, teams

    def flaw(self) -> Flaw | None:
        """Try simple points first, since they make the clearest message."""
        teams = self.teams
        lesser = np.repeat(np.minimum.reduceat(teams.budgets, teams.starts[:-1]), np.diff(teams.starts))
        samples = min(_MOST_SAMPLES, max(12, _MOST_WORK // len(teams.budgets)))
        for lower, higher in itertools.islice(self._fractions(), samples):
            before, after = lower * teams.budgets, higher * teams.budgets
            flaw = self.invalid_at(before) or self.invalid_at(after) or self._decreasing(before, after)
            if flaw := flaw or (self._asymmetric(higher * lesser) if teams.starts[1] == 2 else None):
                return flaw
        return None

    def invalid_at(self, efforts: Floats) -> Flaw | None:
        varying = self._varying(efforts)
        rewards = self.offset + varying
        if (row := _first(~np.isfinite(rewards))) is not None:
            return Flaw(row, f"is undefined, or too large to compute, {self._at(efforts, row)}")
        if (row := _first(rewards < -_ROUNDING * np.abs(varying))) is not None:
            return Flaw(row, f"is negative: it is {self._told(efforts, row)}")
        return None

    def _fractions(self) -> Iterator[tuple[Floats, Floats]]:
        """Yield the members' shares of their budgets, before and after some of them give more."""
        count = len(self.teams.budgets)
        first = np.zeros(count, dtype=bool)
        first[self.teams.starts[:-1]] = True
        for lower, higher in ((0.0, 1.0), (0.5, 1.0), (0.0, 0.5), (0.25, 0.5), (0.75, 1.0)):
            for others, moving in itertools.product((1.0, 0.5, 0.0), (first, ~first)):
                yield np.where(moving, lower, others), np.where(moving, higher, others)
        random = np.random.default_rng(0)
        while True:
            shares = random.random(count) ** random.choice([1, 1, 4, 16])
            steps = (1 - shares) * (random.random(count) < 0.6) * 10 ** random.uniform(-4, 0)
            yield shares, shares + steps

    def _varying(self, efforts: Floats) -> Any:
        core = evaluate(self.template, Point(efforts, self.teams.starts, self.columns), strict=True)
        return np.broadcast_to(self.coefficient * core, self.teams.count)

    def _exceeds(self, first: Floats, second: Floats) -> int | None:
        high, low = self._varying(first), self._varying(second)
        noise = _ROUNDING * (np.abs(high) + np.abs(low) + np.abs(self._varying(self.teams.budgets)))
        return _first(high - low > noise)

    def _decreasing(self, before: Floats, after: Floats) -> Flaw | None:
        if (row := self._exceeds(before, after)) is None:
            return None
        return Flaw(row, f"is decreasing: it is {self._told(before, row)}, but {self._told(after, row)}")

    def _asymmetric(self, efforts: Floats) -> Flaw | None:
        swapped = efforts.reshape(-1, 2)[:, ::-1].ravel()
        for one, other in ((efforts, swapped), (swapped, efforts)):
            if (row := self._exceeds(one, other)) is not None:
                return Flaw(
                    row, f"is not symmetric: it is {self._told(one, row)}, but {self._told(other, row)}"
                )
        return None

    def _told(self, efforts: Floats, row: int) -> str:
        return f"{figure((self.offset + self._varying(efforts))[row])} {self._at(efforts, row)}"

    def _at(self, efforts: Floats, row: int) -> str:
        values = [figure(value) for value in efforts[self.teams.starts[row] : self.teams.starts[row + 1]]]
        if len(values) == 2:
            return f"at x = {values[0]}, y = {values[1]}"
        return f"at efforts = ({', '.join(values[:12])}{', ...' if len(values) > 12 else ''})"


def _first(marks: Any) -> int | None:
    return int(np.argmax(marks)) if np.any(marks) else None
