"""The classes of rewards that theory knows, and what it guarantees for each.

The theorems speak of setwise equilibria, which on a graph are pairwise. Within a topic a component gets the
first one that covers it.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from contribgames.model.citations import cite
from contribgames.model.components import Components
from contribgames.model.concepts import JOINT_CONCEPTS, Concept
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import (
    BASE_MODEL,
    CONCAVE_OF_MINIMUM,
    CONVEX_OF_MINIMUM,
    CONVEX_VANISHING,
    SIMPLE_GRAPH,
    Hypothesis,
)
from contribgames.runtime.arrays import Bools


class RewardClass(NamedTuple):
    name: str
    scope: Scope


class Theorem(NamedTuple):
    """`factor` bounds a price; 0 stands for k, the size of the largest project."""

    statement: str
    source: str
    scope: Scope
    factor: int = 0


_CONVEX, _CONCAVE, _LINEAR = Hypothesis.CONVEX, Hypothesis.CONCAVE, Hypothesis.LINEAR
_MAXIMUM, _SIMPLE = Hypothesis.OF_MAXIMUM, Hypothesis.SIMPLE
_UNIFORM_CONVEX_MINIMUM = CONVEX_OF_MINIMUM | Hypothesis.EQUAL_BUDGETS
_STRICTLY_CONCAVE_MINIMUM = CONCAVE_OF_MINIMUM | Hypothesis.H_STRICTLY_CONCAVE

REWARD_CLASSES = (
    *(
        RewardClass(name, Scope(needs | Hypothesis.SYMMETRIC))
        for name, needs in {
            "coordinate-convex, and constant while one member gives nothing": CONVEX_VANISHING,
            "concave h of the minimum effort": CONCAVE_OF_MINIMUM,
            "convex h of the minimum effort, with equal budgets": _UNIFORM_CONVEX_MINIMUM,
            "convex h of the minimum effort": CONVEX_OF_MINIMUM,
            "h of the minimum effort": Hypothesis.OF_MINIMUM,
            "linear in the sum of efforts": _LINEAR,
            "h of the maximum effort": _MAXIMUM,
            "coordinate-convex": _CONVEX,
            "coordinate-concave": _CONCAVE,
        }.items()
    ),
    RewardClass("general", Scope(Hypothesis(0))),
)


def _paper(
    needs: Hypothesis,
    only_if: Callable[[Components], Bools] | None = None,
    concepts: tuple[Concept, ...] = JOINT_CONCEPTS,
) -> Scope:
    """Add the paper's standing assumptions."""
    return Scope(BASE_MODEL | Hypothesis.SYMMETRIC | needs, only_if=only_if, concepts=concepts)


def _on_graph(needs: Hypothesis, only_if: Callable[[Components], Bools] | None = None) -> Scope:
    return _paper(SIMPLE_GRAPH | needs, only_if)


def _is_smooth(components: Components) -> Bools:
    rewards = components.game.rewards
    smooth: Bools = np.array([not form.shape.has_kinks for form in rewards.forms])[rewards.form_of]
    return smooth


def _has_no_ties(components: Components) -> Bools:
    """Mark the components in which no two projects of one player have nearly the same full reward."""
    game, network = components.game, components.game.network
    full = game.payoffs.by_membership(game.rewards.full_reward)
    order = np.lexsort((full, network.members))
    members, full = network.members[order], full[order]
    tied = (members[1:] == members[:-1]) & (full[:-1] >= full[1:] * (1 - 1e-9)) & (full[1:] > 0)
    return ~components.containing(members[1:][tied])


def _has_all_players(components: Components) -> Bools:
    """Mark the projects of which all players of the component are members."""
    players = np.bincount(components.label_of_player)[components.label_of_project]
    shared: Bools = components.game.network.sizes == players
    return shared


def _is_one_of_several(components: Components) -> Bools:
    labels = components.label_of_project
    several: Bools = _has_all_players(components) & (np.bincount(labels, components.relevant)[labels] > 1)
    return several


# All players then have the same utility, so a deviation is exactly a move that raises the welfare.
COMMON_INTEREST = Scope(BASE_MODEL, only_if=_is_one_of_several)
_POTENTIAL_ARGUMENT = "the common utility of players who share every project"

