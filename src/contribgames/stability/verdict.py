"""What `check` returns."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any, Literal

import numpy as np

from contribgames.model.basis import Basis, basis_lines, in_words
from contribgames.model.concepts import MOVERS, Concept, as_spoken, equilibrium_name
from contribgames.model.export.methods import Exportable
from contribgames.model.results import Result, json_number
from contribgames.model.state import State, membership_records
from contribgames.runtime.arrays import Floats
from contribgames.runtime.text import counted, figure, listed
from contribgames.stability.moves import Move


@dataclass(frozen=True, repr=False, eq=False)
class Deviation(Result):
    """A move by some players, with each one's utility `before` and `after` it."""

    _start: State
    _move: Move

    @property
    def players(self) -> tuple[Hashable, ...]:
        """The movers."""
        return tuple(self._start.game.players[int(player)] for player in self._move.players)

    @cached_property
    def state(self) -> State:
        """The whole state after the move."""
        return State(self._start.game, self._move.applied_to(self._start._efforts))

    @property
    def before(self) -> Mapping[Hashable, float]:
        """Each mover's utility before the move."""
        return self._by_mover(self._move.before)

    @property
    def after(self) -> Mapping[Hashable, float]:
        """Each mover's utility after the move."""
        return self._by_mover(self._move.before + self._move.utility_gains)

    def to_dict(self) -> dict[str, Any]:
        """Return the movers, all their new efforts above 0 as `state`, and their utilities."""
        funded = self._move.efforts > 0
        return {
            "players": list(self.players),
            "state": membership_records(
                self._start.game, self._move.memberships[funded], self._move.efforts[funded]
            ),
            "before": dict(self.before),
            "after": dict(self.after),
        }

    def _by_mover(self, values: Floats) -> Mapping[Hashable, float]:
        return MappingProxyType(dict(zip(self.players, values.tolist(), strict=True)))

    def _lines(self) -> list[str]:
        parts = [self._told(mover) for mover in range(min(len(self.players), 3))]
        if len(self.players) > 3:
            parts.append(f"likewise {counted(len(self.players) - 3, 'more player')}")
        opening = f"{listed(self.players)} move together: " if len(self.players) > 1 else ""
        return [f"{opening}{'; '.join(parts)}."]

    def _told(self, mover: int) -> str:
        game, move = self._start.game, self._move
        network = game._indexed.network
        mine = network.members[move.memberships] == move.players[mover]
        raised = (move.efforts - self._start._efforts[move.memberships]) * mine
        count = int((raised > 1e-9 * raised.max(initial=0)).sum())
        places = [
            f"{figure(move.efforts[at])} on {game._project_name(network.project_of[move.memberships[at]])}"
            for at in np.argsort(-raised, kind="stable")[: min(count, 2)]
        ]
        action = f"puts {listed(places, most=2, total=count)}" if places else "raises no effort"
        after, before = figure(move.before[mover] + move.utility_gains[mover]), figure(move.before[mover])
        if after == before:
            gain = move.utility_gains[mover]
            return f"{self.players[mover]} {action}, and earns {gain:.3g} more than {before}"
        return f"{self.players[mover]} {action}, and earns {after} instead of {before}"


@dataclass(frozen=True, repr=False, eq=False)
class Verdict(Result, Exportable):
    """Whether a state is stable.

    Attributes
    ----------
    status
        "stable", "unstable" or "unknown".
    state
        The state that was judged.
    deviations
        After "unstable", some moves from which every mover gains, the largest first.
    method
        How the verdict was reached.
    reason
        Why it holds, or why it is "unknown".
    concept
        The concept that was asked for.
    tolerance
        The tolerance that was asked for.
    alpha
        If asked for, a factor for which the state is proven approximately stable.
    alpha_lower
        No smaller factor does. It meets `alpha` unless time ran out.
    basis
        What the status rests on: "theorem", "bounds" or "solver". The first two are certain.
        `None` for "unknown".
    alpha_basis
        What `alpha` rests on.
    """

    status: Literal["stable", "unstable", "unknown"]
    state: State
    deviations: tuple[Deviation, ...]
    method: str
    reason: str
    concept: Concept
    tolerance: float
    alpha: float | None = None
    alpha_lower: float | None = None
    basis: Basis | None = None
    alpha_basis: Basis | None = None

    def to_dict(self) -> dict[str, Any]:
        answer = {
            "status": self.status,
            "basis": self.basis,
            "concept": self.concept,
            "tolerance": self.tolerance,
            "welfare": self.state.welfare,
            "method": self.method,
            "reason": self.reason,
            "deviations": [deviation.to_dict() for deviation in self.deviations],
            "notes": list(self.state.game._assumptions),
        }
        return answer | alpha_keys(self)

    def _lines(self) -> list[str]:
        concept = as_spoken(self.concept, self.state.game._indexed.network.largest_size)
        name = equilibrium_name(concept)
        if self.status == "stable":
            lines = [f"Stable: this is a {name}; {MOVERS[concept]}.", f"Why: {self.reason}."]
        elif self.status == "unstable":
            lines = [f"Unstable: this is no {name}.", repr(self.deviations[0])]
            if len(self.deviations) > 1:
                lines.append(f"The full result lists {counted(len(self.deviations), 'deviation')}.")
        else:
            lines = [f"Unknown whether this is a {name}: {self.reason}."]
        lines += [*basis_lines(self.basis), f"Welfare: {figure(self.state.welfare)}."]
        return [*lines, *alpha_lines(self), *self.state.game._assumptions]


def alpha_keys(verdict: Verdict) -> dict[str, Any]:
    lower, upper = verdict.alpha_lower, verdict.alpha
    if lower is None or upper is None:
        return {}
    return {
        "alpha": json_number(upper),
        "alpha_lower": json_number(lower),
        "alpha_basis": verdict.alpha_basis,
    }


def alpha_lines(verdict: Verdict) -> list[str]:
    lower, upper = verdict.alpha_lower, verdict.alpha
    if lower is None or upper is None:
        return []
    if lower == np.inf:
        return ["No factor makes it approximately stable: players who earn nothing can gain."]
    if upper == np.inf:
        return [f"Approximation factor: at least {lower:.5g}; no upper bound was proven."]
    factor = f"{upper:.5g}" if upper <= lower * (1 + 1e-4) else f"between {lower:.5g} and {upper:.5g}"
    basis = in_words(verdict.alpha_basis or "solver")
    return [f"Approximation factor: {factor}; no move multiplies every mover's utility by more ({basis})."]
