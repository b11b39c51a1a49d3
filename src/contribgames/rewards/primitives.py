"""The table of the functions of one value that a formula may use. A new function is one entry in `TABLE`.

A `Primitive` is a node of the tree. Its entry holds all that is known about it, and the code that
parses, evaluates, encloses, classifies, differentiates and translates formulas reads it from here. Any
other entry rewrites its argument into primitives, sums, products, minima and maxima, and inherits
everything from those. Prefer a rewrite: log2(u) is log(u) / log(2). A function with a kink must be one,
as abs(u) is max(u, -u), because only minima and maxima are searched for kinks.

Loading a game imports this module, so it imports neither Numba nor a solver.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from contribgames.rewards.expression import ONE, ZERO, Expr, apply, const
from contribgames.rewards.intervals import Interval

Derivatives: TypeAlias = tuple[float, float, float]  # A value, with its first and second derivative.
Scalar: TypeAlias = Callable[[float, float], Derivatives]


class Shape(NamedTuple):
    """What holds of f(u) for u ≥ 0. A field is an array where the parameter is one. False claims nothing."""

    direction: Any  # 1 if f never falls, -1 if it never rises, else 0.
    convex: Any = False
    concave: Any = False
    monotone_everywhere: Any = False  # The direction holds for negative u too.
    multiplicative: Any = False  # f(uv) = f(u) f(v)
    steep_at_zero: Any = False  # f(0) is finite, but the slope there is not.


class SolverTerm(NamedTuple):
    """f(u) = offset + unit * expression, with an expression of a size near 1, as the solver needs."""

    expression: Any
    offset: float = 0.0
    unit: float = 1.0
    # Where f is steep near 0: u / u.size as a function of the expression.
    inverse: Callable[[Any], Any] | None = None


@dataclass(frozen=True, kw_only=True)
class Primitive:
    """A function f(u), twice differentiable inside its domain. Its callables also get a constant p.

    That parameter is the node's second argument, or 0 if it has none.

    Attributes
    ----------
    value
        f(u) in NumPy arithmetic: infinite or NaN where f is undefined.
    scalar
        f, f' and f'' at one number. It is compiled into the kernels, so it may call only NumPy's scalar
        functions and `power`.
    enclosure, derivative_enclosures
        Intervals that contain f, and f' and f'', over an `Interval` of u. All proofs rest on these.
    shape
        The `Shape`, given p.
    derivative
        f'(u) as a tree, given the tree u. A constant factor comes first.
    term
        The `SolverTerm`, given the module `pyscipopt.scip`, a `Term` u that is not fixed, and p.
    nonnegative_from
        f(u) ≥ 0 for all u from this number on, whatever p.
    defined_from
        The left end of the domain, given p.
    unbounded
        The reason given when the solver has no finite bounds on f(u).
    rearranged
        Replaces the trees u and p by others on which `value` and `scalar` lose fewer digits.
    series
        Given u, p and n: a unit, and the first n coefficients of f(u + unit * t) - f(u) in powers of t,
        which must not grow. Without it, a rise that is minute beside f(u) loses its digits.
    named
        Whether a formula calls it by its name.
    """

    value: Callable[[Any, Any], Any]
    scalar: Scalar
    enclosure: Callable[[Interval, Any], Interval]
    derivative_enclosures: Callable[[Interval, Any], tuple[Interval, Interval]]
    shape: Callable[[Any], Shape]
    derivative: Callable[[Expr, float], Expr]
    term: Callable[[Any, Any, float], SolverTerm]
    nonnegative_from: float = math.inf
    defined_from: Callable[[float], float] = lambda _: -math.inf
    unbounded: str = "a part of a reward has no finite bound"
    rearranged: Callable[[Expr, Expr], tuple[Expr, Expr]] = lambda u, p: (u, p)
    series: Callable[[Any, Any, int], tuple[Any, list[Any]]] | None = None
    named: bool = True


def _exp_enclosure(u: Interval) -> Interval:
    return u.image(np.exp).reaching(below=False, above=u.high > -np.inf)


def _exp_scalar(u: float, _: float) -> Derivatives:
    value = np.exp(u)
    return value, value, value


def _exp_term(scip: Any, u: Any, _: float) -> SolverTerm:
    return SolverTerm(scip.exp(u.expression - u.high), unit=float(np.exp(u.high)))


def _log_term(scip: Any, u: Any, _: float) -> SolverTerm:
    return SolverTerm(scip.log(u.expression * (1 / u.high)), float(np.log(u.high)), inverse=scip.exp)


def _power_term(scip: Any, u: Any, p: float) -> SolverTerm:
    peak = u.size if p > 0 else min(abs(u.low), abs(u.high))  # Where the power is largest.
    inverse = (lambda root: scip.buildGenExprObj(root) ** (1 / p)) if 0 < p < 1 else None
    return SolverTerm(
        scip.buildGenExprObj(u.expression * (1 / peak)) ** p, 0.0, float(np.power(peak, p)), inverse
    )


def _log_scalar(u: float, shift: float) -> Derivatives:
    first = 1 / (shift + u)
    return np.log1p(u) if shift else np.log(u), first, -first * first


def _log_rearranged(u: Expr, _: Expr) -> tuple[Expr, Expr]:
    """Split 1 + v into v and the shift 1, because its logarithm keeps its digits only through log1p."""
    if u.op != "add" or u.args[0].op != "const" or np.any(u.args[0].value != 1):
        return u, ZERO
    return u.args[1] if len(u.args) == 2 else apply("add", *u.args[1:]), ONE


def power(base: float, exponent: float) -> float:
    """Raise one number to a power, quickly for the usual exponents."""
    if exponent == 0.5:
        return float(np.sqrt(base))
    if exponent == 1.0:
        return base
    if exponent == 2.0:
        return base * base
    return 1 / base if exponent == -1.0 else float(np.power(base, exponent))


def _power_series(u: Any, p: Any, count: int) -> tuple[Any, list[Any]]:
    steepness, coefficients = np.maximum(np.abs(p), 1.0), [np.power(u, p)]
    for k in range(count):
        coefficients.append(coefficients[-1] * ((p - k) / steepness / (k + 1)))
    return u / steepness, coefficients[1:]


def _power_scalar(u: float, p: float) -> Derivatives:
    if u == 0:
        first = p * 0.0 ** (p - 1) if p else 0.0
        return 0.0**p, first, p * (p - 1) * 0.0 ** (p - 2) if p * (p - 1) else 0.0
    value = power(u, p)
    first = p * value / u
    return value, first, (p - 1) * first / u


TABLE: dict[str, Primitive | Callable[[Expr], Expr]] = {
    "exp": Primitive(
        value=lambda u, _: np.exp(u),
        scalar=_exp_scalar,
        enclosure=lambda u, _: _exp_enclosure(u),
        derivative_enclosures=lambda u, _: (_exp_enclosure(u), _exp_enclosure(u)),
        series=lambda u, _, n: (1.0, [np.exp(u) / math.factorial(k + 1) for k in range(n)]),
        shape=lambda _: Shape(1, convex=True, monotone_everywhere=True),
        derivative=lambda u, _: apply("exp", u),
        term=_exp_term,
        nonnegative_from=-math.inf,
    ),
    "log": Primitive(
        value=lambda u, shift: np.log1p(u) if shift else np.log(u),
        scalar=_log_scalar,
        enclosure=lambda u, _: u.image(np.log),
        derivative_enclosures=lambda u, _: (u.power(-1.0), -u.power(-2.0)),
        series=lambda u, _, n: (u, [(-1) ** k / (k + 1) for k in range(n)]),
        shape=lambda _: Shape(1, concave=True, monotone_everywhere=True),
        derivative=lambda u, _: apply("pow", u, const(-1.0)),
        term=_log_term,
        nonnegative_from=1.0,
        defined_from=lambda _: 0.0,
        unbounded="the argument of a logarithm is not proven to stay above 0",
        rearranged=_log_rearranged,
    ),
    "pow": Primitive(
        value=np.power,
        scalar=_power_scalar,
        enclosure=Interval.power,
        derivative_enclosures=lambda u, p: (
            Interval.at(p) * u.power(p - 1),
            Interval.at(p * (p - 1)) * u.power(p - 2),
        ),
        series=_power_series,
        shape=lambda p: Shape(
            np.sign(p),
            convex=(p <= 0) | (p >= 1),
            concave=(p >= 0) & (p <= 1),
            multiplicative=True,
            steep_at_zero=(p > 0) & (p < 1),
        ),
        derivative=lambda u, p: apply("mul", const(p), apply("pow", u, const(p - 1))),
        term=_power_term,
        nonnegative_from=0.0,
        defined_from=lambda p: -math.inf if p.is_integer() else 0.0,
        named=False,
    ),
    "sqrt": lambda u: apply("pow", u, const(0.5)),
    "log1p": lambda u: apply("log", apply("add", ONE, u)),
}

PRIMITIVES = {name: entry for name, entry in TABLE.items() if isinstance(entry, Primitive)}
FUNCTIONS = [name for name in TABLE if name not in PRIMITIVES or PRIMITIVES[name].named]


def call(name: str, argument: Expr) -> Expr:
    """Return the tree for one of the `FUNCTIONS`."""
    entry = TABLE[name]
    return apply(name, argument) if isinstance(entry, Primitive) else entry(argument)


def operands(node: Expr) -> tuple[Expr, Expr]:
    """Return the argument u and the parameter p of a primitive's node."""
    return node.args[0], node.args[1] if len(node.args) > 1 else ZERO


def as_exponential(node: Expr) -> Expr | None:
    """Return exp(v log u) if the node is u^v with efforts in v. Such a power is no function of one value."""
    if node.op != "pow" or node.args[1].is_constant:
        return None
    return apply("exp", apply("mul", node.args[1], apply("log", node.args[0])))
