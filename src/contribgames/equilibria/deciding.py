"""Decides whether an arena has an equilibrium: direct methods, then improvement, then the exact search."""

import numpy as np

from contribgames.equilibria.decision import Decision
from contribgames.equilibria.direct import assignments
from contribgames.equilibria.method import Obstruction
from contribgames.model.components import Components
from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime import limits
from contribgames.runtime.arrays import Bools
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.stability.verify import StabilityCriterion, verify_state


def decide(game: IndexedGame, criterion: StabilityCriterion, deadline: Deadline) -> Decision:
    decision, components = Decision(game, criterion), Components(game)
    try:
        left = _apply_direct_methods(decision, components, deadline)
        if decision.proof or decision.obstruction:
            return decision
        from contribgames.equilibria.settling import settle

        searching = deadline.allot(limits.SEARCHES)  # The rest is for the last check.
        # The largest component goes last, with all the time: a small one may settle the question at once.
        labels = components.label_of_project
        largest = left & (labels == np.argmax(np.bincount(labels[left], minlength=1)))
        for chosen, share in ((left & ~largest, limits.SMALLER_COMPONENT), (largest, limits.ALL)):
            if chosen.any() and not decision.obstruction:
                settle(decision, components, chosen, searching, share)
        if not decision.obstruction and not decision.unknown_reason:
            stability = verify_state(game, decision.efforts, criterion, deadline)
            decision.proof = stability if stability.status == "stable" else None
            decision.unknown_reason = (
                "" if decision.proof else f"the state found did not pass the check: {stability.reason}"
            )
    except OutOfTime:
        decision.unknown_reason = limits.OUT_OF_TIME
    return decision


def _apply_direct_methods(decision: Decision, components: Components, deadline: Deadline) -> Bools:
    """Return the projects that are still open."""
    game, criterion, left = decision.game, decision.criterion, components.relevant
    for method, chosen in assignments(components, criterion.concept):
        part = game.restrict(np.flatnonzero(chosen))
        answer = method.run(part.game, criterion.tolerance, deadline)
        if isinstance(answer, Obstruction):
            players, projects = part.players[answer.players], part.projects[answer.projects]
            decision.obstruction = Obstruction(answer.reason, players, projects)
            decision.methods, decision.troubled_player = {method.name: None}, int(players[0])
            return left
        decision.methods[method.name] = None
        if part.game is game:
            decision.efforts = answer
        else:
            decision.efforts[part.memberships] = answer
        if not (left := left & ~chosen).any():
            break
        if (
            verify_state(part.game, answer, criterion, deadline.allot(limits.CHECK_OF_A_PART)).status
            != "stable"
        ):
            left = left | chosen
    if left.any():
        return left
    stability = verify_state(
        game, decision.efforts, criterion, deadline.allot(limits.CHECK_OF_DIRECT_METHODS)
    )
    decision.proof = stability if stability.status == "stable" else None
    return components.relevant
