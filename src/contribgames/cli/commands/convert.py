"""`contribgames convert`."""

from contribgames import files
from contribgames.cli import terminal
from contribgames.cli.options import Source
from contribgames.cli.output import PICTURE, STANDARD_OUTPUT, Output, confirm, print_json, write
from contribgames.runtime import progress


def convert(source: Source, output: Output) -> None:
    """Write a game in another format, or as a picture.

    Without -o or --to, the game file is printed. Only a game file and a picture need a reward.
    """
    path = output.path or STANDARD_OUTPUT
    if output.as_json or output.format == PICTURE:
        game = source.load()
        if output.path:
            write(game, path, output.to, output.table)
        if output.as_json:
            print_json(game.to_dict())
        return
    if "-" not in (source.game, str(path)):
        progress.report(f"Converting {source.game}")
    terminal.note(files.convert(source.game, path, to=output.format, table=output.table, **source.keywords))
    confirm(path)
