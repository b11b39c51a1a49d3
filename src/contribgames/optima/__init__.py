"""States of greatest welfare. Each method has a file and a scope; `pipeline` gives their order."""

from contribgames.optima.pipeline import optimise, optimum
from contribgames.optima.result import Optimum

__all__ = ["Optimum", "optimise", "optimum"]
