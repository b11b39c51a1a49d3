"""What the user may say about how to read a file."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass

from contribgames.errors import InputError
from contribgames.model.construction.edges import check_repeats
from contribgames.model.construction.values import shown

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " ", "comma": ",", "semicolon": ";"}


@dataclass
class ReadOptions:
    """The keyword arguments of `load_game`. `None` leaves the decision to the content."""

    format: str | None = None
    source_column: str | int | None = None
    target_column: str | int | None = None
    player_column: str | int | None = None
    project_column: str | int | Sequence[str | int] | None = None
    budget_column: str | int | None = None
    repeats: str | None = None
    header: bool | None = None
    comments: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None

    def __post_init__(self) -> None:
        check_repeats(self.repeats)
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark must be '.' or ',', not {shown(self.decimal)}")
        if self.header not in (None, True, False):
            raise InputError(f"header must be True or False, not {shown(self.header)}")
        if self.delimiter is not None:
            self.delimiter = _DELIMITERS.get(str(self.delimiter).lower(), str(self.delimiter))
            if len(self.delimiter) != 1 or self.delimiter in '"\r\n':
                raise InputError(
                    f"the delimiter must be one character, 'tab' or 'space', not {self.delimiter!r}"
                )
        if self.encoding is not None:
            try:
                b"a".decode(codecs.lookup(str(self.encoding)).name, "ignore")
            except (LookupError, ValueError):
                raise InputError(
                    f"{shown(self.encoding)} is no known encoding; try cp1252 or utf-16"
                ) from None
        if self.end_columns and self.team_columns:
            raise InputError(
                "name the source and target columns, or the player and project columns; not both"
            )

    @property
    def project_columns(self) -> list[str | int]:
        named = self.project_column
        return [] if named is None else [named] if isinstance(named, str | int) else list(named)

    @property
    def end_columns(self) -> list[str | int]:
        return [name for name in (self.source_column, self.target_column) if name is not None]

    @property
    def team_columns(self) -> list[str | int]:
        return [*([] if self.player_column is None else [self.player_column]), *self.project_columns]
