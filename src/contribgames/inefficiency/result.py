"""What `prices` returns."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from contribgames.equilibria.obstruction import Obstruction
from contribgames.model.basis import Basis, basis_lines, in_words, weakest
from contribgames.model.concepts import Concept, as_spoken, equilibrium_name
from contribgames.model.export.methods import Exportable
from contribgames.model.game import Game
from contribgames.model.results import Result, json_number
from contribgames.model.state import State
from contribgames.runtime.text import figure, listed

EXACT_WITHIN = 1e-3  # Equilibria are known up to a tolerance, and their welfare to about its root.


@dataclass(frozen=True)
class Bounds:
    """An interval that holds a value.

    Attributes
    ----------
    lower
        The value is at least this.
    upper
        It is at most this, which may be infinite.
    lower_source
        Where the lower end comes from.
    upper_source
        Where the upper end comes from.
    lower_basis
        What the lower end rests on: "theorem", "bounds" or "solver". The first two are certain.
    upper_basis
        What the upper end rests on.
    """

    lower: float
    upper: float
    lower_source: str
    upper_source: str
    lower_basis: Basis = "solver"
    upper_basis: Basis = "solver"

    @property
    def basis(self) -> Basis:
        """The weaker basis of the two ends."""
        return weakest([self.lower_basis, self.upper_basis])

    @property
    def exact(self) -> bool:
        """Whether the ends meet, to a relative 1e-3."""
        return self.lower >= self.upper * (1 - EXACT_WITHIN)

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes and `basis`, with "inf" for an infinite end."""
        return {
            "lower": json_number(self.lower),
            "upper": json_number(self.upper),
            "lower_source": self.lower_source,
            "upper_source": self.upper_source,
            "basis": self.basis,
            "lower_basis": self.lower_basis,
            "upper_basis": self.upper_basis,
        }

    def __str__(self) -> str:
        if self.lower == math.inf:
            return "infinite"
        middle = (self.lower + self.upper) / 2
        if self.lower >= self.upper * (1 - 2e-5):
            return figure(float(f"{middle:.5g}"))
        if self.exact:
            return f"about {figure(float(f'{middle:.4g}'))}"
        upper = "" if self.upper == math.inf else f", at most {figure(self.upper)} ({self.upper_source})"
        return f"at least {figure(self.lower)} ({self.lower_source}){upper}"


@dataclass(frozen=True, repr=False, eq=False)
class Prices(Result, Exportable):
    """What stability costs: the welfare of the optimum and of the worst and best equilibrium, and their
    ratios.

    Attributes
    ----------
    status
        "exact" or "bounded". With "none", only the optimum has bounds. With "unknown", no equilibrium was
        found, and the bounds hold if there is one.
    game
        The game.
    optimum
        The greatest welfare.
    worst
        The least welfare of an equilibrium.
    best
        The greatest welfare of an equilibrium.
    anarchy
        The price of anarchy, optimum / worst.
    stability
        The price of stability, optimum / best.
    optimum_state
        The best state found.
    worst_state
        The worst equilibrium found.
    best_state
        The best equilibrium found.
    method
        Where the bounds on the equilibria come from.
    reason
        Why the prices are exact, or why they are not.
    concept
        The concept that was asked for.
    tolerance
        The tolerance that was asked for.
    basis
        The weakest basis of the status and of all the bounds; `None` for "unknown".
    obstruction
        After "none", the few players and projects that cause it.
    """

    status: Literal["exact", "bounded", "none", "unknown"]
    game: Game
    optimum: Bounds
    worst: Bounds | None
    best: Bounds | None
    anarchy: Bounds | None
    stability: Bounds | None
    optimum_state: State
    worst_state: State | None
    best_state: State | None
    method: str
    reason: str
    concept: Concept
    tolerance: float
    basis: Basis | None = None
    obstruction: Obstruction | None = None

    def to_dict(self) -> dict[str, Any]:
        bounds = {name: getattr(self, name) for name in ("optimum", "worst", "best", "anarchy", "stability")}
        states = {name: getattr(self, name) for name in ("optimum_state", "worst_state", "best_state")}
        return {
            "status": self.status,
            "basis": self.basis,
            "concept": self.concept,
            "tolerance": self.tolerance,
            **{name: value and value.to_dict() for name, value in bounds.items()},
            "method": self.method,
            "reason": self.reason,
            "notes": list(self.game._assumptions),
            **{name: value and value.to_records() for name, value in states.items()},
            "obstruction": self.obstruction and self.obstruction.to_dict(),
        }

    def _lines(self) -> list[str]:
        name = equilibrium_name(as_spoken(self.concept, self.game._indexed.network.largest_size))
        verdict = {
            "exact": f"Exact prices, over every {name}.",
            "bounded": f"Bounds on the prices, over every {name}: {self.reason}.",
            "none": f"No {name} exists, so there are no prices: {self.reason}.",
            "unknown": f"Unknown whether a {name} exists: {self.reason}. If one does, these bounds hold.",
        }
        rows = {
            "Price of anarchy": self.anarchy,
            "Price of stability": self.stability,
            "Optimal welfare": self.optimum,
            "Worst equilibrium": self.worst,
            "Best equilibrium": self.best,
        }
        lines = [f"{label}: {bounds}" for label, bounds in rows.items() if bounds]
        certain = [label.lower() for label, bounds in rows.items() if bounds and bounds.basis != "solver"]
        basis = self.basis or weakest(bounds.basis for bounds in rows.values() if bounds)
        lines += basis_lines(basis) if self.basis else [f"Basis of the bounds: {in_words(basis)}."]
        lines += [f"Certain without it: {listed(certain)}."] if basis == "solver" and certain else []
        cause = self.obstruction._details() if self.obstruction else []
        return [verdict[self.status], *cause, *lines, *self.game._assumptions]


def price_ratio(optimal: float, stable: float) -> float:
    return 1.0 if optimal <= stable else optimal / stable if stable > 0 else math.inf
