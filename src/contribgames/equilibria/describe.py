"""The public `describe`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from contribgames.equilibria import theorems
from contribgames.equilibria.classes import Classes
from contribgames.model.citations import cite
from contribgames.model.game import Game, checked_game
from contribgames.model.results import Result
from contribgames.runtime.text import counted, figure

_TOPICS = {
    "existence": (theorems.EXISTENCE, "only a Nash equilibrium is sure to exist", cite("sec:model")),
    "anarchy": (theorems.ANARCHY, "no bound on the price of anarchy is known", ""),
    "stability": (theorems.STABILITY, "", ""),
    "uniqueness": (theorems.UNIQUENESS, "", ""),
    "convergence": (
        theorems.CONVERGENCE,
        "moves by one player at a time raise a potential; joint moves need not settle",
        cite("sec:model"),
    ),
}


class Guarantee(NamedTuple):
    """A statement about the components that hold this many `projects`, with the result that it rests on."""

    topic: str
    statement: str
    source: str
    projects: int


@dataclass(frozen=True, repr=False)
class Description(Result):
    """A game's size and class, what theory guarantees for it, and notes on its input."""

    players: int
    projects: int
    components: int
    largest_project: int
    network: str
    budgets: tuple[float, float]
    reward_class: str
    guarantees: tuple[Guarantee, ...]
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "players": self.players,
            "projects": self.projects,
            "components": self.components,
            "largest_project": self.largest_project,
            "network": self.network,
            "budgets": {"least": self.budgets[0], "greatest": self.budgets[1]},
            "class": self.reward_class,
            "guarantees": [guarantee._asdict() for guarantee in self.guarantees],
            "notes": list(self.notes),
        }

    def _lines(self) -> list[str]:
        least, greatest = map(figure, self.budgets)
        size = f"{counted(self.players, 'player')} and {counted(self.projects, 'project')}"
        lines = [
            f"{size}: {self.network}, in {counted(self.components, 'component')}.",
            f"Budgets: {'all ' + least if least == greatest else f'from {least} to {greatest}'}.",
            f"Rewards: {self.reward_class}.",
        ]
        everything = sum(
            guarantee.projects for guarantee in self.guarantees if guarantee.topic == "existence"
        )
        for topic, statement, source, projects in self.guarantees:
            scope = f", for {counted(projects, 'project')}" if projects < everything else ""
            lines.append(f"{topic.capitalize()}{scope}: {statement}{f' ({source})' if source else ''}.")
        return lines + [f"Note: {note}" for note in self.notes]


def describe(game: Game) -> Description:
    """Say what kind of game this is, and what theory guarantees for it.

    The class follows from the formulas and the parameters, for each connected component.

    >>> import contribgames as cg
    >>> cg.describe(cg.Game.from_arrays([0, 1], [1, 2], reward="min(x^2, y^2)")).reward_class
    'convex h of the minimum effort, with equal budgets'
    """
    classes = Classes(checked_game(game)._indexed)
    network, components = game._indexed.network, classes.components
    named = [(name, int(chosen.sum())) for name, chosen in classes.named()]
    names = [f"{name} ({counted(count, 'project')})" if len(named) > 1 else name for name, count in named]
    if network.largest_size > 2:
        kind = f"teams of up to {network.largest_size:,}"
    else:
        kind = "a simple graph" if network.is_simple.all() else "a graph with parallel projects"
        kind += " and projects of one" * (not network.all_pairs)
    return Description(
        network.player_count,
        network.project_count,
        int((components.label_of_player == np.arange(network.player_count)).sum()),
        network.largest_size,
        kind,
        (float(network.budgets.min()), float(network.budgets.max())) if network.player_count else (0.0, 0.0),
        "; ".join(names) or "constant",
        tuple(_guarantees(classes)),
        game.notes,
    )


def _guarantees(classes: Classes) -> Iterator[Guarantee]:
    sizes = classes.game.network.sizes
    if not classes.any.any():
        yield Guarantee("existence", "every state is a strong equilibrium, and optimal", "", len(sizes))
    for topic, (known, otherwise, source) in _TOPICS.items():
        left = int(classes.any.sum())
        for theorem, covered in theorems.applied(known, classes):
            left -= (count := int(covered.sum()))
            yield Guarantee(topic, theorem.statement.format(k=sizes[covered].max()), theorem.source, count)
        if left and otherwise:
            yield Guarantee(topic, otherwise, source, left)
