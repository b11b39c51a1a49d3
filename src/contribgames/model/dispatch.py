"""The one place that decides whether a method, a certificate, a theorem or a bound applies."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from contribgames.model.components import Components
from contribgames.model.concepts import CONCEPTS, Concept
from contribgames.model.hypotheses import Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime.arrays import Bools
from contribgames.runtime.text import listed


@dataclass(frozen=True)
class Scope:
    """The games for which something is right.

    Each project must satisfy `needs`, and one entry of `one_of` if that has any. `only_if` marks projects
    by a further test, such as one of size; it can narrow a scope and never widen it. `concepts` are those
    that an answer holds for.
    """

    needs: Hypothesis
    one_of: tuple[Hypothesis, ...] = ()
    only_if: Callable[[Components], Bools] | None = None
    concepts: tuple[Concept, ...] = CONCEPTS

    def projects(self, components: Components) -> Bools:
        """Mark the projects that are in the scope, whatever their neighbours are."""
        game, holds = components.game, np.zeros(components.game.network.project_count, bool)
        for alternative in self.one_of or (self.needs,):
            holds |= game.satisfies(self.needs | alternative)
            if holds.all():
                break
        return holds & self.only_if(components) if self.only_if and holds.any() else holds

    def covers(self, components: Components) -> Bools:
        """Mark the projects of the components that lie wholly in the scope."""
        return components.all_in_component(self.projects(components))

    def covers_all(self, game: IndexedGame) -> bool:
        return bool(self.projects(Components(game)).all())

    def refusal(self, game: IndexedGame) -> str:
        """Say why a game gets no answer, when this is the widest scope that there is."""
        unmet = [need for need in self.needs if not game.satisfies(need).all()]
        names = [str(need.name).lower().replace("_", " ") for need in unmet]
        return f"every method for this question assumes what the game lacks: {listed(names)}"


class Scoped(Protocol):
    @property
    def scope(self) -> Scope: ...


Candidate = TypeVar("Candidate", bound=Scoped)


def dispatch(
    candidates: Iterable[Candidate], components: Components, concept: Concept | None = None
) -> Iterator[tuple[Candidate, Bools]]:
    """Give each component to the first candidate that covers it; yield those that get any, with a mask."""
    left = components.relevant
    for candidate in candidates if left.any() else ():
        if (
            concept in (None, *candidate.scope.concepts)
            and (chosen := left & candidate.scope.covers(components)).any()
        ):
            yield candidate, chosen
            if not (left := left & ~chosen).any():  # The next candidate may be costly to import.
                return
