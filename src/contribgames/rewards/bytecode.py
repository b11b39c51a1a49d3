"""Forms as instructions for one shared stack machine, so that a new formula compiles nothing."""

import math
from typing import NamedTuple

import numpy as np

from contribgames.rewards.evaluation import above_one
from contribgames.rewards.expression import AGGREGATES, Expr
from contribgames.rewards.forms import Form
from contribgames.rewards.reward_table import Rewards
from contribgames.runtime.arrays import Floats, Ints, frozen
from contribgames.runtime.kernels import kernel

# Instructions that push a value, that change the top one, and that combine the top two.
PUSH, OWN, MEMBER, EACH, EXP, LOG, LOG1P, RAISE, ADD, MUL, MIN, MAX, POW, LOOP, REPEAT = range(15)
AGGREGATOR, OUTER, BEGIN, END, THETA, CAP = range(6)  # The columns of `Evaluator.forms`.

_BINARY = {"add": ADD, "mul": MUL, "min": MIN, "max": MAX, "pow": POW}
_NEUTRAL = {"add": 0.0, "mul": 1.0, "min": math.inf, "max": -math.inf}


class Evaluator(NamedTuple):
    """All that kernels need to evaluate rewards, in the state `efforts`, which they may change.

    A *slot* names a number: a column of `constants` if it is 0 or more, else an entry of `numbers`.
    """

    form_of: Ints
    forms: Ints
    coefficient: Floats
    base: Floats
    properties: Ints
    starts: Ints
    code: Ints
    numbers: Floats
    constants: Floats
    stack: Floats
    efforts: Floats


def evaluator_for(rewards: Rewards, starts: Ints, efforts: Floats) -> Evaluator:
    """Assemble the forms; `efforts` must be writable, and is not copied."""
    assembler = _Assembler()
    forms = np.array([assembler.form(form) for form in rewards.forms], dtype=np.int64)
    code, numbers = frozen(assembler.code, np.int64), frozen(assembler.numbers, float)
    stack = np.zeros((int((forms[:, END] - forms[:, BEGIN]).max()) + 2, 3))
    per_project = (
        rewards.form_of,
        frozen(forms, np.int64),
        rewards.coefficient,
        rewards.base,
        rewards.properties,
    )
    return Evaluator(*per_project, starts, code, numbers, rewards.constants, stack, efforts)


class _Assembler:
    def __init__(self) -> None:
        self.code: list[tuple[int, int]] = []
        self.numbers: list[float] = []

    def form(self, form: Form) -> list[int]:
        begin = len(self.code)
        self.emit(form.shape)
        return [
            form.aggregator,
            form.outer,
            begin,
            len(self.code),
            self.slot(form.theta),
            self.slot(form.cap),
        ]

    def slot(self, node: Expr) -> int:
        if node.op == "column":
            return int(node.value)
        self.numbers.append(float(node.value))
        return -len(self.numbers)

    def emit(self, node: Expr) -> None:
        if node.op in ("const", "column"):
            self.code.append((PUSH, self.slot(node)))
        elif node.op in ("x", "y"):
            self.code.append((MEMBER, int(node.op == "y")))
        elif not node.args:
            self.code.append((EACH if node.op == "effort" else OWN, 0))
        elif node.op in AGGREGATES:
            self.loop(AGGREGATES[node.op], node.args[0])
        elif node.op == "pow" and not node.args[1].variables:
            self.emit(node.args[0])
            self.code.append((RAISE, self.slot(node.args[1])))
        elif node.op in ("exp", "log"):
            excess = above_one(node.args[0]) if node.op == "log" else None
            self.emit(excess or node.args[0])
            self.code.append((EXP if node.op == "exp" else LOG1P if excess else LOG, 0))
        else:
            self.emit(node.args[0])
            for arg in node.args[1:]:
                self.emit(arg)
                self.code.append((_BINARY[node.op], 0))

    def loop(self, op: str, body: Expr) -> None:
        self.code.append((LOOP, 0))
        self.emit(Expr("const", value=_NEUTRAL[op]))
        again = len(self.code)
        self.emit(body)
        self.code += [(_BINARY[op], 0), (REPEAT, again)]


