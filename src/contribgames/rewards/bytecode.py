"""Forms as instructions for one stack machine, so that a new formula compiles nothing.

Each entry of the stack is a value with its first two derivatives in one effort: forward automatic
differentiation. The primitives' own derivatives come from their entries in `primitives`.

Correctness: the sum, product and chain rules, in which 0 times infinity is 0. Where the branches of a
minimum tie, the one with the lesser slope is taken, and for a maximum the greater, so the slope is that to
the right. A power with efforts in its exponent reports no curvature.

Cost: one step for each node of the shape; the body of an aggregate runs once for each member.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from contribgames.rewards import primitives
from contribgames.rewards.expression import AGGREGATES, FOLDS, Expr, const
from contribgames.rewards.forms import Form
from contribgames.rewards.primitives import PRIMITIVES, Derivatives, as_exponential, operands
from contribgames.rewards.reward_table import Rewards
from contribgames.runtime.arrays import Floats, Ints, frozen
from contribgames.runtime.kernels import Function, inline_kernel, kernel

# Instructions that push a value, that combine the top two, and that loop over the members.
# `APPLY + i` applies the i-th primitive to the top value.
PUSH, OWN, MEMBER, EACH, ADD, MUL, MIN, MAX, POW, LOOP, REPEAT, APPLY = range(12)
AGGREGATOR, OUTER, BEGIN, END, THETA, CAP = range(6)  # The columns of `Evaluator.forms`.

_BINARY = {"add": ADD, "mul": MUL, "min": MIN, "max": MAX, "pow": POW}
_APPLY = {name: APPLY + index for index, name in enumerate(PRIMITIVES)}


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
    forms = frozen([assembler.form(form) for form in rewards.forms], np.int64)
    code, numbers = frozen(assembler.code, np.int64), frozen(assembler.numbers, float)
    stack = np.zeros((int((forms[:, END] - forms[:, BEGIN]).max()) + 2, 3))
    per_project = (rewards.form_of, forms, rewards.coefficient, rewards.base, rewards.properties)
    return Evaluator(*per_project, starts, code, numbers, rewards.constants, stack, efforts)


class _Assembler:
    def __init__(self) -> None:
        self.code: list[tuple[int, int]] = []
        self.numbers: list[float] = []

    def form(self, form: Form) -> list[int]:
        begin = len(self.code)
        self.emit(form.shape)
        return [form.aggregator, form.outer, begin, len(self.code), *map(self.slot, (form.theta, form.cap))]

    def slot(self, node: Expr) -> int:
        if node.op == "column":
            return int(node.value)
        self.numbers.append(float(node.value))
        return -len(self.numbers)

    def emit(self, node: Expr) -> None:
        if node.is_constant:
            self.code.append((PUSH, self.slot(node)))
        elif node.op in ("x", "y"):
            self.code.append((MEMBER, int(node.op == "y")))
        elif not node.args:
            self.code.append((EACH if node.op == "effort" else OWN, 0))
        elif node.op in AGGREGATES:
            self.loop(AGGREGATES[node.op], node.args[0])
        elif node.op in PRIMITIVES and not as_exponential(node):
            inside, parameter = PRIMITIVES[node.op].rearranged(*operands(node))
            self.emit(inside)
            self.code.append((_APPLY[node.op], self.slot(parameter)))
        else:
            self.emit(node.args[0])
            for arg in node.args[1:]:
                self.emit(arg)
                self.code.append((_BINARY[node.op], 0))

    def loop(self, op: str, body: Expr) -> None:
        self.code.append((LOOP, 0))
        self.emit(const(FOLDS[op].neutral))
        again = len(self.code)
        self.emit(body)
        self.code += [(_BINARY[op], 0), (REPEAT, again)]


def _inlined(function: Function, name: str) -> Function:
    """Let kernels call a plain function. It is compiled into them, and cached with them."""
    function.__qualname__ = name  # Names its machine code, which must not be taken for another's.
    register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function)
    return function


def _switch(name: str, *later: str) -> Callable[[int, float, float], Derivatives]:
    """Build the `if` chain over these primitives, since compiled code cannot index a table of functions."""
    code, scalar = _APPLY[name], _inlined(PRIMITIVES[name].scalar, f"_{name}_scalar")
    if not later:
        return _inlined(lambda _, u, p: scalar(u, p), f"_{name}_case")
    otherwise = _switch(*later)
    return _inlined(lambda op, u, p: scalar(u, p) if op == code else otherwise(op, u, p), f"_{name}_case")


# Being a kernel from `primitives`, this also ties the caches of all kernels here to that file.
power = kernel(_inlined(primitives.power, "power"))
_primitive = _switch(*PRIMITIVES)


@kernel
def number(evaluator: Evaluator, project: int, slot: int) -> float:
    value: float = evaluator.constants[project, slot] if slot >= 0 else evaluator.numbers[-slot - 1]
    return value


@kernel
def execute(evaluator: Evaluator, project: int, membership: int, own: float, other: float) -> Derivatives:
    """Return a project's shape with its right slope and its curvature in the effort `own` of one membership.

    On a project of two, the other member gives `other`; on a team, the others give their `efforts`.
    """
    stack, top = evaluator.stack, -1
    first, member = evaluator.starts[project], 0
    value = slope = curvature = 0.0  # The top of the stack stays in registers.
    form = evaluator.form_of[project]
    at, end = evaluator.forms[form, BEGIN], evaluator.forms[form, END]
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
        elif op >= APPLY:
            parameter = number(evaluator, project, argument)
            value, slope, curvature = _applied(op, parameter, value, slope, curvature)
        else:
            below = (stack[top, 0], stack[top, 1], stack[top, 2])
            value, slope, curvature = _combined(op, below, (value, slope, curvature))
            top -= 1
    return value, slope, curvature


@kernel
def _times(one: float, other: float) -> float:
    return 0.0 if one == 0 or other == 0 else one * other


@inline_kernel
def _applied(op: int, parameter: float, value: float, slope: float, curvature: float) -> Derivatives:
    result, first, second = _primitive(op, value, parameter)
    return result, _times(first, slope), _times(second, slope * slope) + _times(first, curvature)


@inline_kernel
def _combined(op: int, one: Derivatives, other: Derivatives) -> Derivatives:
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
