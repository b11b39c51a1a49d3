"""Reading and writing games, states and results."""

import importlib
from typing import TYPE_CHECKING, Any

__all__ = ["check_format", "convert", "load_game", "load_state", "save"]

if TYPE_CHECKING:
    from contribgames.files.loading import load_game
    from contribgames.files.saving import check_format, convert, save
    from contribgames.files.states import load_state
else:

    def __getattr__(name: str) -> Any:
        """Import on first use, so that the command line's help can list the formats without NumPy."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = {"load_game": "loading", "load_state": "states"}.get(name, "saving")
        return getattr(importlib.import_module(f"{__name__}.{home}"), name)
