"""Who is better off in the equilibrium than in the optimum, and who is worse off."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from contribgames.report.names import brief, shortened
from contribgames.report.page.findings import Findings
from contribgames.runtime.arrays import Floats
from contribgames.runtime.text import counted

_LISTED = 5


class Stake(NamedTuple):
    player: int
    name: str
    change: str
    percent: int


@dataclass(frozen=True, eq=False)
class Stakes:
    remark: str
    changes: Floats | None = None
    lists: dict[str, list[Stake]] = field(default_factory=dict)


def stakes_of(findings: Findings) -> Stakes:
    game, equilibrium = findings.game, findings.solution.state
    if equilibrium is None:
        return Stakes("There is no equilibrium at hand to compare with the optimum.")
    stable, best = (
        game._indexed.payoffs.utilities(state._efforts) for state in (equilibrium, findings.optimum.state)
    )
    # A numerical optimum's efforts are right only to about the root of its gap, which is a millionth.
    above_idle = np.maximum(stable, best) - game._indexed.payoffs.utilities(game._indexed.no_effort())
    changes = np.where(np.abs(stable - best) > 1e-4 * above_idle, stable - best, 0.0)
    gain, lose = int((changes > 0).sum()), int((changes < 0).sum())
    other = "optimum" if findings.optimum.status == "optimal" else "best state found"
    remark = (
        f"In this equilibrium, {counted(gain, 'player earns', 'players earn')} more than in the {other}, "
        f"{lose:,} less, and {len(changes) - gain - lose:,} the same to four digits. "
        "Another equilibrium or optimum may share the welfare differently."
    )

    def most(signed: Floats) -> list[Stake]:
        players = [at for at in np.argsort(-signed, kind="stable")[:_LISTED].tolist() if signed[at] > 0]
        shares = 100 * signed[players] / np.abs(changes).max(initial=0)
        return [
            Stake(
                at,
                shortened(game.players[at], 40),
                "+" * int(changes[at] > 0) + brief(changes[at], 4),
                round(share),
            )
            for at, share in zip(players, shares, strict=True)
        ]

    return Stakes(remark, changes, {"gain": most(changes), "lose": most(-changes)})
