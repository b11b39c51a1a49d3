"""The named values that go with nodes, edges or rows, and the names that have a fixed meaning."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from contribgames.model.construction.cells import Cells, TypedNumber, text_of
from contribgames.model.construction.numbers import Numbers, is_value, read_numbers
from contribgames.model.construction.values import check_spread, find_name

# What our writers put beside a project's parameters. A parameter of such a name gets the prefix.
OUTCOMES = ("reward", "effort", "source_effort", "target_effort", "utility")
LABELS = ("id", "project", "formula", "source_player", "kind", "label")
RESERVED = {*OUTCOMES, *LABELS, "source", "target", "player", "budget", "source_budget", "target_budget"}
PREFIX = "parameter_"


def written_name(parameter: str) -> str:
    """Return the column or attribute under which a parameter is written."""
    clashes = parameter.casefold() in RESERVED or parameter.startswith(PREFIX)
    return PREFIX + parameter if clashes else parameter


@dataclass
class Fields:
    """Columns by name, as text or as typed values with `None` where one is missing."""

    columns: dict[str, Cells | list[Any]]
    place: Callable[[int], str]
    decimal: str | None = None

    @classmethod
    def of(
        cls, records: Sequence[Mapping[Any, Any]], place: Callable[[int], str], decimal: str | None = None
    ) -> "Fields":
        keys = {key: None for record in records for key in record if isinstance(key, str)}
        check_spread(len(keys) * len(records), sum(map(len, records)))
        return cls({key: [record.get(key) for record in records] for key in keys}, place, decimal)

    def has(self, name: str) -> bool:
        return find_name(name, self.columns) is not None

    def values(self, name: str) -> Sequence[Any] | None:
        found = find_name(name, self.columns)
        column = None if found is None else self.columns[found]
        values = column.texts() if isinstance(column, Cells) else column
        if values is not None and TypedNumber in set(map(type, values)):
            return [str(value) if type(value) is TypedNumber else value for value in values]
        return values

    def pop(self, name: str) -> Sequence[Any] | None:
        values = self.values(name)
        if values is not None:
            del self.columns[str(find_name(name, self.columns))]
        return values

    def formulas(self) -> list[str | None] | None:
        """Take out the projects' own rewards: `formula`, or a `reward` that is more than numbers."""
        values = self.pop("formula")
        if values is None and any(
            isinstance(v, str) and not is_value(v) for v in self.values("reward") or ()
        ):
            values = self.pop("reward")
        return None if values is None else [str(text_of(value)) or None for value in values]

    def numbers(self) -> Numbers:
        typed, spelled = {}, {}
        for name, column in self.columns.items():
            if isinstance(column, Cells):
                spelled[name] = column
            elif (kinds := set(map(type, column))) <= {float, bool, type(None)} or kinds == {int}:
                try:
                    typed[name] = np.array(column, np.float64)
                except OverflowError:
                    spelled[name] = Cells(list(map(str, column)))
            else:
                spelled[name] = Cells(list(map(str.strip if kinds == {str} else text_of, column)))
        numbers = read_numbers(spelled, self.place, self.decimal)
        found = typed | numbers.columns
        numbers.columns = {name: found[name] for name in self.columns if name in found}
        return numbers


def own_parameters(numbers: Numbers, has_formulas: bool) -> Numbers:
    """Undo what our writers add to the parameters."""
    columns = {
        name.removeprefix(PREFIX) if written_name(name.removeprefix(PREFIX)) == name else name: column
        for name, column in numbers.columns.items()
        if not (has_formulas and name in OUTCOMES)
    }
    errors = {name: error for name, error in numbers.errors.items() if name not in columns}
    return Numbers(columns, errors, numbers.notes)
