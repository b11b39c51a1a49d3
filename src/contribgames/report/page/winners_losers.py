"""Who is better off in the equilibrium than in the optimum, and who is worse off."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from contribgames.report.page.analysis import GameAnalysis
from contribgames.report.text import brief, shortened
from contribgames.runtime.arrays import Floats
from contribgames.runtime.text import counted

_LISTED = 5


class UtilityChange(NamedTuple):
    player: int
    name: str
    change: str
    percent: int


@dataclass(frozen=True, eq=False)
class WinnersAndLosers:
    remark: str
    changes: Floats | None = None
    lists: dict[str, list[UtilityChange]] = field(default_factory=dict)


def winners_and_losers(analysis: GameAnalysis) -> WinnersAndLosers:
    game, equilibrium = analysis.game, analysis.solution.state
    if equilibrium is None:
        return WinnersAndLosers("There is no equilibrium at hand to compare with the optimum.")
    stable, best = (
        game._indexed.payoffs.utilities(state._efforts) for state in (equilibrium, analysis.optimum.state)
    )
    # A numerical optimum's efforts are right only to about the root of its gap, which is a millionth.
    above_idle = np.maximum(stable, best) - game._indexed.payoffs.utilities(game._indexed.no_effort())
    changes = np.where(np.abs(stable - best) > 1e-4 * above_idle, stable - best, 0.0)
    winners, losers = int((changes > 0).sum()), int((changes < 0).sum())
    other = "optimum" if analysis.optimum.status == "optimal" else "best state found"
    remark = (
        f"In this equilibrium, {counted(winners, 'player earns', 'players earn')} more than in the {other}, "
        f"{losers:,} less, and {len(changes) - winners - losers:,} the same to four digits. "
        "Another equilibrium or optimum may share the welfare differently."
    )

    def most(signed: Floats) -> list[UtilityChange]:
        players = [at for at in np.argsort(-signed, kind="stable")[:_LISTED].tolist() if signed[at] > 0]
        percents = 100 * signed[players] / np.abs(changes).max(initial=0)
        return [
            UtilityChange(
                at,
                shortened(game.players[at], 40),
                "+" * int(changes[at] > 0) + brief(changes[at], 4),
                round(percent),
            )
            for at, percent in zip(players, percents, strict=True)
        ]

    return WinnersAndLosers(remark, changes, {"gain": most(changes), "lose": most(-changes)})
