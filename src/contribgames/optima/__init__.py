"""States of greatest welfare. One method per file, each saying when it applies; `optimising` picks."""

from contribgames.optima.attempt import Attempt
from contribgames.optima.optimising import optimise, optimum
from contribgames.optima.result import Optimum

__all__ = ["Attempt", "Optimum", "optimise", "optimum"]
