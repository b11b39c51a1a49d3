"""`draw`: checks its options, and picks the picture that suits a thing."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Hashable
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from contribgames.errors import InputError
from contribgames.files.atomic import replacing
from contribgames.report.drawing_lock import drawing
from contribgames.runtime.text import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PICTURES = (".svg", ".png", ".pdf", ".tikz", ".tex")
_MOST_PLAYERS = 1_000
_INCHES = (1, 50)


def draw(
    thing: object,
    path: str | os.PathLike[str] | None = None,
    *,
    ax: Axes | None = None,
    title: str | None = None,
    size: tuple[float, float] | None = None,
    around: Hashable | None = None,
    max_players: int | None = None,
    seed: int = 0,
    x: str | None = None,
    y: str | None = None,
    by: str | None = None,
) -> Axes:
    """Draw a game, a state, a result, or a study's table.

    In a state, each half of an edge is as wide as that end's effort; players are sized by budget and
    coloured by utility. A game of more than 250 players is shown as distributions and the neighbourhood of
    one player. Where no equilibrium exists, an outlined band marks the obstruction.

    Parameters
    ----------
    thing
        A game, a state or a result. A list of states or results, or a dict of them by heading, is drawn
        side by side on one layout. A study's results are a data frame, or the path of a .csv or .parquet
        file.
    path
        A file to write, ending in .svg, .png, .pdf, .tikz or .tex. The same input gives the same bytes.
    ax
        Matplotlib Axes to draw into. With neither `ax` nor `path`, the picture is a new figure of pyplot.
    title
        Replaces the title; "" leaves it out.
    size
        A new figure's width and height in inches, each from 1 to 50.
    around
        The player whose neighbourhood is shown. In a large game, the default is the obstruction, a
        deviation's movers, or else the player who earns most.
    max_players
        The most players to draw, up to 1,000. By default 250 for a whole game, and 40 for a neighbourhood.
    seed
        Picks another layout.
    x
        For a study: the setting that places a mark. By default the reward, or else the first setting that
        varies.
    y
        For a study: the measure, which is "anarchy", "stability" or any numeric column. By default the
        price of anarchy, if it was measured.
    by
        For a study: the setting that colours a mark. By default the next that varies, if it has at most six
        values.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that hold the picture.

    Raises
    ------
    InputError
        If the thing cannot be drawn, an option does not apply to it, or the file cannot be written.

    Examples
    --------
    >>> import contribgames as cg
    >>> game = cg.example("product-path")
    >>> ax = cg.draw([cg.solve(game), cg.optimum(game)])
    >>> ax.figure.axes == [ax]
    True
    """
    suffix = None if path is None else _suffix_of(path)
    check_view(max_players, seed)
    if size is not None:
        _check_size(size)
    with drawing():  # Around the imports too, which a fork must not cut in two.
        from matplotlib.axes import Axes

        from contribgames.report.pictures.canvas import Canvas
        from contribgames.report.pictures.export import as_bytes, own_style
        from contribgames.report.pictures.selection import DrawOptions, draw_on

        if ax is not None and not isinstance(ax, Axes):
            raise InputError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}")
        if ax is not None and size is not None:
            raise InputError("size is for a new figure; an ax has a size of its own")
        options = DrawOptions(None if title is None else str(title), around, max_players, seed, x, y, by)
        with own_style() if ax is None else contextlib.nullcontext():
            drawn = draw_on(Canvas(ax, size, on_screen=path is None), thing, options)
            content = b"" if suffix is None else as_bytes(drawn, suffix)
    if path is not None:
        with replacing(path) as temporary:
            temporary.write_bytes(content)
    return drawn


def check_view(max_players: Any, seed: Any) -> None:
    if max_players is not None and not (_is_whole(max_players) and 1 <= max_players <= _MOST_PLAYERS):
        raise InputError(f"the most players to draw must be from 1 to {_MOST_PLAYERS:,}, not {max_players!r}")
    if not _is_whole(seed) or seed < 0:
        raise InputError(f"the seed must be a whole number, 0 or more, not {seed!r}")


def _is_whole(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _suffix_of(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"the second argument of draw is a file's path, not {type(path).__name__}; "
            "pass an Axes as ax=, and several things as a list"
        )
    suffix = Path(path).suffix.lower()
    if suffix not in PICTURES:
        raise InputError(f"cannot draw to {path}: the endings of pictures are {listed(PICTURES)}")
    return suffix


def _check_size(size: Any) -> None:
    least, most = _INCHES
    is_pair = isinstance(size, tuple | list) and len(size) == 2
    if not (is_pair and all(isinstance(side, Real) and least <= float(side) <= most for side in size)):
        limits = f"from {least} to {most} inches"
        raise InputError(f"size must be a width and a height, each {limits}, not {size!r}")
