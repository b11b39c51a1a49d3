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
    utilities = game._indexed.payoffs.utilities
    stable, best = utilities(equilibrium._efforts), utilities(analysis.optimum.state._efforts)
    # A numerical optimum's efforts are right only to about the root of its gap, which is a millionth.
    above_idle = np.maximum(stable, best) - utilities(game._indexed.no_effort())
    changes = np.where(np.abs(stable - best) > 1e-4 * above_idle, stable - best, 0.0)
    winners, losers = int((changes > 0).sum()), int((changes < 0).sum())
    other = "optimum" if analysis.optimum.status == "optimal" else "best state found"
    remark = (
        f"In this equilibrium, {counted(winners, 'player earns', 'players earn')} more than in the {other}, "
        f"{losers:,} less, and {len(changes) - winners - losers:,} the same to four digits. "
        "Another equilibrium or optimum may share the welfare differently."
    )

    def row(player: int) -> UtilityChange:
        change, name = changes[player], shortened(game.players[player], 40)
        percent = round(100 * abs(change) / np.abs(changes).max())
        return UtilityChange(player, name, "+" * int(change > 0) + brief(change, 4), percent)

    def most(signed: Floats) -> list[UtilityChange]:
        return [row(at) for at in np.argsort(-signed, kind="stable")[:_LISTED].tolist() if signed[at] > 0]

    return WinnersAndLosers(remark, changes, {"gain": most(changes), "lose": most(-changes)})
