"""The table of a study's results: its columns, and one row as one line of CSV."""

import csv
import io
from collections.abc import Iterable
from typing import Any, TypeAlias

from contribgames.files.tables.names import escape, unescape
from contribgames.sweep.study import Study

Row: TypeAlias = dict[str, Any]  # Without the cells that are empty.

FORMAT_NAME, VERSION = "contribgames-results", 2  # Version 1 lacks the columns of the basis.

_FIGURES: dict[str, dict[str, type]] = {
    "solve": {"solve_status": str, "solve_welfare": float, "solve_method": str, "solve_basis": str},
    "optimum": {
        "optimum_status": str,
        "optimum_welfare": float,
        "optimum_upper_bound": float,
        "optimum_basis": str,
    },
    "prices": {
        "prices_status": str,
        "anarchy_lower": float,
        "anarchy_upper": float,
        "stability_lower": float,
        "stability_upper": float,
        "prices_basis": str,
    },
    "simulate": {
        "simulate_status": str,
        "simulate_rounds": int,
        "simulate_moves": int,
        "simulate_welfare": float,
        "simulate_basis": str,
    },
}
MEASURES = tuple(_FIGURES)

_BEFORE_FIGURES: dict[str, type] = {
    "repeat": int,
    "seed": int,
    "status": str,
    "player_count": int,
    "project_count": int,
}
_AFTER_FIGURES: dict[str, type] = {"seconds": float, "note": str, "study": str, "format": str}


class ResultsTable:
    """`columns` maps each name to its type. The `settings` stand between "row" and "repeat"."""

    def __init__(self, study: Study, version: int = VERSION) -> None:
        self._study, self.format = study, f"{FORMAT_NAME} {version}"
        figures = {
            measure: {
                name: kind for name, kind in columns.items() if version > 1 or name != f"{measure}_basis"
            }
            for measure, columns in _FIGURES.items()
        }
        self._results = {*_BEFORE_FIGURES, "ratio", *_AFTER_FIGURES}.union(*figures.values())
        networks, options = _types(study.networks), _types(study.options)
        taken = {"row"} | self._results | networks.keys() | options.keys()
        # A parameter may be called anything, "size" and "seed" included.
        self._rule_names = {key: f"game.{key}" if key in taken else key for key in study.rules[0]}
        rules = {self._rule_names[key]: kind for key, kind in _types(study.rules).items()}
        self.settings = networks | rules | options
        self.columns: dict[str, type] = {"row": int, **self.settings, **_BEFORE_FIGURES}
        for measure in study.measures:
            self.columns |= figures[measure]
            if measure == "optimum" and "solve" in study.measures:
                self.columns["ratio"] = float
        self.columns |= _AFTER_FIGURES

    def identity(self, row: int) -> Row:
        """Return the cells that say which game of which study a row is."""
        case = self._study.case(row)
        rules = {self._rule_names[key]: value for key, value in case.rules.items()}
        given = case.network | rules | case.options
        settings = {name: self.settings[name](value) for name, value in given.items()}
        place = {"row": case.row, "repeat": case.repeat, "seed": case.seed}
        return place | settings | {"study": self._study.id, "format": self.format}

    def results_in(self, row: Row) -> Row:
        """Return a row's number and what was measured, without the settings that `identity` gives."""
        return {name: value for name, value in row.items() if name == "row" or name in self._results}

    def header(self) -> bytes:
        return _line(map(escape, self.columns))

    def line(self, row: Row) -> bytes:
        return _line(_cell(row.get(name), kind) for name, kind in self.columns.items())

    def row(self, line: bytes) -> Row:
        """Read a line back; raise ValueError if it is none of this table's."""
        cells = zip(self.columns.items(), cells_of(line), strict=True)
        return {name: unescape(cell) if kind is str else kind(cell) for (name, kind), cell in cells if cell}


def cells_of(line: bytes) -> list[str]:
    try:
        return next(csv.reader([line.decode("utf-8-sig")], strict=True))
    except csv.Error as error:
        raise ValueError(error) from None


def _types(variants: list[dict[str, Any]]) -> dict[str, type]:
    """Give each setting the narrowest type that holds all of its values."""
    order: list[type] = [int, float, str]
    types: dict[str, type] = {}
    for settings in variants:
        for key, value in settings.items():
            types[key] = max(types.get(key, int), type(value), key=order.index)
    return types


def _cell(value: Any, kind: type) -> str:
    if value is None:
        return ""
    # One row is one line, so that a line that a crash cut short is easy to tell.
    return escape(" ".join(value.splitlines())) if kind is str else repr(kind(value))


def _line(cells: Iterable[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode(errors="backslashreplace")
