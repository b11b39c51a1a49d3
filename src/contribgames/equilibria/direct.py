"""The methods that theory offers. Each component goes to the first that applies to it."""

from collections.abc import Iterator

from contribgames.equilibria import filling, greedy, linear, max_effort
from contribgames.equilibria.method import Method
from contribgames.model.components import Components
from contribgames.model.concepts import Concept
from contribgames.runtime.arrays import Bools

METHODS = (greedy.METHOD, filling.METHOD, linear.METHOD, max_effort.METHOD)


def assignments(components: Components, concept: Concept) -> Iterator[tuple[Method, Bools]]:
    """Yield each method that has work, with the projects that it takes."""
    left = components.relevant
    for method in METHODS:
        if concept in method.concepts and left.any():
            chosen = left & components.all_in_component(method.applies(components.game))
            if chosen.any():
                left = left & ~chosen
                yield method, chosen
