"""Components without a direct method: improvement steps, and then the exact search."""

import numpy as np

from contribgames.equilibria.decision import Decision
from contribgames.equilibria.improving import even_split, improve
from contribgames.equilibria.method import Obstruction
from contribgames.equilibria.search.hunting import MOST_SEATS, Hunt
from contribgames.model.arena import Part
from contribgames.model.components import Components
from contribgames.runtime.arrays import Bools
from contribgames.runtime.clock import Deadline
from contribgames.stability.inspection import inspect

_FEW_ROUNDS = 12
_IMPROVEMENT, _SEARCH = "improvement steps", "exact search"
_REFUTED = (
    "an exhaustive search shows that some players gain by moving in every state of the component of {players}"
)


def settle(
    decision: Decision, components: Components, chosen: Bools, deadline: Deadline, share: float
) -> None:
    """Improve the chosen components together, and search those one by one in which somebody still moves."""
    arena, standard = decision.arena, decision.standard
    part = arena.part(np.flatnonzero(chosen))
    start = decision.efforts[part.seats]
    placed = part.arena.network.total_by_player(start) > 0  # By a direct method.
    start = np.where(placed[part.arena.network.members], start, even_split(part.arena))
    rounds = _rounds_for(part) if share == 1 else _FEW_ROUNDS
    decision.efforts[part.seats], finding = improve(part.arena, start, standard, rounds, deadline.share(0.3))
    decision.methods[_IMPROVEMENT] = None
    while finding.status != "stable":
        movers = [part.players[move.players] for move in finding.moves]
        suspects = components.around(np.concatenate(movers)) if movers else chosen
        for component in components.parts(suspects):
            deadline.enforce()
            _settle_one(decision, component, deadline.share(share))
            if decision.obstruction:
                return
        if not (chosen := chosen & ~suspects).any():
            return
        part = arena.part(np.flatnonzero(chosen))
        finding = inspect(
            part.arena, decision.efforts[part.seats], standard, deadline.share(0.3), len(part.players)
        )


def _settle_one(decision: Decision, component: Part, deadline: Deadline) -> None:
    arena, standard = component.arena, decision.standard
    searchable = len(arena.network.members) <= MOST_SEATS
    rounds = _rounds_for(component) if searchable else len(component.projects)
    efforts, finding = improve(
        arena, arena.no_effort(), standard, rounds, deadline.share(0.2 if searchable else 1)
    )
    hunt = Hunt(arena, standard, found=efforts if finding.status == "stable" else None)
    if not hunt.settled:
        decision.methods[_SEARCH] = None
        hunt.run(deadline)
    if hunt.found is not None:
        decision.efforts[component.seats] = hunt.found
        return
    decision.troubled_player, decision.others = int(component.players[0]), [efforts, *hunt.seen[-4:]]
    if hunt.refuted:
        decision.methods = {_SEARCH: None}
        decision.obstruction = Obstruction(_REFUTED, component.players, component.projects)
    else:
        decision.doubt = hunt.doubt


def _rounds_for(part: Part) -> int:
    return _FEW_ROUNDS + len(part.projects) // 20
