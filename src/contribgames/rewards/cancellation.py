"""Takes the constant out of each part of a formula that the efforts barely change.

With budgets of 1e-9, exp(x*y) is 1 in floating point, and its rise is lost. It becomes 1 + t + t²/2 with
t = x*y, from which the 1 goes to the offset. Every evaluator and the solver then see the rise itself.
A formula without such a part stays as it is.

Hypotheses: the tree is in normal form, and is evaluated only within the budgets.

Correctness: a function is replaced by its Taylor series where its argument moves by at most a thousandth of
the series' unit, with so many terms that the rest is below rounding. Only functions nested
several deep get fewer terms, and keep eight digits or more. The other rules are identities.

Cost: one `value_range` for each function, product or extreme that has a constant to lose.
"""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from contribgames.rewards.algebra import constant_term, normal, simplify
from contribgames.rewards.domain import EffortDomain
from contribgames.rewards.expression import AGGREGATES, ONE, ZERO, Expr, apply, const
from contribgames.rewards.intervals import ROUNDING
from contribgames.rewards.primitives import PRIMITIVES, operands
from contribgames.runtime.arrays import Bools

_SLIGHT = 1e-3  # A relative change that is worth a rewrite.
_MINUTE = 1e-5  # One that is worth a batch of its own.
_DROWNED = 1e-11  # One that an enclosure cannot be trusted to show.
_MOST_TERMS = 6
_MOST_NODES = 2_000  # Of a series, each of whose terms copies the argument; fewer in a long formula.


@dataclass
class MixedBatch(Exception):
    """These rows of a batch need a rewrite that would be wrong for the others."""

    rows: Bools


def without_cancellation(shape: Expr, domain: EffortDomain) -> Expr:
    """Return an equal tree that starts with the constant, or `shape` itself if it loses no digits."""
    if shape.key not in domain.rewrites:  # Nested powers would otherwise take exponential time.
        rewritten = _rewritten(shape, domain)
        domain.rewrites[shape.key] = None if rewritten is shape else rewritten
    return domain.rewrites[shape.key] or shape


def _rewritten(shape: Expr, domain: EffortDomain) -> Expr:
    args = tuple([without_cancellation(arg, domain) for arg in shape.args])
    node = (
        shape
        if all(new is old for new, old in zip(args, shape.args, strict=True))
        else normal(Expr(shape.op, args))
    )
    if node.op in PRIMITIVES:
        if exponential := _as_exponential(node, domain):
            return without_cancellation(exponential, domain)
        return _series(node, domain) or node
    if node.op == "mul":
        return _product(node, domain) or node
    if node.op in ("min", "max"):
        return _extreme(node, domain) or node
    return (node.op in AGGREGATES and _aggregate(node, domain)) or node


def for_proofs(node: Expr, domain: EffortDomain, *, outermost: bool = True) -> Expr:
    """Rewrite only the parts whose enclosures would be mere rounding, since less is proven of a series.

    Of an outermost part, proofs need the derivatives and not the value. The enclosure of log(1 + u) keeps
    its digits, unless the 1 is in a column.
    """
    node = _as_exponential(node, domain) or node
    if not node.args:
        return node
    if node.op == "add" or (
        node.op == "log" and not outermost and np.ndim(constant_term(node.args[0]).value)
    ):
        accurate = without_cancellation(node, domain)
        if accurate is node:
            return node
        if node.op == "log":
            whole, parts = domain.range_of(accurate).size, [1.0]
        elif outermost:
            rises = [_split(without_cancellation(arg, domain))[1] for arg in node.args]
            whole, *parts = (domain.range_of(tree).size for tree in (_split(accurate)[1], *rises))
        else:
            whole, *parts = (domain.range_of(tree).size for tree in (accurate, *node.args))
        if any(np.any((whole > 0) & (whole < _DROWNED * part)) for part in parts):
            return accurate
    linear = node.op in ("add", "all_sum") or (
        node.op == "mul" and len(node.args) == 2 and node.args[0].op == "const"
    )
    return normal(
        Expr(node.op, tuple([for_proofs(arg, domain, outermost=outermost and linear) for arg in node.args]))
    )


def _slight(change: Any) -> bool:
    """Say whether a relative change is slight on every project."""
    slight = change <= _SLIGHT
    if np.all(slight):
        return True
    if np.any(change < _MINUTE):
        raise MixedBatch(slight)
    return False


def _split(node: Expr) -> tuple[Expr, Expr]:
    start = constant_term(node)
    return (ZERO, node) if start is ZERO else (start, normal(apply("add", ZERO, *node.args[1:])))


def _change(node: Expr, domain: EffortDomain) -> Any:
    """Return the size of a sum's other terms, relative to its constant."""
    start, rest = _split(node)
    return np.inf if start is ZERO else domain.range_of(rest).size / np.abs(start.value)


