"""The answer of `optimum`."""

from dataclasses import dataclass
from typing import Any, Literal

from contribgames.model.export.methods import Exportable
from contribgames.model.results import Result, json_number
from contribgames.model.state import State
from contribgames.runtime.text import figure


@dataclass(frozen=True, repr=False)
class Optimum(Result, Exportable):
    """The best state found, and a bound that no state's welfare exceeds.

    Attributes
    ----------
    status
        "optimal" if `welfare` and `upper_bound` meet, to a millionth of the welfare above that of no
        effort. Otherwise "bounded": the greatest welfare lies between the two.
    welfare
        The sum of all players' utilities in `state`.
    upper_bound
        No state has a greater welfare. It is infinite if no bound is known.
    state
        The best state found.
    method
        The methods that were used, in words.
    reason
        What kept the welfare and the bound apart, such as the time limit; `None` if the state is optimal.
    notes
        What was assumed of the rewards without proof, one sentence each.
    """

    status: Literal["optimal", "bounded"]
    welfare: float
    upper_bound: float
    state: State
    method: str
    reason: str | None
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "welfare": self.welfare,
            "upper_bound": json_number(self.upper_bound),
            "state": self.state.to_records(),
            "method": self.method,
            "reason": self.reason,
            "notes": list(self.notes),
        }

    def _lines(self) -> list[str]:
        if self.status == "optimal":
            verdict = [f"Optimal: the greatest welfare is {figure(self.welfare)}."]
        else:
            ends = f"{figure(self.welfare)} and {figure(self.upper_bound)}"
            verdict = [f"Bounded: the greatest welfare lies between {ends}.", str(self.reason)]
        return [*verdict, f"Method: {self.method}.", *self.notes]
