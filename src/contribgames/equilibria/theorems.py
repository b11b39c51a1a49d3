"""What theory guarantees for each class, of setwise equilibria, which on a graph are pairwise."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from contribgames.equilibria.classes import Classes
from contribgames.model.citations import cite
from contribgames.runtime.arrays import Bools


@dataclass(frozen=True)
class Theorem:
    """`factor` bounds a price; 0 stands for k, the size of the largest project."""

    statement: str
    source: str
    covers: Callable[[Classes], Bools]
    factor: int = 0


_STRONG = "a strong equilibrium exists"
_AT_MOST_2, _AT_MOST_K = "the price of anarchy is at most 2", "the price of anarchy is at most {k}"
_CONVERGES = "random and concurrent best responses converge to a pairwise equilibrium"
_ONE_WELFARE = "all pairwise equilibria have the same welfare"

EXISTENCE = (
    Theorem(_STRONG, cite("thm.convex", "cor.convex.strong"), lambda c: c.convex_vanishing & c.graph),
    Theorem(_STRONG, cite("cor.convex"), lambda c: c.convex_vanishing),
    Theorem(
        _STRONG, cite("thm:concaveMinExists", "cor:concaveMinStrong"), lambda c: c.concave_minimum & c.graph
    ),
    Theorem(_STRONG, f"{cite('thm:concaveMinExists')}, extended to teams", lambda c: c.concave_minimum),
    Theorem(
        _STRONG,
        cite("thm:convexMinExists", "cor:convexMinStrong"),
        lambda c: c.equal_convex_minimum & c.graph,
    ),
    Theorem(_STRONG, cite("cor:convexMinExists"), lambda c: c.equal_convex_minimum),
    Theorem("a pairwise equilibrium exists", cite("thm:maxExist"), lambda c: c.maximum & c.simple),
    Theorem(
        "a pairwise equilibrium may not exist, and that is decided in linear time",
        cite("thm:convexExists"),
        lambda c: c.linear & c.simple,
    ),
)

ANARCHY = (
    Theorem(
        "every pairwise equilibrium is optimal", cite("thm:convexExists"), lambda c: c.linear & c.graph, 1
    ),
    Theorem(_AT_MOST_2, cite("thm:maximum"), lambda c: c.maximum & c.graph, 2),
    Theorem(_AT_MOST_2, cite("thm.classC"), lambda c: c.convex & c.graph, 2),
    Theorem(_AT_MOST_2, cite("cor:PoAconcave"), lambda c: c.concave & c.graph, 2),
    Theorem(_AT_MOST_2, cite("thm:PoAconvexMinUniform"), lambda c: c.equal_convex_minimum & c.graph, 2),
    Theorem(_AT_MOST_K, cite("cor.classC"), lambda c: c.convex),
    Theorem(_AT_MOST_K, cite("cor.PoAconvexMinUniform"), lambda c: c.equal_convex_minimum),
)

STABILITY = (
    Theorem("the optimum is a pairwise equilibrium", cite("thm:maxExist"), lambda c: c.maximum & c.graph, 1),
)

UNIQUENESS = (
    Theorem(_ONE_WELFARE, cite("thm:concaveMinExists"), lambda c: c.strictly_concave_minimum & c.graph),
    Theorem(_ONE_WELFARE, f"{cite('thm.convex')}, without ties", lambda c: c.graph & c.untied),
)

CONVERGENCE = (
    Theorem(_CONVERGES, cite("thm:convexConverge"), lambda c: c.convex_vanishing & c.graph),
    Theorem(
        f"{_CONVERGES}, in the limit",
        cite("thm:concaveConverge"),
        lambda c: c.graph & c.smooth_concave_minimum,
    ),
)


def applied(theorems: Sequence[Theorem], classes: Classes) -> Iterator[tuple[Theorem, Bools]]:
    """Give each component the first theorem that covers it."""
    left = classes.any
    for theorem in theorems:
        if left.any() and (covered := left & theorem.covers(classes)).any():
            left = left & ~covered
            yield theorem, covered
