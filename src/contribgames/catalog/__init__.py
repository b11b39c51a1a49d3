"""Named games, generators and reductions."""

from contribgames.catalog.generators import generate
from contribgames.catalog.lookup import example, example_from_spec, examples, state_from_spec
from contribgames.catalog.sat.reducing import Reduction, reduction

__all__ = [
    "Reduction",
    "example",
    "example_from_spec",
    "examples",
    "generate",
    "reduction",
    "state_from_spec",
]
