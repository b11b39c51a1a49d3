"""What all results have in common."""

import abc
import math
import pkgutil
from typing import Any

_NOTEBOOK_VIEW = "contribgames.report.notebook:as_html"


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
        # Drawing is in a higher layer, so the view is looked up by name when a notebook asks for it,
        # as a plug-in would be.
        return str(pkgutil.resolve_name(_NOTEBOOK_VIEW)(self))


def json_number(value: float) -> float | str:
    """JSON has no infinity, so it is written as text."""
    return "inf" if math.isinf(value) else float(value)
