"""Recognises a list that has every edge in both directions."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from contribgames.model.construction.cells import Cells
from contribgames.runtime.arrays import Bools, Floats, Ints

_ROW_NUMBER = re.compile(
    r"(?:edge|link|row|record)?[\W_]*(?:id|index|no|nr)|row|x|#|unnamed: \d+|level_0", re.IGNORECASE
)
_ENDS = (("source", "target"), ("from", "to"), ("src", "dst"))
# A computed matrix, such as one of correlations, is symmetric only up to rounding.
_ROUNDING = 1e-12


def without_reciprocals(
    pairs: Ints, rising: Bools, parameters: Mapping[str, Floats], rewards: Sequence[str | None] | None
) -> Ints | None:
    """Return the earlier of each record and its reciprocal, or `None` if some record has none.

    `pairs` numbers each record's pair of players, and `rising` gives its direction.
    """
    if 2 * int(rising.sum()) != len(rising):
        return None
    codes = [pairs] if rewards is None else [pairs, Cells([text or "" for text in rewards]).coded()[1]]
    values = {
        name: column
        for name, column in parameters.items()
        if not (_ROW_NUMBER.fullmatch(name) and len(np.unique(column)) == len(column))
    }
    earlier = _earlier(codes, list(values.values()), rising)
    if earlier is None and (turned := _turned(values, rising)):
        return _earlier(codes, list((values | turned).values()), rising)
    return earlier


def _earlier(codes: Sequence[Ints], values: Sequence[Floats], rising: Bools) -> Ints | None:
    up, down = (_sorted_rows([*codes, *values], half) for half in (rising, ~rising))
    reciprocal = all(np.array_equal(column[up], column[down]) for column in codes) and all(
        np.allclose(column[up], column[down], _ROUNDING, 0, equal_nan=True) for column in values
    )
    return np.sort(np.minimum(up, down)) if reciprocal else None


def _turned(values: Mapping[str, Floats], rising: Bools) -> dict[str, Floats]:
    """Let columns such as source_age and target_age change places where the ends do."""
    turned = {}
    by_words = {tuple(re.findall(r"[^\W_]+", name.casefold())): name for name in values}
    for words, name in by_words.items():
        for first, second in _ENDS:
            other = by_words.get(tuple(second if word == first else word for word in words), name)
            if other != name and len(words) > 1:
                own, far = values[name], values[other]
                turned[name], turned[other] = np.where(rising, own, far), np.where(rising, far, own)
    return turned


def _sorted_rows(columns: Sequence[Ints | Floats], chosen: Bools) -> Ints:
    rows = np.flatnonzero(chosen)
    rows = rows[np.argsort(columns[0][rows])]
    if (np.diff(columns[0][rows]) == 0).any():
        rows = rows[np.lexsort([rows, *(column[rows] for column in reversed(columns))])]
    return rows
