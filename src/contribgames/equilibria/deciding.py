"""Decides whether an arena has an equilibrium: direct methods, then improvement, then the exact search."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from contribgames.equilibria.direct import assignments
from contribgames.equilibria.method import Obstruction
from contribgames.model.arena import Arena, Part
from contribgames.model.components import Components
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.clock import Deadline, OutOfTime
from contribgames.stability.inspection import OUT_OF_TIME, Finding, Standard, inspect

_IMPROVEMENT, _SEARCH = "improvement steps", "exact search"
_REFUTED = (
    "an exhaustive search shows that some players gain by moving in every state of the component of {players}"
)


@dataclass
class Decision:
    """It ends with a `proof` that `efforts` is stable, an `obstruction`, or a `doubt`.

    `others` holds more states that were seen, for the component of the obstruction or the doubt.
    """

    arena: Arena
    standard: Standard
    methods: dict[str, None] = field(default_factory=dict)
    proof: Finding | None = None
    obstruction: Obstruction | None = None
    doubt: str = ""
    troubled: Part | None = None
    others: list[Floats] = field(default_factory=list)

    @cached_property
    def efforts(self) -> Floats:
        return self.arena.no_effort()


def decide(arena: Arena, standard: Standard, deadline: Deadline) -> Decision:
    decision, components = Decision(arena, standard), Components(arena)
    try:
        left = _apply_direct_methods(decision, components, deadline)
        if decision.proof or decision.obstruction:
            return decision
        searching = deadline.share(0.9)
        # The largest component goes last, with all the time: a small one may settle the question at once.
        labels = components.label_of_project
        largest = left & (labels == np.argmax(np.bincount(labels[left], minlength=1)))
        for chosen, share in ((left & ~largest, 0.5), (largest, 1.0)):
            if chosen.any() and not decision.obstruction:
                _settle(decision, components, chosen, searching, share)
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
            decision.methods, decision.obstruction = (
                {method.name: None},
                Obstruction(answer.reason, players, projects),
            )
            decision.troubled = next(components.parts(components.around(players)))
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


def _settle(
    decision: Decision, components: Components, chosen: Bools, deadline: Deadline, share: float
) -> None:
    """Improve the chosen components together, and search those one by one in which somebody still moves."""
    from contribgames.equilibria.improving import even_split, improve

    arena, standard = decision.arena, decision.standard
    part = arena.part(np.flatnonzero(chosen))
    start = decision.efforts[part.seats]
    start = np.where(
        part.arena.network.total_by_player(start)[part.arena.network.members] > 0,
        start,
        even_split(part.arena),
    )
    rounds = 12 + (len(part.projects) // 20 if share == 1 else 0)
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
    from contribgames.equilibria.improving import improve
    from contribgames.equilibria.search.hunting import MOST_SEATS, Hunt

    arena, standard = component.arena, decision.standard
    searchable = len(arena.network.members) <= MOST_SEATS
    rounds, share = (
        (12 + len(component.projects) // 20, 0.2) if searchable else (len(component.projects), 1.0)
    )
    efforts, finding = improve(arena, arena.no_effort(), standard, rounds, deadline.share(share))
    hunt = Hunt(arena, standard, found=efforts if finding.status == "stable" else None)
    if not hunt.settled:
        decision.methods[_SEARCH] = None
        hunt.run(deadline)
    if hunt.found is not None:
        decision.efforts[component.seats] = hunt.found
        return
    decision.troubled, decision.others = component, [efforts, *hunt.seen[-4:]]
    if hunt.refuted:
        decision.methods = {_SEARCH: None}
        decision.obstruction = Obstruction(_REFUTED, component.players, component.projects)
    else:
        decision.doubt = hunt.doubt
