"""The Axes to draw on, the user's or those of a new figure, and the titles and legends of charts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from contribgames.report import palette
from contribgames.report.pictures.fonts import LARGE, NORMAL, SMALL, plain, wrapped
from contribgames.report.text import printable
from contribgames.runtime.arrays import Floats

POINTS_AN_INCH = 72


@dataclass
class Canvas:
    ax: Axes | None = None
    inches: tuple[float, float] | None = None
    on_screen: bool = False  # A new figure belongs to pyplot, which shows it.
    _own_figure: Figure | None = None

    @property
    def room(self) -> Floats | None:
        """The width and height in points, if they are not left to the picture."""
        if self.ax is not None:
            box = self.ax.get_position(original=True).transformed(self.ax.figure.transSubfigure)
            return np.asarray(np.array(box.size) * POINTS_AN_INCH / self.ax.figure.dpi)
        return None if self.inches is None else np.array(self.inches, float) * POINTS_AN_INCH

    @property
    def legend_place(self) -> dict[str, Any]:
        """A chart's legend stands beside it, unless the room there may be taken by the user's other Axes."""
        return {"loc": "upper left", "bbox_to_anchor": (1, 1)} if self.ax is None else {"loc": "best"}

    def bare_axes(self) -> Axes:
        """Return Axes that fill the figure, whose size `fix_size` fixes later."""
        return self.ax or self._figure(figsize=self.inches).add_axes((0, 0, 1, 1))

    def fix_size(self, natural: Floats) -> Floats:
        """Return the room, which is the natural size in points unless the user chose one."""
        room = natural if self.room is None else self.room
        if self._own_figure:
            self._own_figure.set_size_inches(*(room / POINTS_AN_INCH))
        return room

    def chart_axes(self, inches: tuple[float, float]) -> Axes:
        if self.ax is not None:
            return self.ax
        return tidied(self._figure(figsize=self.inches or inches, layout="constrained").add_subplot(), NORMAL)

    def _figure(self, **options: Any) -> Figure:
        if self.on_screen:
            from matplotlib import pyplot

            self._own_figure = pyplot.figure(**options)
        else:
            self._own_figure = Figure(**options)
        return self._own_figure


def tidied(ax: Axes, size: float) -> Axes:
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[:].set(color=palette.MUTED, linewidth=0.6)
    ax.tick_params(
        which="both", labelsize=size, color=palette.MUTED, labelcolor=palette.INK, width=0.6, length=2.5
    )
    return ax


def name_axes(ax: Axes, x: str, y: str) -> None:
    ax.set_xlabel(printable(x), **plain(x))
    ax.set_ylabel(printable(y), **plain(y))
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
            formatter.set_useOffset(False)
        axis.get_offset_text().set_fontsize(SMALL)


def set_titles(ax: Axes, title: str, note: str = "") -> None:
    """Set the title, and under it a note on what the chart leaves out."""
    width = ax.bbox.width * POINTS_AN_INCH / ax.figure.dpi
    notes = wrapped(printable(note), SMALL, width)
    for at, line in enumerate(reversed(notes)):
        place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
        ax.annotate(line, (0, 1), (0, 6 + 1.3 * SMALL * at), **place, **plain(line, SMALL, palette.MUTED))
    lines = "\n".join(wrapped(printable(title), LARGE, width, bold=True))
    pad = 8 + 1.3 * SMALL * len(notes)
    ax.set_title(lines, loc="left", y=1, pad=pad, weight="bold", **plain(lines, LARGE))


def add_legend(ax: Axes, handles: list[Any], labels: list[str], size: float = NORMAL, **options: Any) -> None:
    # Matplotlib would drop a label that starts with an underscore, so the texts are filled in afterwards.
    legend = ax.legend(handles, ["-"] * len(handles), frameon=False, fontsize=size, **options)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, **plain(label, size))
