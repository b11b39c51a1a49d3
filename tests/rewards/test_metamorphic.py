"""A compiled reward has its source's values and the properties that it claims, in any units and spelling.

CONTRIBGAMES_LONG_TESTS=1 tries many more formulas, and `pytest -s` shows the counts.
"""

import ast
import collections
import itertools
import random

import numpy as np
import pytest

from contribgames.errors import FormulaError
from contribgames.rewards import curves
from contribgames.rewards.bytecode import evaluator_for
from contribgames.rewards.interval_autodiff import Box
from contribgames.rewards.intervals import Interval
from contribgames.rewards.properties import VALID, Property
from contribgames.rewards.supermodularity import COMPLEMENTS, SUBSTITUTES, modularity_of
from contribgames.rewards.validation import Sampler
from tests.rewards.random_formulas import (
    ANY,
    AWKWARD,
    HIDDEN,
    LONG,
    RISING,
    USUAL,
    axes,
    compiled,
    exact,
    grid,
    in_other_units,
    precise,
    random_case,
    table_of,
)

SCALES = (1, 1, 1, 1e-9, 1e-4, 1e9)


def accepted(case):
    try:
        return compiled(case)
    except FormulaError:
        return None


def for_seeds(check, quick, long):
    counts = collections.Counter(check(seed) for seed in range(long if LONG else quick))
    print(check.__name__, dict(counts))
    assert counts["checked"] > counts.total() / 3


def assert_values(case, rewards, table, rounding, project=0):
    """Compare NumPy, the kernels, the enclosures and the table's own numbers with the source."""
    rewards, size, points = rewards.take(np.array([project])), len(case.budgets), np.array(grid(case))
    net, starts = table.net.ravel(), np.array([0, size])
    error = 1e-10 * np.abs(net).max() + rounding + 1e-290
    copies = rewards.take(np.zeros(len(points), int))
    assert copies.net_rewards(points.ravel(), size * np.arange(len(points) + 1)) == pytest.approx(
        net, rel=0, abs=error
    ), case
    assert rewards.full_reward[0] == pytest.approx(net[-1], rel=0, abs=error), case
    assert rewards.offset[0] == pytest.approx(max(table.idle, 0), rel=1e-10, abs=error + table.rounding), case
    evaluator, curve = evaluator_for(rewards, starts, np.zeros(size)), curves.new_curves(1)[0]
    for member, point, expected in zip(itertools.cycle(range(size)), points, net):
        evaluator.efforts[:] = point
        curves.load_curve(evaluator, 0, member, curve)
        assert abs(curves.value(evaluator, curve, point[member]) - expected) <= error, (case, point)
    shape = rewards.form(0).shape
    if shape.variables & {"x", "y"}:
        own, others = Interval(0.9 * points[:, 0], points[:, 0]), Interval.at(points[:, 1])
    else:
        own = others = Interval(points.min(axis=1), points.max(axis=1))
    box = Box("x", own, others, others, float(size), list(rewards.constants[0]), False)
    bounds = box.enclose(shape).value
    low, high = (rewards.coefficient[0] * (end - rewards.base[0]) for end in (bounds.low, bounds.high))
    assert not np.any(box.defined & ((net < low - error) | (net > high + error))), case


def assert_properties(case, rewards, table, rounding, project=0):
    net, properties, efforts = table.net, int(rewards.properties[project]), axes(case)
    error, every = 1e-10 * np.abs(net).max() + rounding + 1e-290, range(net.ndim)
    bends = np.concatenate([above_chords(np.moveaxis(net, axis, -1), efforts[axis]) for axis in every])
    mixed = np.concatenate(
        [[0], *[np.diff(np.diff(net, axis=a), axis=b).ravel() for a, b in itertools.combinations(every, 2)]]
    )

    def net_at(point):
        with precise(case):
            return float(exact(case, point) - exact(case, [0] * net.ndim))

    def h_bends():
        top = min(case.budgets) if properties & Property.OF_MINIMUM else max(case.budgets)
        steps = np.linspace(0, top, 6)
        return above_chords(np.array([net_at(np.minimum(t, case.budgets)) for t in steps]), steps)

    def equals(other_point):
        points = list(zip(grid(case), net.ravel(), strict=True))[::3]
        return all(
            abs(net_at(other) - value) <= error for p, value in points if within(other := other_point(p))
        )

    def within(point):
        return all(np.array(point) <= case.budgets)

    holds = {
        Property.SYMMETRIC: lambda: equals(lambda p: (*p[1:], p[0])),
        Property.NONDECREASING: lambda: all(np.diff(net, axis=axis).min() >= -error for axis in every),
        Property.CONVEX: lambda: bends.max() <= error,
        Property.CONCAVE: lambda: bends.min() >= -error,
        Property.VANISHING: lambda: all(np.abs(net.take(0, axis)).max() <= error for axis in every),
        Property.OF_MINIMUM: lambda: equals(lambda p: [min(p)] * len(p)),
        Property.OF_MAXIMUM: lambda: equals(lambda p: np.minimum(max(p), case.budgets)),
        Property.H_CONVEX: lambda: h_bends().max() <= error,
        Property.H_CONCAVE: lambda: h_bends().min() >= -error,
        Property.H_STRICTLY_CONCAVE: lambda: h_bends().min() >= -error,
        Property.LINEAR: lambda: (
            np.abs(net.ravel() - net.max() * np.sum(grid(case), 1) / (sum(case.budgets) or 1)).max() <= error
        ),
        Property.CONSTANT: lambda: np.abs(net).max() <= error,
    }
    assert set(holds) == set(Property)
    assert not [flag.name for flag, true in holds.items() if properties & flag and not true()], case
    modularity = modularity_of(rewards)[project]
    assert not modularity & COMPLEMENTS or mixed.min() >= -error, case
    assert not modularity & SUBSTITUTES or mixed.max() <= error, case


