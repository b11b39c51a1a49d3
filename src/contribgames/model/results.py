"""What all results have in common."""

import abc
import html
import math
from typing import Any


class Result(abc.ABC):
    """An answer that prints as a few plain sentences, and turns into JSON through `to_dict`."""

    @abc.abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""

    @abc.abstractmethod
    def _lines(self) -> list[str]:
        """Return the summary, verdict first."""

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _repr_html_(self) -> str:
        verdict, *rest = map(html.escape, self._lines())
        return f"<p><strong>{verdict}</strong></p>" + "".join(f"<div>{line}</div>" for line in rest)


def json_number(value: float) -> float | str:
    """JSON has no infinity, so it is written as text."""
    return "inf" if math.isinf(value) else float(value)
