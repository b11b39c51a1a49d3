"""A generator's settings: numbers, and distributions written as in "uniform(1, 10)".

Each message starts with the setting's name.
"""

import itertools
import math
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.random import Generator

from contribgames.errors import InputError
from contribgames.rewards.hints import slip
from contribgames.rewards.tokens import plain_signs
from contribgames.runtime.arrays import Floats
from contribgames.runtime.text import DECIMAL_COMMA, comma_hint, comma_note, figure, listed, plain_letters

_CALL = re.compile(r"\s*([A-Za-z]+)\s*\(([^()]*)\)\s*")
_NUMBER = re.compile(r"\s*[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?\s*")


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def whole(name: str, value: Any, least: int, most: float = math.inf) -> int:
    """Return a whole number within the limits; 1e6 counts as one."""
    if not (is_number(value) and least <= value <= most and value % 1 == 0):
        limits = f"of at least {least:,}" if most == math.inf else f"from {least:,} to {most:,}"
        raise InputError(f"{name} must be a whole number {limits}, not {_shown(value)}")
    return int(value)


def number(name: str, value: Any, most: float) -> float:
    if not (is_number(value) and 0 <= value <= most):
        raise InputError(f"{name} must be a number from 0 to {figure(most)}, not {_shown(value)}")
    return float(value)


def _shown(value: object) -> str:
    return repr(value).removesuffix(".0")


@dataclass(frozen=True)
class _Family:
    arguments: str
    condition: str
    holds: Callable[..., bool]
    draw: Callable[..., Any]
    least: Callable[..., float] = lambda *_: 0


def _cut_normal(random: Generator, count: int, mean: float, deviation: float) -> Floats:
    values = random.normal(mean, deviation, count)
    while len(negative := np.flatnonzero(values < 0)):
        values[negative] = random.normal(mean, deviation, len(negative))
    return values


_FAMILIES = {
    "uniform": _Family(
        "low, high",
        "low ≤ high",
        lambda low, high: 0 <= high - low < math.inf,
        lambda random, count, low, high: random.uniform(low, high, count),
        least=min,
    ),
    "integers": _Family(
        "low, high",
        "whole numbers with low ≤ high, within ±1e15",
        lambda low, high: low.is_integer() and high.is_integer() and -1e15 <= low <= high <= 1e15,
        lambda random, count, low, high: random.integers(int(low), int(high), count, endpoint=True),
        least=min,
    ),
    "choice": _Family(
        "a, b, ...",
        "at least one value",
        lambda *values: bool(values),
        lambda random, count, *values: random.choice(values, count),
        least=lambda *values: min(values),
    ),
    "normal": _Family(
        "mean, deviation",
        "mean ≥ 0 and deviation ≥ 0",
        lambda mean, deviation: mean >= 0 and deviation >= 0,
        _cut_normal,
    ),
    "lognormal": _Family(
        "mu, sigma",
        "sigma ≥ 0",
        lambda mu, sigma: sigma >= 0,
        lambda random, count, mu, sigma: random.lognormal(mu, sigma, count),
    ),
    "exponential": _Family(
        "mean",
        "mean > 0",
        lambda mean: mean > 0,
        lambda random, count, mean: random.exponential(mean, count),
    ),
    "pareto": _Family(
        "least, shape",
        "least > 0 and shape > 0",
        lambda least, shape: least > 0 and shape > 0,
        lambda random, count, least, shape: least * (1 + random.pareto(shape, count)),
        least=lambda least, _: least,
    ),
}


@dataclass(frozen=True)
class Distribution:
    """A family with its arguments. A plain number is a choice of one value."""

    family: str
    arguments: tuple[float, ...]

    @property
    def least(self) -> float:
        return _FAMILIES[self.family].least(*self.arguments)

    @property
    def is_whole(self) -> bool:
        """Whether it gives whole numbers only, the greatest of which is among its arguments."""
        return self.family in ("integers", "choice") and all(value.is_integer() for value in self.arguments)

    def draw(self, random: Generator, count: int) -> Floats:
        with np.errstate(over="ignore"):  # The game refuses an infinite value, and says where it is.
            return np.asarray(_FAMILIES[self.family].draw(random, count, *self.arguments), dtype=float)


