"""States of greatest welfare. Each method has a file and a scope; `pipeline` gives their order."""

from contribgames.optima.pipeline import Optimum, optimise, optimum

__all__ = ["Optimum", "optimise", "optimum"]
