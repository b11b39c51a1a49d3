"""`contribgames sweep`."""

import gc
from pathlib import Path
from typing import Annotated, Any

import typer

from contribgames.cli import terminal
from contribgames.cli.output import PICTURES, AsJson, check_writable, confirm, print_json, write
from contribgames.errors import InputError
from contribgames.runtime.text import counted, listed

_ALLOCATIONS_BETWEEN_COLLECTIONS = 2000


def _option(*names: str, metavar: str, help: str, panel: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel)


def sweep(
    path: Annotated[Path, typer.Argument(metavar="STUDY", help="A TOML file that lists the settings.")],
    output: Annotated[
        Path,
        _option("--output", "-o", metavar="FILE", help="The results, as .csv or .parquet.", panel="Output"),
    ],
    plot: Annotated[
        Path | None,
        _option(metavar="FILE", help="Also draw the results: .svg, .png, .pdf or .tikz.", panel="Output"),
    ] = None,
    as_json: AsJson = False,
    workers: Annotated[
        int | None,
        _option(
            metavar="N", help="Processes on this machine; one for each core if not given.", panel="Running"
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        _option(metavar="ADDRESS", help="Use your own Dask cluster, as in tcp://host:8786.", panel="Running"),
    ] = None,
) -> None:
    """Run every combination of a study's settings, and write one row for each game.

    Rows are saved as they arrive. After an interruption, the same command resumes.
    """
    from contribgames.sweep.journal import opened
    from contribgames.sweep.reading import read_study
    from contribgames.sweep.running import complete
    from contribgames.sweep.summary import summarise

    _check_options(output, plot, workers, scheduler)
    # Other commands are short, and put off collecting garbage. Dask leaves cycles behind with each task.
    gc.set_threshold(min(gc.get_threshold()[0], _ALLOCATIONS_BETWEEN_COLLECTIONS))
    study = read_study(path)
    study.check_not_input(output)
    terminal.note(study.notes)
    with opened(study, output.expanduser()) as journal:
        if journal.saved:
            terminal.remark(f"{output} has {journal.saved:,} of the {counted(len(study), 'game')} already.")
        try:
            results = complete(study, journal, workers, scheduler)
        except KeyboardInterrupt:
            saved = f"{journal.saved:,} of {counted(len(study), 'game')} saved"
            terminal.remark(f"{saved}; the same command resumes the study.")
            raise
    confirm(output)
    summary = summarise(study, list(journal.table.settings), results)
    if as_json:
        print_json(summary.to_dict())
    else:
        terminal.say(repr(summary))
    if plot:
        write(results, plot)


def _check_options(output: Path, plot: Path | None, workers: int | None, scheduler: str | None) -> None:
    if workers is not None and scheduler is not None:
        raise InputError("--workers starts a cluster here, so it does not go with --scheduler")
    if workers is not None and workers < 1:
        raise InputError(f"--workers must be 1 or more, not {workers}")
    if scheduler is not None and not scheduler.strip():
        raise InputError("--scheduler is empty; give an address such as tcp://host:8786")
    check_writable(output)
    if plot:
        if plot.suffix.lower() not in PICTURES:
            raise InputError(f"cannot draw {plot}: the pictures are {listed(PICTURES)}")
        check_writable(plot)
