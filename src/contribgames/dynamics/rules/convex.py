"""Best responses under coordinate-convex rewards, in closed form: the whole budget goes to one edge.

So each end of a pair has two choices, the edge or the best of its others, and the four outcomes are listed.

Hypotheses: `SCOPE`.

Correctness: a convex utility is greatest at a corner of the budget simplex. For strictly convex rewards, or
complements, the four outcomes include a bilateral best response if there is one. A tied best response takes
a single edge, which the proof of convergence needs.

Cost: the degrees of the movers, with no reward evaluated before a move is made. That makes it many times as
fast as the general rule, which is why both exist; see the benchmarks.

Source: Theorem 7.2.
"""

from typing import NamedTuple

import numpy as np

from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, SIMPLE_GRAPH, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import ROUNDING
from contribgames.responses.workspace import ResponseBuffers
from contribgames.rewards.bytecode import Evaluator, evaluator_for
from contribgames.rewards.curves import Curves, load_curve, new_curves, value
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import kernel
from contribgames.runtime.records import Record, Records, columns, new_records

SCOPE = Scope(BASE_MODEL | SIMPLE_GRAPH | Hypothesis.CONVEX)


class _End(Record):
    """One end of an edge. All rewards are net ones."""

    payoff: float
    at_risk: float  # The part of the payoff that this end's effort earns.
    all_in: float  # What its whole budget would earn in place of that.
    alone: float  # The reward if only this end gives all,
    full: float  # and if both do.
    budget: float


class ConvexRule(NamedTuple):
    ends: Records[_End]
    first: Ints
    memberships: Ints
    members: Ints
    planned: Floats
    evaluator: Evaluator
    curves: Curves


def convex_rule(game: IndexedGame, buffers: ResponseBuffers) -> ConvexRule:
    network, efforts, budgets = game.network, buffers.efforts, game.network.upper_bounds()
    full = game.payoffs.by_membership(game.rewards.full_reward)
    ends = new_records(_End, len(efforts), budget=budgets, payoff=game.payoffs.net(efforts), full=full)
    for side in range(2):
        mine, here = columns(ends)[side::2], np.arange(len(ends)) % 2 == side
        without = game.net_rewards(np.where(here, 0.0, efforts))
        mine["at_risk"] = mine["payoff"] - without
        mine["all_in"] = game.net_rewards(np.where(here, budgets, efforts)) - without
        mine["alone"] = game.net_rewards(budgets * here)
    evaluator, curves = evaluator_for(game.rewards, network.starts, efforts), new_curves(1)
    return ConvexRule(
        ends, *network.memberships_by_player, network.members, buffers.planned, evaluator, curves
    )


@kernel
def update_project(rule: ConvexRule, project: int) -> float:
    evaluator, curve, before = rule.evaluator, rule.curves[0], rule.ends[2 * project].payoff
    for membership in range(2 * project, 2 * project + 2):
        end = rule.ends[membership]
        load_curve(evaluator, project, membership, curve)
        end.payoff = value(evaluator, curve, evaluator.efforts[membership])
        without = value(evaluator, curve, 0.0)
        end.at_risk, end.all_in = end.payoff - without, value(evaluator, curve, end.budget) - without
    return rule.ends[2 * project].payoff - before


@kernel
def respond(rule: ConvexRule, actor: int, overshoot: float) -> bool:
    ends, first, memberships, planned = rule.ends, rule.first, rule.memberships, rule.planned
    if actor < len(first) - 1:
        mine = memberships[first[actor] : first[actor + 1]]
        best, all_in, at_risk, size = _elsewhere(ends, mine, -1)
        if all_in - at_risk <= ROUNDING * size:
            return False
        _plan(ends, planned, mine, best)
        return True
    one = 2 * (actor - len(first) + 1)
    other, payoff = one + 1, ends[one].payoff
    mine = memberships[first[rule.members[one]] : first[rule.members[one] + 1]]
    theirs = memberships[first[rule.members[other]] : first[rule.members[other] + 1]]
    my_options, their_options = _elsewhere(ends, mine, one), _elsewhere(ends, theirs, other)
    rewards = (0.0, ends[one].alone, ends[other].alone, ends[one].full)
    for outcome in range(3, -1, -1):  # Bit 0 says that `one` gives all to the edge, and bit 1 `other`.
        reward = rewards[outcome]
        if _agrees(my_options, outcome & 1, reward, rewards[outcome ^ 1], payoff) and _agrees(
            their_options, outcome & 2, reward, rewards[outcome ^ 2], payoff
        ):
            _plan(ends, planned, mine, one if outcome & 1 else my_options[0])
            _plan(ends, planned, theirs, other if outcome & 2 else their_options[0])
            return True
    return False


@kernel
def _elsewhere(ends: Records[_End], mine: Ints, without: int) -> tuple[int, float, float, float]:
    """Return a player's best other edge (or -1), its `all_in`, all that is at risk, and their size."""
    best, all_in, at_risk, size = -1, 0.0, 0.0, 0.0
    for membership in mine:
        if membership != without:
            end = ends[membership]
            at_risk += end.at_risk
            size += end.payoff if end.at_risk != 0 else 0.0
            if end.all_in > all_in:
                best, all_in = membership, end.all_in
    return best, all_in, at_risk, size + all_in


@kernel
def _agrees(
    options: tuple[int, float, float, float], gives: int, reward: float, otherwise: float, payoff: float
) -> bool:
    """Say whether an end gains, and does no better by its other choice, where the edge pays `otherwise`."""
    _, all_in, at_risk, size = options
    earned, forgone = (reward, otherwise + all_in) if gives else (reward + all_in, otherwise)
    rounding = ROUNDING * (size + reward)
    return earned >= forgone - rounding and earned - payoff - at_risk > rounding


@kernel
def _plan(ends: Records[_End], planned: Floats, mine: Ints, chosen: int) -> None:
    for membership in mine:
        planned[membership] = ends[membership].budget if membership == chosen else 0.0