_STRONG = "a strong equilibrium exists"
_AT_MOST_2, _AT_MOST_K = "the price of anarchy is at most 2", "the price of anarchy is at most {k}"
_CONVERGES = "random and concurrent best responses converge to a pairwise equilibrium"
_ONE_WELFARE = "all pairwise equilibria have the same welfare"
_DECIDED = "a pairwise equilibrium may not exist, and that is decided in linear time"
_POTENTIAL = "moves by one player at a time raise a potential; joint moves need not settle"

EXISTENCE = (
    Theorem(_STRONG, cite("thm.convex", "cor.convex.strong"), _on_graph(CONVEX_VANISHING)),
    Theorem(_STRONG, cite("cor.convex"), _paper(CONVEX_VANISHING)),
    Theorem(_STRONG, cite("thm:concaveMinExists", "cor:concaveMinStrong"), _on_graph(CONCAVE_OF_MINIMUM)),
    Theorem(_STRONG, f"{cite('thm:concaveMinExists')}, extended to teams", _paper(CONCAVE_OF_MINIMUM)),
    Theorem(_STRONG, cite("thm:convexMinExists", "cor:convexMinStrong"), _on_graph(_UNIFORM_CONVEX_MINIMUM)),
    Theorem(_STRONG, cite("cor:convexMinExists"), _paper(_UNIFORM_CONVEX_MINIMUM)),
    Theorem(_STRONG, _POTENTIAL_ARGUMENT, COMMON_INTEREST),
    Theorem("a pairwise equilibrium exists", cite("thm:maxExist"), _paper(_MAXIMUM | _SIMPLE)),
    Theorem(_DECIDED, cite("thm:convexExists"), _paper(_LINEAR | _SIMPLE)),
    Theorem("only a Nash equilibrium is sure to exist", cite("sec:model"), Scope(BASE_MODEL)),
)
ANARCHY = (
    Theorem(
        "every equilibrium is optimal",
        _POTENTIAL_ARGUMENT,
        replace(COMMON_INTEREST, concepts=JOINT_CONCEPTS),
        1,
    ),
    Theorem("every pairwise equilibrium is optimal", cite("thm:convexExists"), _on_graph(_LINEAR), 1),
    Theorem(_AT_MOST_2, cite("thm:maximum"), _on_graph(_MAXIMUM), 2),
    Theorem(_AT_MOST_2, cite("thm.classC"), _on_graph(_CONVEX), 2),
    Theorem(_AT_MOST_2, cite("cor:PoAconcave"), _on_graph(_CONCAVE), 2),
    Theorem(_AT_MOST_2, cite("thm:PoAconvexMinUniform"), _on_graph(_UNIFORM_CONVEX_MINIMUM), 2),
    Theorem(_AT_MOST_K, cite("cor.classC"), _paper(_CONVEX)),
    Theorem(_AT_MOST_K, cite("cor.PoAconvexMinUniform"), _paper(_UNIFORM_CONVEX_MINIMUM)),
)
STABILITY = (
    Theorem("the optimum is a strong equilibrium", _POTENTIAL_ARGUMENT, COMMON_INTEREST, 1),
    Theorem(
        "the optimum is a pairwise equilibrium",
        cite("thm:maxExist"),
        _paper(SIMPLE_GRAPH | _MAXIMUM, concepts=("pairwise", "setwise")),
        1,
    ),
)
UNIQUENESS = (
    Theorem(_ONE_WELFARE, cite("thm:concaveMinExists"), _on_graph(_STRICTLY_CONCAVE_MINIMUM)),
    Theorem(_ONE_WELFARE, f"{cite('thm.convex')}, without ties", _on_graph(CONVEX_VANISHING, _has_no_ties)),
)
CONVERGENCE = (
    Theorem(_CONVERGES, cite("thm:convexConverge"), _on_graph(CONVEX_VANISHING)),
    Theorem(
        f"{_CONVERGES}, in the limit",
        cite("thm:concaveConverge"),
        _on_graph(_STRICTLY_CONCAVE_MINIMUM, _is_smooth),
    ),
    Theorem(_POTENTIAL, cite("sec:model"), Scope(BASE_MODEL)),
)
