"""Rules that say what a player, or the members of a project, do with a turn (Definition 7.1).

A rule follows one state, and writes each mover's new efforts into `planned`. Kernels call `respond` and
`update_project`, which Numba resolves by the rule's class, so only the rule that a game needs is compiled.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from numba.extending import overload

from contribgames.dynamics.options import KINDS
from contribgames.dynamics.rules import concave_minimum, convex
from contribgames.dynamics.rules.better_response import BetterRule, better_rule, respond_better, update_better
from contribgames.dynamics.rules.concave_minimum import (
    ConcaveRule,
    concave_rule,
    respond_concave,
    update_concave,
)
from contribgames.dynamics.rules.convex import ConvexRule, convex_rule, respond_convex, update_convex
from contribgames.dynamics.rules.joint_response import JointRule, joint_rule, respond_jointly, update_joint
from contribgames.dynamics.rules.unilateral import (
    UnilateralRule,
    respond_alone,
    unilateral_rule,
    update_unilateral,
)
from contribgames.errors import ContribGamesError
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.responses.workspace import ResponseBuffers

Rule: TypeAlias = ConvexRule | ConcaveRule | UnilateralRule | JointRule | BetterRule


class RuleBuilder(NamedTuple):
    """`build` makes a rule for these `kinds` of move, or returns `None` if the game's numbers do not suit."""

    kinds: tuple[str, ...]
    scope: Scope
    build: Callable[[IndexedGame, ResponseBuffers], Rule | None]


_GENERAL = Scope(BASE_MODEL)
CLOSED_FORM_RULES = (
    RuleBuilder(("best", "unilateral"), convex.SCOPE, convex_rule),
    # Where rewards also need both ends, any pair that can gain has a bilateral best response.
    RuleBuilder(("better",), Scope(convex.SCOPE.needs | Hypothesis.VANISHING), convex_rule),
    RuleBuilder(KINDS, concave_minimum.SCOPE, concave_rule),
)
GENERAL_RULES = (
    RuleBuilder(("best",), _GENERAL, joint_rule),
    RuleBuilder(("better",), _GENERAL, better_rule),
    RuleBuilder(("unilateral",), _GENERAL, unilateral_rule),
)
_KERNELS: dict[type, tuple[Callable[..., bool], Callable[..., float]]] = {
    ConvexRule: (respond_convex, update_convex),
    ConcaveRule: (respond_concave, update_concave),
    UnilateralRule: (respond_alone, update_unilateral),
    JointRule: (respond_jointly, update_joint),
    BetterRule: (respond_better, update_better),
}
_AS_KERNEL = {"_nrt": False, "error_model": "numpy"}


def rule_for(game: IndexedGame, buffers: ResponseBuffers, kind: str) -> Rule:
    """Return the first rule for this kind of move whose scope covers the whole game."""
    for builder in (*CLOSED_FORM_RULES, *GENERAL_RULES):
        if (
            kind in builder.kinds
            and builder.scope.covers_all(game)
            and (rule := builder.build(game, buffers))
        ):
            return rule
    raise ContribGamesError(_GENERAL.refusal(game))


def respond(rule: Rule, actor: int, overshoot: float) -> bool:
    """Say whether an actor moves, and plan all its players' efforts if so.

    A joint move goes further by the fraction `overshoot` of its largest rise in effort, if all still gain.
    """
    return _KERNELS[type(rule)][0](rule, actor, overshoot)


def update_project(rule: Rule, project: int) -> float:
    """Take in a project's changed efforts, and return the change of its reward."""
    return _KERNELS[type(rule)][1](rule, project)


@overload(respond, jit_options=_AS_KERNEL, strict=False)  # type: ignore[untyped-decorator]
def _respond_by_class(rule: Any, actor: Any, overshoot: Any) -> Any:
    return vars(_KERNELS[rule.instance_class][0])["py_func"]


@overload(update_project, jit_options=_AS_KERNEL, strict=False)  # type: ignore[untyped-decorator]
def _update_by_class(rule: Any, project: Any) -> Any:
    return vars(_KERNELS[rule.instance_class][1])["py_func"]
