"""The public `describe`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from contribgames.equilibria import theorems
from contribgames.model.components import Components
from contribgames.model.dispatch import dispatch
from contribgames.model.game import Game, checked_game
from contribgames.model.results import Result
from contribgames.runtime.text import counted, figure

_TOPICS = {  # With what to say where no theorem applies.
    "existence": (theorems.EXISTENCE, "no equilibrium is sure to exist"),
    "anarchy": (theorems.ANARCHY, "no bound on the price of anarchy is known"),
    "stability": (theorems.STABILITY, ""),
    "uniqueness": (theorems.UNIQUENESS, ""),
    "convergence": (theorems.CONVERGENCE, ""),
}


class Guarantee(NamedTuple):
    """A statement about the components that hold this many `projects`, with the result that it rests on."""

    topic: str
    statement: str
    source: str
    projects: int


@dataclass(frozen=True, repr=False)
class Description(Result):
    """A game's size and class, what theory guarantees for it, and notes on its input.

    Attributes
    ----------
    players
        The number of players.
    projects
        The number of projects.
    components
        The number of connected components.
    largest_project
        The most members that a project has.
    network
        The kind of network, in words.
    budgets
        The least and the greatest budget.
    reward_class
        The narrowest class that the rewards are proven to have.
    guarantees
        What theory says. Each has a `topic`, a `statement`, its `source`, and the number of `projects` that
        it covers.
    notes
        What was decided while reading the input, and what is assumed of the rewards.
    """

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

    Parameters
    ----------
    game
        The game.

    Returns
    -------
    Description
        Its size, its class of rewards, and the theorems that apply.

    Examples
    --------
    >>> import contribgames as cg
    >>> cg.describe(cg.Game.from_arrays([0, 1], [1, 2], reward="min(x^2, y^2)")).reward_class
    'convex h of the minimum effort, with equal budgets'
    """
    components, network = Components(checked_game(game)._indexed), game._indexed.network
    named = [(kind.name, int(chosen.sum())) for kind, chosen in dispatch(theorems.REWARD_CLASSES, components)]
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
        tuple(_guarantees(components)),
        game.notes,
    )


def _guarantees(components: Components) -> Iterator[Guarantee]:
    sizes = components.game.network.sizes
    if not components.relevant.any():
        yield Guarantee("existence", "every state is a strong equilibrium, and optimal", "", len(sizes))
    for topic, (known, otherwise) in _TOPICS.items():
        left = int(components.relevant.sum())
        for theorem, covered in dispatch(known, components):
            left -= (count := int(covered.sum()))
            yield Guarantee(topic, theorem.statement.format(k=sizes[covered].max()), theorem.source, count)
        if left and otherwise:
            yield Guarantee(topic, otherwise, "", left)
