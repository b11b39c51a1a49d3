"""Components without a direct method: improvement steps, and then the exact search."""

import numpy as np

from contribgames.equilibria.cutting_plane import CuttingPlaneSearch
from contribgames.equilibria.decision import Decision
from contribgames.equilibria.local_search import local_search
from contribgames.equilibria.method import Obstruction
from contribgames.model.components import Components
from contribgames.model.indexed_game import Restriction
from contribgames.runtime import limits
from contribgames.runtime.arrays import Bools
from contribgames.runtime.deadline import Deadline
from contribgames.stability.verify import verify_state

_FEW_ROUNDS = 12
_IMPROVEMENT, _SEARCH = "improvement steps", "exact search"
_REFUTED = (
    "an exhaustive search shows that some players gain by moving in every state of the component of {players}"
)


def settle(
    decision: Decision, components: Components, chosen: Bools, deadline: Deadline, share: limits.Allowance
) -> None:
    """Improve the chosen components together, and search those one by one in which somebody still moves."""
    game, criterion = decision.game, decision.criterion
    part = game.restrict(np.flatnonzero(chosen))
    start = decision.efforts[part.memberships]
    placed = part.game.network.sum_by_player(start) > 0  # By a direct method.
    start = np.where(placed[part.game.network.members], start, part.game.even_split())
    rounds = _rounds_for(part) if share == limits.ALL else _FEW_ROUNDS
    decision.efforts[part.memberships], stability = local_search(
        part.game, start, criterion, rounds, deadline.allot(limits.JOINT_LOCAL_SEARCH)
    )
    decision.methods[_IMPROVEMENT] = None
    while stability.status != "stable":
        movers = [part.players[move.players] for move in stability.moves]
        suspects = components.containing(np.concatenate(movers)) if movers else chosen
        for component in components.parts(suspects):
            deadline.enforce()
            _settle_one(decision, component, deadline.allot(share))
            if decision.obstruction:
                return
        if not (chosen := chosen & ~suspects).any():
            return
        part = game.restrict(np.flatnonzero(chosen))
        stability = verify_state(
            part.game,
            decision.efforts[part.memberships],
            criterion,
            deadline.allot(limits.CHECK_OF_A_PART),
            len(part.players),
        )


def _settle_one(decision: Decision, component: Restriction, deadline: Deadline) -> None:
    game, criterion = component.game, decision.criterion
    searchable = len(game.network.members) <= limits.LARGEST_EXISTENCE_SEARCH
    rounds = _rounds_for(component) if searchable else len(component.projects)
    efforts, stability = local_search(
        game,
        game.no_effort(),
        criterion,
        rounds,
        deadline.allot(limits.LOCAL_SEARCH if searchable else limits.ALL),
    )
    hunt = CuttingPlaneSearch(game, criterion, found=efforts if stability.status == "stable" else None)
    if not hunt.settled:
        decision.methods[_SEARCH] = None
        hunt.run(deadline)
    if hunt.found is not None:
        decision.efforts[component.memberships] = hunt.found
        return
    decision.troubled_player, decision.others = int(component.players[0]), [efforts, *hunt.seen[-4:]]
    if hunt.refuted:
        decision.methods = {_SEARCH: None}
        decision.obstruction = Obstruction(_REFUTED, component.players, component.projects)
    else:
        decision.unknown_reason = hunt.unknown_reason


def _rounds_for(part: Restriction) -> int:
    return _FEW_ROUNDS + len(part.projects) // 20
