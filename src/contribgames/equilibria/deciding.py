"""Decides whether an arena has an equilibrium: direct methods, then improvement, then the exact search."""

import numpy as np

from contribgames.equilibria.decision import Decision
from contribgames.equilibria.direct import assignments
from contribgames.equilibria.method import Obstruction
from contribgames.model.arena import Arena
from contribgames.model.components import Components
from contribgames.runtime.arrays import Bools
from contribgames.runtime.clock import Deadline, OutOfTime
from contribgames.stability.inspection import OUT_OF_TIME, Standard, inspect


def decide(arena: Arena, standard: Standard, deadline: Deadline) -> Decision:
    decision, components = Decision(arena, standard), Components(arena)
    try:
        left = _apply_direct_methods(decision, components, deadline)
        if decision.proof or decision.obstruction:
            return decision
        from contribgames.equilibria.settling import settle

        searching = deadline.share(0.96)  # The rest is for the last check.
        # The largest component goes last, with all the time: a small one may settle the question at once.
        labels = components.label_of_project
        largest = left & (labels == np.argmax(np.bincount(labels[left], minlength=1)))
        for chosen, share in ((left & ~largest, 0.5), (largest, 1.0)):
            if chosen.any() and not decision.obstruction:
                settle(decision, components, chosen, searching, share)
        if not decision.obstruction and not decision.doubt:
            finding = inspect(arena, decision.efforts, standard, deadline)
            decision.proof = finding if finding.status == "stable" else None
            decision.doubt = (
                "" if decision.proof else f"the state found did not pass the check: {finding.reason}"
            )
    except OutOfTime:
        decision.doubt = OUT_OF_TIME
    return decision


def _apply_direct_methods(decision: Decision, components: Components, deadline: Deadline) -> Bools:
    """Return the projects that are still open."""
    arena, standard, left = decision.arena, decision.standard, components.relevant
    for method, chosen in assignments(components, standard.concept):
        part = arena.part(np.flatnonzero(chosen))
        answer = method.run(part.arena, standard.tolerance, deadline)
        if isinstance(answer, Obstruction):
            players, projects = part.players[answer.players], part.projects[answer.projects]
            decision.obstruction = Obstruction(answer.reason, players, projects)
            decision.methods, decision.troubled_player = {method.name: None}, int(players[0])
            return left
        decision.methods[method.name] = None
        if part.arena is arena:
            decision.efforts = answer
        else:
            decision.efforts[part.seats] = answer
        if not (left := left & ~chosen).any():
            break
        if inspect(part.arena, answer, standard, deadline.share(0.3)).status != "stable":
            left = left | chosen
    if left.any():
        return left
    finding = inspect(arena, decision.efforts, standard, deadline.share(0.7))
    decision.proof = finding if finding.status == "stable" else None
    return components.relevant
