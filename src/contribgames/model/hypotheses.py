"""What a method, a certificate, a theorem or a bound may need of a game."""

import enum

from contribgames.rewards.properties import Property


class Hypothesis(enum.IntFlag):
    """Each holds, or is not known to hold, project by project. Join them with `|`."""

    # Proven from a project's formula, and defined in `Property`.
    SYMMETRIC = Property.SYMMETRIC
    NONDECREASING = Property.NONDECREASING
    CONVEX = Property.CONVEX
    CONCAVE = Property.CONCAVE
    VANISHING = Property.VANISHING
    LINEAR = Property.LINEAR
    CONSTANT = Property.CONSTANT
    OF_MINIMUM = Property.OF_MINIMUM
    OF_MAXIMUM = Property.OF_MAXIMUM
    H_CONVEX = Property.H_CONVEX
    H_CONCAVE = Property.H_CONCAVE
    H_STRICTLY_CONCAVE = Property.H_STRICTLY_CONCAVE

    # Read off the network.
    TWO_MEMBERS = 1 << 16
    NO_TEAM = 1 << 17  # One member or two.
    SIMPLE = 1 << 18  # One member, or two who share nothing else.
    EQUAL_BUDGETS = 1 << 19

    # True unless the game lists them among its `violations`.
    COMMON_REWARD = 1 << 24  # Each member's payoff is the project's reward.
    CONTINUOUS = 1 << 25
    NONNEGATIVE = 1 << 26
    FREE_EFFORT = 1 << 27
    NO_CAPS_OR_FLOORS = 1 << 28  # An effort is limited by its player's budget alone.


OF_THE_FORMULA = (1 << 16) - 1

# Scopes start from this, so a hypothesis added here is needed by all that have not opted out of it.
BASE_MODEL = (
    Hypothesis.COMMON_REWARD
    | Hypothesis.CONTINUOUS
    | Hypothesis.NONNEGATIVE
    | Hypothesis.FREE_EFFORT
    | Hypothesis.NO_CAPS_OR_FLOORS
)

SIMPLE_GRAPH = Hypothesis.SIMPLE | Hypothesis.TWO_MEMBERS
CONVEX_VANISHING = Hypothesis.CONVEX | Hypothesis.VANISHING
CONCAVE_OF_MINIMUM = Hypothesis.OF_MINIMUM | Hypothesis.H_CONCAVE
CONVEX_OF_MINIMUM = Hypothesis.OF_MINIMUM | Hypothesis.H_CONVEX