@kernel
def number(evaluator: Evaluator, project: int, slot: int) -> float:
    value: float = evaluator.constants[project, slot] if slot >= 0 else evaluator.numbers[-slot - 1]
    return value


@kernel
def execute(
    evaluator: Evaluator, project: int, membership: int, own: float, other: float
) -> tuple[float, float, float]:
    """Return a project's shape with its right slope and its curvature in the effort `own` of one membership.

    On a project of two, the other member gives `other`; on a team, the others give their `efforts`.
    """
    stack, top = evaluator.stack, -1
    first, member = evaluator.starts[project], 0
    value = slope = curvature = 0.0  # The top of the stack stays in registers.
    at, end = (
        evaluator.forms[evaluator.form_of[project], BEGIN],
        evaluator.forms[evaluator.form_of[project], END],
    )
    while at < end:
        op, argument = evaluator.code[at, 0], evaluator.code[at, 1]
        at += 1
        if op <= EACH or op == LOOP:
            top += 1
            stack[top, 0], stack[top, 1], stack[top, 2] = value, slope, curvature
            slope = curvature = 0.0
            if op == PUSH:
                value = number(evaluator, project, argument)
            elif op == LOOP:  # An enclosing loop's place waits on the stack.
                value, member = float(member), first
            elif op == OWN or membership == (first + argument if op == MEMBER else member):
                value, slope = own, 1.0
            else:
                value = other if op == MEMBER else evaluator.efforts[member]
        elif op == REPEAT:
            member += 1
            if member < evaluator.starts[project + 1]:
                at = argument
            else:
                member = int(stack[top, 0])
                top -= 1
        elif op <= RAISE:
            exponent = number(evaluator, project, argument) if op == RAISE else 0.0
            value, slope, curvature = _applied(op, exponent, value, slope, curvature)
        else:
            below = (stack[top, 0], stack[top, 1], stack[top, 2])
            value, slope, curvature = _combined(op, below, (value, slope, curvature))
            top -= 1
    return value, slope, curvature


@kernel
def _times(one: float, other: float) -> float:
    return 0.0 if one == 0 or other == 0 else one * other


@kernel
def _applied(
    op: int, exponent: float, value: float, slope: float, curvature: float
) -> tuple[float, float, float]:
    if op == EXP:
        result = first = second = np.exp(value)
    elif op == RAISE and value == 0:
        result, first = 0.0**exponent, _times(exponent, 0.0 ** (exponent - 1))
        second = _times(exponent * (exponent - 1), 0.0 ** (exponent - 2))
    elif op == RAISE:
        result = power(value, exponent)
        first = exponent * result / value
        second = (exponent - 1) * first / value
    else:
        result = np.log1p(value) if op == LOG1P else np.log(value)
        first = 1 / (1 + value if op == LOG1P else value)
        second = -first * first
    return result, _times(first, slope), _times(second, slope * slope) + _times(first, curvature)


@kernel
def _combined(
    op: int, one: tuple[float, float, float], other: tuple[float, float, float]
) -> tuple[float, float, float]:
    if op == ADD:
        return one[0] + other[0], one[1] + other[1], one[2] + other[2]
    if op == MUL:
        curvature = _times(one[2], other[0]) + 2 * _times(one[1], other[1]) + _times(one[0], other[2])
        return one[0] * other[0], _times(one[1], other[0]) + _times(one[0], other[1]), curvature
    if op == POW:  # Without its curvature, which only ever speeds up a search.
        value = one[0] ** other[0]
        return value, value * (_times(other[1], np.log(one[0])) + _times(one[1], other[0] / one[0])), 0.0
    lesser = one[0] < other[0] or (one[0] == other[0] and one[1] < other[1])
    return one if lesser == (op == MIN) else other


@kernel
def power(base: float, exponent: float) -> float:
    if exponent == 0.5:
        return float(np.sqrt(base))
    if exponent == 1.0:
        return base
    if exponent == 2.0:
        return base * base
    return 1 / base if exponent == -1.0 else float(np.power(base, exponent))