def above_chords(values, at):
    steps = np.diff(at) if at[-1] else np.ones(len(at) - 1)
    share = steps[:-1] / (steps[:-1] + steps[1:])
    return (values[..., 1:-1] - (1 - share) * values[..., :-2] - share * values[..., 2:]).ravel()


def judged(case, keeps_digits=False):
    if (rewards := accepted(case)) is None:
        return "refused"
    if (table := table_of(case)) is None:
        assert rewards.properties[0] & VALID != VALID or rewards.properties[0] & Property.CONSTANT, case
        return "undefined"
    for check in (assert_values, assert_properties):
        check(case, rewards, table, 0.0 if keeps_digits else table.rounding)
    return "checked"


def any_formula(seed):
    return judged(random_case(seed, RISING + HIDDEN + 2 * ANY, AWKWARD, SCALES, lopsided=True))


def valid_formula(seed):
    return judged(random_case(seed, RISING + HIDDEN, AWKWARD, SCALES))


def minute_rise(seed):
    return judged(
        random_case(seed, RISING, [*USUAL, "1e12", "1e-12"], (1e-9, 1e-6, 1e-12)), keeps_digits=True
    )


def test_any_simplified_formula_equals_its_source(monkeypatch):
    monkeypatch.setattr(
        Sampler, "counterexample", lambda *_, **__: None
    )  # Lets falling and lopsided ones in.
    for_seeds(any_formula, 40, 3000)


def test_a_valid_reward_has_its_values_and_its_properties():
    for_seeds(valid_formula, 40, 3000)


def test_a_minute_rise_keeps_ten_digits():
    for_seeds(minute_rise, 25, 2000)


def respelled(text, rng):
    """Swap the operands of sums and products, and write some functions in other words."""

    def spell(node):
        match node:
            case ast.BinOp(left, ast.Add() | ast.Mult() as op, right):
                parts = rng.sample([spell(left), spell(right)], 2)
                return f"({'+*'[isinstance(op, ast.Mult)].join(parts)})"
            case ast.BinOp(left, op, right):
                forms = {ast.Sub: "(-{1}+{0})", ast.Div: "({1}^-1*{0})", ast.Pow: "({0}^{1})"}
                return forms[type(op)].format(spell(left), spell(right))
            case ast.UnaryOp(_, operand):
                return f"(0-{spell(operand)})"
            case ast.Call(ast.Name(name), args):
                forms = {"sqrt": "({}^(1/2))", "log1p": "log({}+1)"}
                return forms.get(name, name + "({})").format(",".join(map(spell, args[::-1])))
        return ast.unparse(node)

    return spell(ast.parse(text.replace("^", "**"), mode="eval").body)


def verdict(case):
    rewards = accepted(case)
    return rewards and (int(rewards.properties[0]), int(modularity_of(rewards)[0]))


def other_units(seed):
    case = random_case(seed, RISING + HIDDEN + ANY, USUAL)
    others = [case._replace(text=f"{factor}*({case.text})") for factor in (1e9, 1e-9)]
    others += [in_other_units(case, scale) for scale in (1e9, 1e-9, 1e6, 1e-6)]
    others.append(case._replace(text=respelled(case.text, random.Random(seed))))
    expected = verdict(case)
    for other in others:
        assert verdict(other) == expected, (case, other)
    return "checked" if expected else "refused"


def test_acceptance_and_properties_do_not_depend_on_units_or_spelling():
    for_seeds(other_units, 15, 1500)
