"""Builds one game of a study and measures it. Whatever goes wrong ends up in its row."""

import functools
from collections.abc import Callable
from typing import Any

import contribgames as cg
from contribgames.errors import ContribGamesError
from contribgames.inefficiency.result import price_ratio
from contribgames.model.game import Game
from contribgames.runtime import limits
from contribgames.runtime.deadline import now
from contribgames.runtime.text import figure
from contribgames.sweep.results_table import Row
from contribgames.sweep.study import DEFAULT_TIME_LIMIT, OPTIONS_OF, Case, Study

STATUSES = ("done", "open", "timeout", "failed")  # A row has the last that any of its measures has.

_INDEFINITE = ("unknown", "bounded", "limit")
_LONGEST_NOTE = 2000


def evaluate(study: Study, case: Case) -> Row:
    """Return the row's number, statuses and figures; its settings are the client's to add."""
    calls = {measure: getattr(cg, measure) for measure in study.measures}
    _load_numba()
    began = now()
    try:
        game = study.game(case)
    except Exception as error:
        return failed(case.row, _cause(error)) | {"seconds": round(now() - began, 4)}
    row: Row = {"row": case.row, "player_count": len(game.players), "project_count": len(game.projects)}
    statuses, notes = [], list(game._assumptions)
    for measure, call in calls.items():
        cells, status, note = _measure(measure, call, game, case)
        row |= cells
        statuses.append(status)
        notes += [f"{measure}: {note.rstrip('.')}."] if note else []
    if row.get("solve_status") == "found" and row.get("optimum_status") == "optimal":
        row["ratio"] = price_ratio(row["optimum_welfare"], row["solve_welfare"])
    return row | {
        "status": max(statuses, key=STATUSES.index),
        "seconds": round(now() - began, 4),
        "note": " ".join(notes)[:_LONGEST_NOTE],
    }


@functools.cache
def _load_numba() -> None:
    """Call one small kernel, so that a worker's first game is not charged for the imports."""
    cg.generate("path", players=2)._indexed.network.memberships_of_player(0)


def failed(row: int, cause: str) -> Row:
    return {"row": row, "status": "failed", "note": cause[:_LONGEST_NOTE]}


def _measure(measure: str, call: Callable[..., Any], game: Game, case: Case) -> tuple[Row, str, str]:
    """Return a measure's cells, its status, and what to say about it."""
    options = {key: value for key, value in case.options.items() if key in OPTIONS_OF[measure]}
    options.setdefault("time_limit", DEFAULT_TIME_LIMIT)
    if measure == "simulate":
        options["seed"] = case.seed
    if measure == "solve":
        options["closest"] = False  # No column holds the most stable state.
    began = now()
    try:
        result = call(game, **options)
        cells = {f"{measure}_status": str(result.status), **_CELLS[measure](result)}
        cells |= {f"{measure}_basis": result.basis} if result.basis else {}
    except Exception as error:
        return {f"{measure}_status": "failed"}, "failed", _cause(error)
    if result.status not in _INDEFINITE:
        return cells, "done", ""
    # A search keeps time back for its later steps, so it can run out before the limit.
    if limits.blames_time(result.reason) or now() - began >= options["time_limit"]:
        return cells, "timeout", f"the time limit of {figure(options['time_limit'])} s was too short"
    return cells, "open", result.reason


def _prices(prices: "cg.Prices") -> Row:
    if prices.status not in ("exact", "bounded"):  # The bounds of "unknown" hold only if there is a price.
        return {}
    return {
        f"{price}_{end}": float(getattr(getattr(prices, price), end))
        for price in ("anarchy", "stability")
        for end in ("lower", "upper")
    }


_CELLS: dict[str, Callable[[Any], Row]] = {
    "solve": lambda solution: {"solve_welfare": solution.welfare, "solve_method": solution.method},
    "optimum": lambda best: {"optimum_welfare": best.welfare, "optimum_upper_bound": best.upper_bound},
    "prices": _prices,
    "simulate": lambda run: {
        "simulate_rounds": run.rounds,
        "simulate_moves": run.moves,
        "simulate_welfare": run.welfare,
    },
}


def _cause(error: Exception) -> str:
    if isinstance(error, ContribGamesError):
        return str(error)
    if isinstance(error, MemoryError):
        return "the worker ran out of memory"
    return f"a fault in contribgames ({type(error).__name__}: {error})"
