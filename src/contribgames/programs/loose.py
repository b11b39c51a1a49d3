"""A program that must not lose a solution, even one that only just satisfies it."""

import contextlib
from collections.abc import Iterator

from contribgames.programs.program import Program
from contribgames.programs.terms import Term
from contribgames.runtime.clock import Deadline

_LEEWAY = 1e-7
_OFF = 3  # SCIP_PARAMSETTING_OFF


class LooseProgram(Program):
    """Its `loosened` constraints have some leeway, which can be taken away to sharpen a solution."""

    def __init__(self, deadline: Deadline) -> None:
        super().__init__(deadline)
        self._leeway = self._model.addVar(lb=1, ub=1)
        # Its many choices are settled faster by branching than by cuts and all but one heuristic.
        self._model.setHeuristics(_OFF)
        self._model.setSeparating(_OFF)
        self._model.setParam("heuristics/subnlp/freq", 1)

    def loosened(self, small: Term, large: Term) -> tuple[Term, Term]:
        if small.high <= large.low:
            return small, large
        return small, large + Term(1.0 * self._leeway, 0.0, 1.0) * (_LEEWAY * max(small.size, large.size))

    @contextlib.contextmanager
    def sharpened(self) -> Iterator[None]:
        """For a while, keep the choices of the last solution, and take the leeway away."""
        solution = self._model.getBestSol()
        choices = [(var, round(solution[var])) for var in self._model.getVars() if var.vtype() == "BINARY"]
        for var, value in [*choices, (self._leeway, 0)]:
            self._confine(var, value, value)
        try:
            yield
        finally:
            for var, _ in choices:
                self._confine(var, 0, 1)
            self._confine(self._leeway, 1, 1)

    def _confine(self, var: object, low: float, high: float) -> None:
        model = self._editable()
        model.chgVarLb(var, 0)
        model.chgVarUb(var, high)
        model.chgVarLb(var, low)
