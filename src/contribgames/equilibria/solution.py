"""What `solve` returns."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from contribgames.equilibria import nash
from contribgames.equilibria.obstruction import Obstruction
from contribgames.model.basis import Basis, basis_lines
from contribgames.model.concepts import MOVERS, Concept, as_spoken, equilibrium_name
from contribgames.model.export.methods import Exportable
from contribgames.model.game import Game
from contribgames.model.results import Result
from contribgames.model.state import State
from contribgames.runtime.limits import blames_time
from contribgames.runtime.text import counted, figure
from contribgames.stability.verdict import Verdict, alpha_lines

_SHOWN_PROJECTS = 5
_KINDS_OF_CLOSEST = {
    "unstable": "not an equilibrium",
    "unknown": "not proven stable",
    "stable": "stable within the tolerance, though not exactly",
}


@dataclass(frozen=True, repr=False, eq=False)
class Solution(Result, Exportable):
    """An equilibrium, the finding that there is none, or the reason why neither was reached.

    Attributes
    ----------
    status
        "found", "none" or "unknown".
    game
        The game.
    state
        The equilibrium, which has passed `check`; `None` unless one was found.
    method
        The methods that were used.
    reason
        Why the state is stable, why there is none, or why neither is known.
    concept
        The concept that was asked for.
    tolerance
        The tolerance that was asked for.
    guarantee
        The concept under which the state is stable: the one asked for, or a stronger one.
    closest
        Without an equilibrium, the verdict on the most stable state seen, with its deviations and its
        `alpha`. `None` if `solve` was given `closest=False`.
    basis
        What the status rests on: "theorem", "bounds" or "solver". The first two are certain.
        `None` for "unknown".
    obstruction
        After "none", the few players and projects that cause it.
    """

    status: Literal["found", "none", "unknown"]
    game: Game
    state: State | None
    method: str
    reason: str
    concept: Concept
    tolerance: float
    guarantee: Concept | None = None
    closest: Verdict | None = None
    basis: Basis | None = None
    obstruction: Obstruction | None = None

    @property
    def welfare(self) -> float | None:
        """The welfare of the equilibrium, or `None` without one."""
        return None if self.state is None else self.state.welfare

    def to_dict(self) -> dict[str, Any]:
        closest = self.closest and self.closest.to_dict() | {"state": self.closest.state.to_records()}
        return {
            "status": self.status,
            "basis": self.basis,
            "concept": self.concept,
            "guarantee": self.guarantee,
            "tolerance": self.tolerance,
            "players": len(self.game.players),
            "projects": len(self.game.projects),
            "welfare": self.welfare,
            "method": self.method,
            "reason": self.reason,
            "notes": list(self.game._assumptions),
            "state": None if self.state is None else self.state.to_records(),
            "closest": closest,
            "obstruction": self.obstruction and self.obstruction.to_dict(),
        }

    def _lines(self) -> list[str]:
        size = (
            f"{counted(len(self.game.players), 'player')} and {counted(len(self.game.projects), 'project')}"
        )
        concept = as_spoken(self.guarantee or self.concept, self.game._indexed.network.largest_size)
        name = equilibrium_name(concept)
        if self.state is not None:
            lines = [
                f"Found a {name} of welfare {figure(self.state.welfare)}, for {size}.",
                f"Method: {self.method}.",
                f"Why: {MOVERS[concept]}, since {self.reason}.",
                *basis_lines(self.basis),
                *_funded_projects(self.state),
            ]
        elif self.status == "none":
            lines = [
                f"No {name} exists, for {size}.",
                f"Why: {self.reason}.",
                *(self.obstruction._details() if self.obstruction else ()),
                *basis_lines(self.basis),
            ]
        else:
            lines = [f"Unknown whether a {name} exists, for {size}: {self.reason}."]
        if closest := self.closest:
            kind = _KINDS_OF_CLOSEST[closest.status]
            lines.append(f"The most stable state seen ({kind}) has welfare {figure(closest.state.welfare)}.")
            lines += [f"It is upset by this: {deviation!r}" for deviation in closest.deviations[:1]]
            lines += alpha_lines(closest)
        return [*lines, *_what_is_left(self), *self.game._assumptions]


def _what_is_left(solution: Solution) -> list[str]:
    """Say what can still be had. The potential has a maximum, which is a Nash equilibrium (Section 1.1)."""
    if solution.state is not None:
        return []
    has_nash, needs_time = nash.SCOPE.covers_all(solution.game._indexed), blames_time(solution.reason)
    needs_time &= solution.status == "unknown"
    if has_nash and solution.concept == "nash":
        return [f"One does exist{', and a longer time limit may find it' * needs_time}."]
    offers = ['an equilibrium under the concept "nash"'] * has_nash
    offers += ["perhaps an answer with a longer time limit"] * needs_time
    return [f"You can still get {', or '.join(offers)}."] if offers else []


def _funded_projects(state: State) -> list[str]:
    game = state.game
    starts, net_rewards = game._indexed.network.starts, game._indexed.net_rewards(state._efforts)
    funded = np.flatnonzero(net_rewards > 0)
    if not len(funded):
        return ["No project earns anything from effort."]
    best = funded[np.argsort(-net_rewards[funded], kind="stable")[:_SHOWN_PROJECTS]].tolist()
    lines = [
        f"Effort pays off on {counted(len(funded), 'project')}{', most on' * (len(funded) > len(best))}:"
    ]
    for project in best:
        efforts = [figure(effort) for effort in state._efforts[starts[project] : starts[project + 1]][:5]]
        given = ", ".join(efforts[:4] + ["…"] * (len(efforts) > 4))
        paid = figure(net_rewards[project] + game._indexed.rewards.offset[project])
        lines.append(f"  {game._project_name(project)}: efforts {given}; reward {paid}")
    return lines
