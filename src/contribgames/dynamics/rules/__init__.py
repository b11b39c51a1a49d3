"""Rules that say what a player, or the members of a project, do with a turn (Definition 7.1).

A rule follows one state, and has two kernels:

- `respond(rule, actor, overshoot)` says whether an actor moves, and if so writes all its players' new efforts
  into `planned`. A joint move goes further by the fraction `overshoot` of its largest rise, if all gain.
- `update_project(rule, project)` takes in a project's changed efforts, and returns the change of its reward.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from contribgames.dynamics.options import KINDS
from contribgames.dynamics.rules import better_response, concave_minimum, convex, joint_response, unilateral
from contribgames.errors import ContribGamesError
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.responses.workspace import ResponseBuffers
from contribgames.runtime.kernels import kernel_by_class

Rule: TypeAlias = tuple[object, ...]  # One of the classes below.
_MODULES = {
    convex.ConvexRule: convex,
    concave_minimum.ConcaveRule: concave_minimum,
    unilateral.UnilateralRule: unilateral,
    joint_response.JointRule: joint_response,
    better_response.BetterRule: better_response,
}
respond: Callable[[Rule, int, float], bool] = kernel_by_class(
    {rule: module.respond for rule, module in _MODULES.items()}
)
update_project: Callable[[Rule, int], float] = kernel_by_class(
    {rule: module.update_project for rule, module in _MODULES.items()}
)


class RuleBuilder(NamedTuple):
    """`build` makes a rule for these `kinds` of move, or returns `None` if the game's numbers do not suit."""

    kinds: tuple[str, ...]
    scope: Scope
    build: Callable[[IndexedGame, ResponseBuffers], Rule | None]


_GENERAL = Scope(BASE_MODEL)
CLOSED_FORM_RULES = (
    RuleBuilder(("best", "unilateral"), convex.SCOPE, convex.convex_rule),
    # Where rewards also need both ends, any pair that can gain has a bilateral best response.
    RuleBuilder(("better",), Scope(convex.SCOPE.needs | Hypothesis.VANISHING), convex.convex_rule),
    RuleBuilder(KINDS, concave_minimum.SCOPE, concave_minimum.concave_rule),
)
GENERAL_RULES = (
    RuleBuilder(("best",), _GENERAL, joint_response.joint_rule),
    RuleBuilder(("better",), _GENERAL, better_response.better_rule),
    RuleBuilder(("unilateral",), _GENERAL, unilateral.unilateral_rule),
)


def rule_for(game: IndexedGame, buffers: ResponseBuffers, kind: str) -> Rule:
    """Return the first rule for this kind of move whose scope covers the whole game."""
    for kinds, scope, build in (*CLOSED_FORM_RULES, *GENERAL_RULES):
        if kind in kinds and scope.covers_all(game) and (rule := build(game, buffers)):
            return rule
    raise ContribGamesError(_GENERAL.refusal(game))
