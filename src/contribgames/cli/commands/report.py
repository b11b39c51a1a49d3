"""`contribgames report`."""

from pathlib import Path
from typing import Annotated

from contribgames.cli import terminal
from contribgames.cli.options import Closest, GameSource, SearchOptions, options_under, output_option
from contribgames.cli.output import check_writable, confirm
from contribgames.errors import InputError
from contribgames.files.atomic import replacing
from contribgames.report.draw import check_view

_DEFAULT_PAGE = Path("report.html")
_drawing = options_under("The picture")


def report(
    source: GameSource,
    search: SearchOptions,
    output: Annotated[Path, output_option("FILE", "The page to write.", "--output", "-o")] = _DEFAULT_PAGE,
    around: Annotated[str | None, _drawing("PLAYER", "Open on this player's neighbourhood.")] = None,
    max_players: Annotated[int | None, _drawing("COUNT", "Draw at most this many players.")] = None,
    seed: Annotated[int, _drawing("NUMBER", "Picks the layout, and the order of moves.")] = 0,
    closest: Closest = True,
) -> None:
    """Write one HTML page, which works offline, on a game's equilibrium, optimum and prices.

    The exit code is 0 once the page is written, whatever it says.
    """
    from contribgames.report.page.analysis import analyse
    from contribgames.report.page.rendering import page_of
    from contribgames.report.page.summary import Summary
    from contribgames.report.subgraph import player_number

    if output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"cannot write the report to {output}: it is a page, so end the name in .html")
    check_writable(output)
    check_view(max_players, seed)
    game = source.load()
    if around is not None:
        player_number(game, around)  # A slip in the name should not cost the whole search.
    analysis = analyse(game, seed=seed, closest=closest, **vars(search))
    page = page_of(analysis, _name_of(source.game), around=around, max_players=max_players, seed=seed)
    with replacing(output) as temporary:
        temporary.write_bytes(page.encode())
    summary = Summary(analysis)
    terminal.say("\n".join([f"{summary.headline}.", *summary.opening, *summary.unfinished]))
    confirm(output)


def _name_of(game: str) -> str:
    """The page is for sending, so it does not name the sender's folders."""
    return "Standard input" if game == "-" else game if game.startswith("example:") else Path(game).name
