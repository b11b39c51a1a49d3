"""Where a result goes: the summary or JSON on standard output, and the file of `-o`."""

import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import contribgames as cg
from contribgames.cli import terminal
from contribgames.cli.exits import code_for
from contribgames.errors import InputError
from contribgames.runtime import progress

PICTURES = (".svg", ".png", ".pdf", ".tex", ".tikz")

AsJson = Annotated[
    bool, typer.Option("--json", help="Print JSON instead of the summary.", rich_help_panel="Output")
]


@dataclass(frozen=True)
class Output:
    """`--json` and `-o FILE`. The file is checked at once, before any long work."""

    as_json: AsJson = False
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Also write a file. Its extension picks the format, such as .json, .csv, .xlsx, .graphml "
            "or .gexf, or a picture: .svg, .png, .pdf or .tikz.",
            rich_help_panel="Output",
        ),
    ] = None

    def __post_init__(self) -> None:
        if self.output:
            check_writable(self.output)

    def deliver(self, result: Any) -> int:
        """Print a result and write its file; return the exit code that its status calls for."""
        self.emit(result, repr(result), result.to_dict)
        return code_for(result)

    def emit(self, thing: Any, summary: str, document: Callable[[], object]) -> None:
        try:
            if self.as_json:
                print_json(document())
            else:
                terminal.say(summary)
        finally:  # Neither a closed pipe nor a failed write may lose the other copy of the answer.
            if self.output:
                write(thing, self.output)


def print_json(document: object) -> None:
    terminal.say_verbatim(json.dumps(document, allow_nan=False))


def write(thing: Any, path: Path, format: str | None = None) -> None:
    """Save a game, a state or a result, or draw it if the path names a picture."""
    progress.report(f"Writing {path}")
    if format is None and path.suffix.lower() in PICTURES:
        cg.draw(thing, path=path)
    else:
        cg.save(thing, path, format=format)
    terminal.remark(f"Wrote {path}.")


def check_writable(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


def protect_inputs(values: Mapping[str, Any]) -> None:
    """Refuse a command line whose `output` is also the value of another of its arguments."""
    target = values.get("output")
    if target and os.path.isfile(target):
        for name, value in values.items():
            is_input = name != "output" and isinstance(value, str | Path) and os.path.isfile(value)
            if is_input and os.path.samefile(value, target):
                raise InputError(f"writing {target} would replace an input; choose another name")
