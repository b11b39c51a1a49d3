"""Where a result goes: the summary or JSON on standard output, and the file of `-o`."""

import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar

import contribgames as cg
from contribgames.cli import terminal
from contribgames.cli.exit_codes import ANSWERED, BY_STATUS
from contribgames.cli.options import output_option
from contribgames.errors import InputError
from contribgames.files.registry import WRITERS
from contribgames.report.draw import PICTURES
from contribgames.runtime import progress
from contribgames.runtime.text import listed

PICTURE = "picture"
STANDARD_OUTPUT = Path("-")
_FILE_HELP = (
    "Also write a file, in the format of its extension: such as .json, .csv, .xlsx or .gexf, "
    "or a picture in .svg, .png, .pdf or .tikz."
)
_FORMAT_HELP = f"The format to write; without -o, to print: {', '.join(WRITERS)}."

T = TypeVar("T")

AsJson = Annotated[bool, output_option(None, "Print JSON instead of the summary.", "--json")]


@dataclass(frozen=True)
class Output:
    """`--json`, and `-o FILE` with its options. The file is checked at once, before any long work."""

    as_json: AsJson = False
    output: Annotated[Path | None, output_option("FILE", _FILE_HELP, "--output", "-o")] = None
    to: Annotated[str | None, output_option("FORMAT", _FORMAT_HELP)] = None
    table: Annotated[
        str | None, output_option("NAME", "The table to write, such as efforts, players or projects.")
    ] = None

    def __post_init__(self) -> None:
        if self.as_json and self.path == STANDARD_OUTPUT:
            raise InputError("--json and the file cannot both be printed; name a file with -o")
        if self.path:
            if self.path != STANDARD_OUTPUT:
                check_writable(self.path)
            _format_of(self.path, self.to, self.table)

    @property
    def path(self) -> Path | None:
        return self.output or (STANDARD_OUTPUT if self.to or self.table else None)

    @property
    def format(self) -> str | None:
        """The name of the file's format, or `PICTURE`."""
        return _format_of(self.path, self.to, self.table) if self.path else None

    def fitting(self, thing: T) -> T:
        """Return a game or a state, unless its tables are too long for the file: then no work is wasted."""
        if self.format == "xlsx":
            from contribgames.files.writers.workbook import check_sheets

            check_sheets(thing, self.table)
        return thing

    def deliver(self, result: Any) -> int:
        """Print a result and write its file; return the exit code that its status calls for."""
        state = getattr(result, "state", getattr(result, "worst_state", True))
        if state is None and self.format not in (None, "json", PICTURE):
            if self.path != STANDARD_OUTPUT:
                Output(self.as_json).deliver(result)
            terminal.remark(f"The answer is {result.status!r} and has no state, so nothing was written.")
            if getattr(result, "obstruction", None):
                terminal.remark("A .json file or a picture would hold its obstruction.")
        else:
            self.emit(result, repr(result), result.to_dict)
        return BY_STATUS.get(getattr(result, "status", ""), ANSWERED)

    def emit(self, thing: Any, summary: str, document: Callable[[], object]) -> None:
        try:
            if self.as_json:
                print_json(document())
            elif self.path != STANDARD_OUTPUT:
                terminal.say(summary)
        finally:  # Neither a closed pipe nor a failed write may lose the other copy of the answer.
            if self.path:
                write(thing, self.path, self.to, self.table)


def print_json(document: object) -> None:
    terminal.say_verbatim(json.dumps(document, allow_nan=False))


def write(thing: Any, path: Path, to: str | None = None, table: str | None = None) -> None:
    """Save a game, a state or a result, or draw it if the path names a picture."""
    if path == STANDARD_OUTPUT:
        terminal.clear()
    else:
        progress.report(f"Writing {path}")
    format = _format_of(path, to, table)
    if format == PICTURE:
        cg.draw(thing, path.expanduser())
    else:
        terminal.note(cg.save(thing, path, format=format, table=table))
    confirm(path)


def confirm(path: Path) -> None:
    if path != STANDARD_OUTPUT:
        terminal.remark(f"Wrote {path}.")


def check_writable(path: Path) -> None:
    full = path.expanduser()
    if full.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not full.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    # A file is replaced by a new one from the same folder; a pipe or a device is only written to.
    needed = [full.parent] if not full.exists() else [full]
    needed += [full.resolve().parent] if full.is_file() else []
    if not all(os.access(place, os.W_OK) for place in needed):
        raise InputError(f"cannot write {path}: permission denied")


def protect_inputs(values: Mapping[str, Any]) -> None:
    """Refuse a command line whose `output` is also the value of another of its arguments."""
    existing = {
        name: full
        for name, value in values.items()
        if isinstance(value, str | Path) and os.path.isfile(full := os.path.expanduser(value))
    }
    target = existing.pop("output", None)
    if target and any(os.path.samefile(target, path) for path in existing.values()):
        raise InputError(f"writing {values['output']} would replace an input; choose another name")


def _format_of(path: Path, to: str | None, table: str | None) -> str:
    if to is None and table is None and path.suffix.lower() in PICTURES:
        return PICTURE
    from contribgames.files.saving import check_format

    try:
        return check_format(path, to or ("csv" if table and path == STANDARD_OUTPUT else None), table)
    except InputError as error:
        if to or table:
            raise
        raise InputError(f"{error}; pictures end in {listed(PICTURES)}") from None
