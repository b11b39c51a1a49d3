"""Equilibria, optima and dynamics of contribution games in networks.

The names in `__all__` are the public interface. Each is imported on first use, so that importing
the package stays quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

from contribgames.runtime import forks as _forks  # noqa: F401  It must see a fork that comes before any call.

__version__ = "0.1.0"

_EXPORTS = {
    "catalog.generators.generate": "generate",
    "catalog.registry": "example examples",
    "catalog.hardness.reduction": "Reduction reduction",
    "equilibria.describe": "Description describe",
    "equilibria.obstruction": "Obstruction",
    "equilibria.solution": "Solution",
    "equilibria.solve": "solve",
    "errors": "ContribGamesError FormulaError InputError",
    "files.loading": "load_game",
    "files.saving": "save",
    "files.states": "load_state",
    "inefficiency.prices": "prices",
    "inefficiency.result": "Bounds Prices",
    "model.game": "Game",
    "model.state": "State",
    "optima": "Optimum optimum",
    "report.draw": "draw",
    "simulation": "Run Runs Simulation simulate simulate_many",
    "stability.best_response": "Response best_response",
    "stability.check": "check",
    "stability.verdict": "Deviation Verdict",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}

__all__ = [
    "Bounds",
    "ContribGamesError",
    "Description",
    "Deviation",
    "FormulaError",
    "Game",
    "InputError",
    "Obstruction",
    "Optimum",
    "Prices",
    "Reduction",
    "Response",
    "Run",
    "Runs",
    "Simulation",
    "Solution",
    "State",
    "Verdict",
    "best_response",
    "check",
    "describe",
    "draw",
    "example",
    "examples",
    "generate",
    "load_game",
    "load_state",
    "optimum",
    "prices",
    "reduction",
    "save",
    "simulate",
    "simulate_many",
    "solve",
]

if TYPE_CHECKING:
    from contribgames.catalog.generators.generate import generate
    from contribgames.catalog.hardness.reduction import Reduction, reduction
    from contribgames.catalog.registry import example, examples
    from contribgames.equilibria.describe import Description, describe
    from contribgames.equilibria.obstruction import Obstruction
    from contribgames.equilibria.solution import Solution
    from contribgames.equilibria.solve import solve
    from contribgames.errors import ContribGamesError, FormulaError, InputError
    from contribgames.files.loading import load_game
    from contribgames.files.saving import save
    from contribgames.files.states import load_state
    from contribgames.inefficiency.prices import prices
    from contribgames.inefficiency.result import Bounds, Prices
    from contribgames.model.game import Game
    from contribgames.model.state import State
    from contribgames.optima import Optimum, optimum
    from contribgames.report.draw import draw
    from contribgames.simulation import Run, Runs, Simulation, simulate, simulate_many
    from contribgames.stability.best_response import Response, best_response
    from contribgames.stability.check import check
    from contribgames.stability.verdict import Deviation, Verdict
else:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'contribgames' has no attribute {name!r}")
        value = globals()[name] = getattr(importlib.import_module(f"contribgames.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return __all__
