"""The nonlinear steps of a program: a primitive, a minimum or a maximum of terms, at any scale.

The solver resolves about nine digits of a term's range, so a function is stated in the way that suits the
range of its argument:

- Over a range that is narrow beside the argument's size, as a parabola.
- A logarithm over many orders of magnitude through its inverse, which is never steep; a negative power
  as the exponential of that logarithm; an exponential only down to where it vanishes beside its top.
- Otherwise as the solver's own function, scaled to a size of 1.

Correctness: the result can always take the true value. Where the solver cannot resolve a function, the
constraint gets the program's slack, so that it allows too much and never too little.
"""

import enum
import math

import numpy as np

from contribgames.rewards.intervals import Interval
from contribgames.rewards.primitives import PRIMITIVES, Primitive
from contribgames.solvers.gate import NumericalTrouble
from contribgames.solvers.minlp import MINLP, WIDE
from contribgames.solvers.terms import Term

_NEARLY_CONSTANT = 1e-4  # If a function varies by less than this, a parabola misses it by 1e-9 of that.
_VANISHING_EXPONENT = 40.0


class Estimator(enum.IntEnum):
    """How a term may differ from the true value. It can always equal it.

    Where the program wants a reward high, letting the solver understate it loses nothing, and spares
    the binaries of a minimum and half of each equation.
    """

    UNDER = 1
    EXACT = 0
    OVER = -1


def primitive_of(
    program: MINLP, name: str, inside: Term, parameter: float, estimator: Estimator, relax_roots: bool = False
) -> Term:
    """Apply a primitive. With `relax_roots`, a root too goes through its inverse, with slack."""
    from pyscipopt import scip

    primitive = PRIMITIVES[name]
    start = max(inside.low, primitive.defined_from(parameter))
    bounds = primitive.enclosure(Interval(np.float64(start), np.float64(inside.high)), parameter)
    low, high = float(bounds.low), float(bounds.high)
    if inside.fixed:
        return Term.of(low)
    if not math.isfinite(high - low):
        raise NumericalTrouble(primitive.unbounded)
    if parabola := _parabola(program, primitive, inside, parameter):
        return parabola
    if high <= low:
        return Term.of(low)
    shape, size = primitive.shape(parameter), inside.size
    wide = min(abs(start), abs(inside.high)) * WIDE < size
    if name == "pow" and parameter < 0 and wide:
        sign = math.copysign(1.0, start)
        logarithm = primitive_of(program, "log", inside * sign, 0.0, Estimator.EXACT)
        return primitive_of(program, "exp", logarithm * parameter, 0.0, Estimator.EXACT) * math.pow(
            sign, parameter
        )
    if name == "exp" and inside.high - inside.low > WIDE:
        inside = extreme_of(program, [inside, Term.of(inside.high - _VANISHING_EXPONENT)], False, estimator)
    if name == "exp" and inside.size > WIDE / 10:
        inside = program.named(inside)
    program.gate.argument(inside.expression / (inside.size if name != "exp" else 1.0))
    expression, offset, unit, inverse = primitive.term(scip, inside, parameter)
    result = program.variable(high, low) if offset == 0 else program.variable(high - low) + low
    if inverse and wide and (relax_roots or not shape.steep_at_zero):
        # The inverse rises, so to understate the result is to understate the argument.
        again = inverse(((result - offset) / unit).expression)
        _relate(program, again, 1.0, inside / size, 1.0, estimator, program.slack(1.0))
    else:
        flat = name == "exp" and low * WIDE < high
        room = program.slack(1.0) if flat else Term.of(0.0)
        _relate(program, expression, unit, result - offset, high - low, Estimator(-estimator), room)
    return result


def _relate(
    program: MINLP, function: object, factor: float, term: Term, size: float, side: Estimator, room: Term
) -> None:
    """Require `factor * function` to be at most the term (`UNDER`), at least it (`OVER`), or equal to it."""
    program.deadline.enforce()
    if side == Estimator.EXACT and room.size == 0:
        program.gate.require((-term / size).expression, True, function, factor / size)
        return
    for sign in (1, -1) if side == Estimator.EXACT else (int(side),):
        program.gate.require((term * (-sign / size) - room).expression, False, function, sign * factor / size)


def _parabola(program: MINLP, primitive: Primitive, inside: Term, parameter: float) -> Term | None:
    """Return the Taylor polynomial at the middle of the range, if the slope hardly changes over that."""
    middle, radius = (inside.low + inside.high) / 2, (inside.high - inside.low) / 2 + 4e-16 * inside.size
    if middle - radius <= primitive.defined_from(parameter):
        return None
    slopes, curvatures = primitive.derivative_enclosures(
        Interval(np.float64(middle - radius), np.float64(middle + radius)), parameter
    )
    if not max(-curvatures.low, curvatures.high) * radius < _NEARLY_CONSTANT * max(slopes.low, -slopes.high):
        return None
    value, slope, curvature = map(float, primitive.scalar(np.float64(middle), parameter))
    step = program.named(Term(inside.expression - middle, -radius, radius))
    return step * slope + step * step * (curvature / 2) + value


def monomial_of(program: MINLP, terms: list[Term], exponents: list[float]) -> Term:
    """Return at most a product of positive powers of efforts, as a power of their weighted geometric mean.

    That mean is concave, so the solver has at most one number to branch on, and not each effort.
    """
    from pyscipopt import scip

    degree = sum(exponents)
    weights = [exponent / max(degree, 1.0) for exponent in exponents]
    pairs = list(zip(terms, weights, strict=True))
    mean = program.variable(1.0, math.prod((term.low / term.high) ** weight for term, weight in pairs))
    product = math.prod(
        scip.buildGenExprObj((term / term.high).expression) ** weight for term, weight in pairs
    )
    _relate(program, product, 1.0, mean, 1.0, Estimator.OVER, Term.of(0.0))
    top = math.prod(term.high**exponent for term, exponent in zip(terms, exponents, strict=True))
    return (primitive_of(program, "pow", mean, degree, Estimator.UNDER) if degree > 1 else mean) * top


def extreme_of(program: MINLP, terms: list[Term], least: bool, estimator: Estimator) -> Term:
    """Return the least or the greatest of some terms. It takes binaries, unless its estimator spares them."""
    if not least:
        return -extreme_of(program, [-term for term in terms], True, Estimator(-estimator))
    lowest = min(terms, key=lambda term: term.high)
    terms = [lowest, *[term for term in terms if term is not lowest and term.low < lowest.high]]
    if len(terms) == 1:
        return lowest
    result = program.variable(lowest.high, min(term.low for term in terms))
    width = result.high - result.low

    def sides(small: Term, large: Term) -> tuple[Term, Term]:
        small, large = small - result.low, large - result.low
        return (
            program.with_slack(small, large) if max(small.size, large.size) > WIDE * width else (small, large)
        )

    if estimator != Estimator.OVER:
        for term in terms:
            program.at_most(*sides(result, term), width)
    if estimator != Estimator.UNDER:
        program.any_of([sides(term, result) for term in terms])
    return result