def looks_drawn(value: object) -> bool:
    """Tell a number or a distribution from the name of a column or a file."""
    if not isinstance(value, str) or _CALL.fullmatch(value) or _NUMBER.fullmatch(value):
        return True
    pasted = _CALL.fullmatch(_plain(value))
    return pasted is not None and pasted[1].lower() in _FAMILIES


def distribution(name: str, written: object) -> Distribution:
    """Read the number or the distribution that is given for the setting `name`."""
    if isinstance(written, str) and (call := _CALL.fullmatch(_plain(written))):
        return _called(f"{name} = {written!r}", call[1].lower(), call[2].split(","))
    if (value := _finite(_plain(written) if isinstance(written, str) else written)) is None:
        raise InputError(
            f"{name} must be a finite number or a distribution such as 'uniform(1, 10)', not {written!r}"
            + comma_hint(str(written))
        )
    return Distribution("choice", (value,))


def budget_distribution(written: object) -> Distribution:
    budget = distribution("budget", written)
    if budget.least < 0:
        raise InputError(f"budget must be 0 or more, but {written!r} goes down to {budget.least:g}")
    return budget


def comma_notes(settings: Mapping[str, object]) -> list[str]:
    """Point out likely decimal commas. Only `choice` takes any number of values; the others refuse them."""
    notes = []
    for name, written in settings.items():
        call = _CALL.fullmatch(_plain(written)) if isinstance(written, str) else None
        if call and call[1].lower() == "choice" and (decimal := split_decimal(call[2])):
            notes.append(comma_note(f"{name} = {written!r}", decimal))
    return notes


def split_decimal(values: str) -> str | None:
    """Return a text such as 0,5 from a list of numbers, if its spaces or its order make it one number."""
    values, words = values.strip(), values.split(",")
    found = DECIMAL_COMMA.search(values)
    if not found or not all(map(_NUMBER.fullmatch, words)):
        return None
    if re.search(r",\s|,0[0-9]", values):
        return found[0]
    if "." in values or _in_order(words):
        return None
    in_pairs = len(words) % 2 == 0 and _in_order(DECIMAL_COMMA.sub(_with_point, values).split(","))
    after_zero = re.search(r"(?<![0-9])0,[0-9]+", values)
    return found[0] if in_pairs else after_zero[0] if after_zero else None


def _with_point(number: re.Match[str]) -> str:
    return number[0].replace(",", ".")


def _in_order(words: list[str]) -> bool:
    steps = [float(later) - float(earlier) for earlier, later in itertools.pairwise(words)]
    return all(step >= 0 for step in steps) or all(step <= 0 for step in steps)


def _plain(text: str) -> str:
    return text if text.isascii() else plain_signs(plain_letters(text))


def _called(setting: str, name: str, words: list[str]) -> Distribution:
    if name not in _FAMILIES:
        known = listed(list(_FAMILIES), most=len(_FAMILIES))
        raise InputError(f"{setting}: the distributions are {known}.{slip(name, _FAMILIES)}")
    family = _FAMILIES[name]
    arguments = tuple(value for value in map(_finite, words) if value is not None)
    expected = len(words) if "..." in family.arguments else family.arguments.count(",") + 1
    if not len(arguments) == len(words) == expected:
        raise InputError(
            f"{setting}: write {name}({family.arguments}), with finite numbers{comma_hint(','.join(words))}"
        )
    if not family.holds(*arguments):
        raise InputError(f"{setting}: {name}({family.arguments}) needs {family.condition}")
    return Distribution(name, arguments)


def _finite(written: object) -> float | None:
    value: Any = float(written) if isinstance(written, str) and _NUMBER.fullmatch(written) else written
    return float(value) if is_number(value) and abs(value) <= sys.float_info.max else None
