"""What a writer is asked to write, and what it has to say about it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from contribgames.errors import InputError
from contribgames.model.construction.values import quoted, shown
from contribgames.model.export.view import Columns, GameView, find_view, table_of, view_of
from contribgames.runtime.text import counted


@dataclass
class WriteRequest:
    thing: Any
    format: str
    table: str | None = None
    notes: list[str] = field(default_factory=list)

    @cached_property
    def view(self) -> GameView:
        return view_of(self.thing)

    @property
    def has_game(self) -> bool:
        return find_view(self.thing) is not None

    def columns(self, table: str | None) -> Columns:
        columns = table_of(self.thing, table, self.notes.append)
        if "source" in columns and (isolated := len(self.view.isolated())):
            self.notes.append(
                f"An edge list cannot hold the {counted(isolated, 'player')} without a project; "
                "save the table of players too, and give it as the budget."
            )
        return columns

    def check_ids(self, read_back: Callable[[Hashable], Hashable], *, may_be_empty: bool = True) -> None:
        """Say which ids the format changes, and refuse if two would become one."""
        if not self.has_game:
            return
        for noun, ids in (("player", self.view.player_ids), ("project", self.view.project_ids)):
            seen: dict[Hashable, Hashable] = {}
            for name in ids:
                spelled = read_back(name)
                if spelled in seen or (spelled == "" and not may_be_empty):
                    alike = quoted([seen[spelled], name] if spelled in seen else [name])
                    raise InputError(f"{self.format} cannot hold the {noun} ids {alike}; JSON can")
                seen[spelled] = name
            if changed := [spelled for spelled, name in seen.items() if spelled != name]:
                example = f"{shown(seen[changed[0]])} reads back as {shown(changed[0])}"
                self.notes.append(
                    f"{self.format} cannot hold the type or spelling of every {noun} id: {example}."
                )
