"""`contribgames sweep`."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from contribgames.cli import terminal
from contribgames.cli.options import options_under, output_option
from contribgames.cli.output import AsJson, Output, check_writable, confirm, write
from contribgames.errors import InputError
from contribgames.report.draw import PICTURES
from contribgames.runtime.forks import polars_may_hang
from contribgames.runtime.text import counted, listed

_ALLOCATIONS_BETWEEN_COLLECTIONS = 2000
_running = options_under("Running")


def sweep(
    path: Annotated[Path, typer.Argument(metavar="STUDY", help="A TOML file that lists the settings.")],
    output: Annotated[Path, output_option("FILE", "The results, as .csv or .parquet.", "--output", "-o")],
    plot: Annotated[
        Path | None, output_option("FILE", "Also draw the results: .svg, .png, .pdf or .tikz.")
    ] = None,
    as_json: AsJson = False,
    workers: Annotated[
        int | None, _running("N", "Processes on this machine; one for each core if not given.")
    ] = None,
    scheduler: Annotated[
        str | None, _running("ADDRESS", "Use your own Dask cluster, as in tcp://host:8786.")
    ] = None,
) -> None:
    """Run every combination of a study's settings, and write one row for each game.

    Rows are saved as they arrive. After an interruption, the same command resumes.
    """
    from contribgames.sweep.checkpoint import open_checkpoint
    from contribgames.sweep.config import read_study
    from contribgames.sweep.run import complete
    from contribgames.sweep.summary import summarise

    _check_options(output, plot, workers, scheduler)
    if polars_may_hang():
        raise InputError("a study cannot run in a process that was forked after Polars was loaded; spawn one")
    # Other commands are short, and put off collecting garbage. Dask leaves cycles behind with each task.
    gc.set_threshold(min(gc.get_threshold()[0], _ALLOCATIONS_BETWEEN_COLLECTIONS))
    study = read_study(path)
    study.check_not_input(output)
    terminal.note(study.notes)
    with open_checkpoint(study, output.expanduser()) as checkpoint:
        games = counted(len(study), "game")
        if checkpoint.saved:
            terminal.remark(f"{output} has {checkpoint.saved:,} of the {games} already.")
        try:
            results = complete(study, checkpoint, workers, scheduler)
        except KeyboardInterrupt:
            terminal.remark(f"{checkpoint.saved:,} of {games} saved; the same command resumes the study.")
            raise
    confirm(output)
    Output(as_json).deliver(summarise(study, list(checkpoint.table.settings), results))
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
