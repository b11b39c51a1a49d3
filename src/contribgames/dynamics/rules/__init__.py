"""Rules that say what a player, or the members of a project, would do when given a turn.

An *actor* is a player, or the number of players plus a project. A rule follows one state, and writes
each mover's new efforts into a second array. Kernels call `respond` and `notice`, which Numba resolves
by the rule's class, so only the rule that a game needs is compiled.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

from numba.extending import overload

from contribgames.dynamics.buffers import Sheet
from contribgames.dynamics.rules import concave_minimum, convex
from contribgames.dynamics.rules.better_response import ImprovingRule, improving_rule, respond_improving
from contribgames.dynamics.rules.concave_minimum import ConcaveRule, notice_concave, respond_concave
from contribgames.dynamics.rules.convex import ConvexRule, notice_convex, respond_convex
from contribgames.dynamics.rules.joint_response import JointRule, respond_jointly
from contribgames.dynamics.rules.unilateral import AloneRule, general_parts, notice_general, respond_alone
from contribgames.model.indexed_game import IndexedGame

Rule: TypeAlias = ConvexRule | ConcaveRule | AloneRule | ImprovingRule

_KERNELS: dict[type, tuple[Callable[..., bool], Callable[..., float]]] = {
    ConvexRule: (respond_convex, notice_convex),
    ConcaveRule: (respond_concave, notice_concave),
    AloneRule: (respond_alone, notice_general),
    JointRule: (respond_jointly, notice_general),
    ImprovingRule: (respond_improving, notice_general),
}
_AS_LEAF = {"_nrt": False, "error_model": "numpy"}


def rule_for(game: IndexedGame, sheet: Sheet, kind: str) -> Rule:
    """Return the leanest rule for `best`, `better` or `unilateral` moves in this game."""
    if convex.applies(game, kind):
        return convex.convex_rule(game, sheet)
    if (rule := concave_minimum.concave_rule(game, sheet)) is not None:
        return rule
    if kind == "better":
        return improving_rule(game, sheet)
    return (JointRule if kind == "best" else AloneRule)(*general_parts(game, sheet))


def respond(rule: Rule, actor: int, stretch: float) -> bool:
    """Say whether an actor moves, and plan all its players' efforts if so.

    A joint move overshoots by the share `stretch` of its largest rise in effort, if all still gain then.
    """
    return _KERNELS[type(rule)][0](rule, actor, stretch)


def notice(rule: Rule, project: int) -> float:
    """Take in a project's changed efforts, and return the change of its reward."""
    return _KERNELS[type(rule)][1](rule, project)


@overload(respond, jit_options=_AS_LEAF, strict=False)  # type: ignore[untyped-decorator]
def _respond_by_class(rule: Any, actor: Any, stretch: Any) -> Any:
    return vars(_KERNELS[rule.instance_class][0])["py_func"]


@overload(notice, jit_options=_AS_LEAF, strict=False)  # type: ignore[untyped-decorator]
def _notice_by_class(rule: Any, project: Any) -> Any:
    return vars(_KERNELS[rule.instance_class][1])["py_func"]