def _series(node: Expr, domain: EffortDomain) -> Expr | None:
    primitive, (inside, parameter) = PRIMITIVES[node.op], operands(node)
    if primitive.series is None or parameter.op != "const":
        return None
    start, rest = _split(inside)
    unit, coefficients = primitive.series(start.value, parameter.value, _MOST_TERMS)
    if not np.any(unit) or not _slight(change := domain.range_of(rest).size / np.abs(unit)):
        return None
    digits = -math.log10(max(np.max(change), 1e-17))
    terms = math.ceil(17 / digits) + 2  # Two to spare, since a sum may cancel the first ones.
    parts = rest.args if rest.op == "add" else [rest]
    sizes = [domain.range_of(part).size / np.abs(unit) for part in parts] if len(parts) > 1 else [change]
    powers, nodes = [], 0
    for k, coefficient in enumerate(coefficients[:terms], 1):
        # A higher power needs fewer digits, so it leaves out the argument's own minute terms.
        least = 0.0 if k == 1 else np.minimum(1e-17 / change ** (k - 2), _SLIGHT * change)
        kept = [part for part, size in zip(parts, sizes, strict=True) if not np.all(size < least)]
        step = apply("mul", const(1 / unit), apply("add", ZERO, *kept))
        nodes += sum(1 for _ in step.nodes())
        if k > 1 and nodes > _MOST_NODES // (1 + len(domain.rewrites) // 50):
            if k * digits < 16:  # So short a series would keep fewer digits than the function.
                return None
            break
        powers.append(apply("mul", const(coefficient), apply("pow", step, const(k))))
    return simplify(apply("add", const(primitive.value(start.value, parameter.value)), *powers))


def _as_exponential(node: Expr, domain: EffortDomain) -> Expr | None:
    """Write u^v as exp(v log u), if v has efforts or an extreme size and that shows a slight change."""
    if node.op != "pow":
        return None
    base, exponent = node.args
    if exponent.op == "const" and np.all(np.abs(np.log(np.abs(exponent.value))) < -math.log(_SLIGHT)):
        return None
    if not np.all(domain.range_of(base).low > 0):
        return None
    exponential = simplify(apply("exp", apply("mul", exponent, apply("log", base))))
    return None if without_cancellation(exponential, domain) is exponential else exponential


def _product(node: Expr, domain: EffortDomain) -> Expr | None:
    """(a + u)(b + v) is ab + u(b + v) + av."""
    factors = [arg for arg in node.args if arg.op != "const"]
    if any(constant_term(factor) is ZERO for factor in factors):
        return None
    if not _slight(functools.reduce(np.maximum, [_change(factor, domain) for factor in factors])):
        return None
    start, rise = _split(node.args[0])
    for factor in node.args[1:]:
        other_start, other_rise = _split(factor)
        relative = apply("add", ONE, apply("mul", const(1 / other_start.value), other_rise))
        rise = apply("add", apply("mul", other_start, rise, relative), apply("mul", start, other_rise))
        start = const(start.value * other_start.value)
    return simplify(apply("add", start, rise))


def _extreme(node: Expr, domain: EffortDomain) -> Expr | None:
    """min(a + u, b + v) is a + min(u, b - a + v)."""
    starts = [constant_term(arg) for arg in node.args]
    floors = [start for start in starts if start is not ZERO]
    if not floors or (node.op == "min" and any(not arg.args and arg.op != "const" for arg in node.args)):
        return None
    if node.args[0].op == "const" and all(_stays_behind(arg, node, domain) for arg in node.args[1:]):
        return node.args[0]
    values = domain.range_of(node)
    if not _slight((values.high - values.low) / values.size):
        return None
    nearest = floors[0].value
    for start in floors[1:]:
        nearest = np.where(
            np.abs(start.value - values.low) < np.abs(nearest - values.low), start.value, nearest
        )
    shifted = [apply("add", const(-nearest), arg) for arg in node.args]
    return simplify(apply("add", const(nearest), apply(node.op, *shifted)))


def _stays_behind(arg: Expr, extreme: Expr, domain: EffortDomain) -> bool:
    """Say whether an argument passes an extreme's constant by rounding at most, as x/s may pass 1 at s."""
    lead = domain.range_of(normal(apply("add", const(-extreme.args[0].value), arg)))
    lead = lead if extreme.op == "max" else -lead
    constants = np.abs(extreme.args[0].value) + np.abs(constant_term(arg).value)
    return bool(np.all(lead.finite & (lead.high <= 8 * ROUNDING * np.minimum(constants, -lead.low))))


def _aggregate(node: Expr, domain: EffortDomain) -> Expr | None:
    if not _slight(_change(node.args[0], domain)):
        return None
    start, rest = _split(node.args[0])
    whole = domain.aggregate_of_equals(node.op, start)
    if node.op != "all_prod":
        return simplify(apply("add", whole, apply(node.op, rest)))
    relative = apply("add", ONE, apply("mul", const(1 / start.value), rest))
    product = apply("mul", whole, apply("exp", apply("all_sum", apply("log", relative))))
    return without_cancellation(simplify(product), domain)
