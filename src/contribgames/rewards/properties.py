"""The proven properties of a project's reward. A missing property is unproven, not disproven."""

import enum


class Property(enum.IntEnum):
    """Bit flags. Every property after the first two implies `NONDECREASING`."""

    SYMMETRIC = 1
    NONDECREASING = 2  # Defined and nondecreasing within the budgets.
    CONVEX = 4  # In each effort on its own.
    CONCAVE = 8  # In each effort on its own.
    VANISHING = 16  # Constant while some member gives nothing.
    OF_MINIMUM = 32  # h(min(efforts))
    OF_MAXIMUM = 64  # h(max(efforts))
    H_CONVEX = 128
    H_CONCAVE = 256
    LINEAR = 512  # c * sum(efforts), plus a constant.
    CONSTANT = 1024  # No effort within the budgets changes it. It has all the properties above.
    H_STRICTLY_CONCAVE = 2048


EVERY_CLASS = 2 * Property.CONSTANT - 1

VALID = Property.SYMMETRIC | Property.NONDECREASING
CONCAVE_OF_MINIMUM = Property.OF_MINIMUM | Property.H_CONCAVE
