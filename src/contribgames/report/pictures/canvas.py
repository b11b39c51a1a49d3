"""The Axes to draw on: the user's, or those of a new figure."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from contribgames.report import palette
from contribgames.report.pictures.lettering import NORMAL
from contribgames.runtime.arrays import Floats

POINTS_AN_INCH = 72


@dataclass
class Canvas:
    ax: Axes | None = None
    inches: tuple[float, float] | None = None
    on_screen: bool = False  # A new figure belongs to pyplot, which shows it.

    def __post_init__(self) -> None:
        self._own_figure: Figure | None = None

    @property
    def room(self) -> Floats | None:
        """The width and height in points, if they are not left to the picture."""
        if self.ax is not None:
            box = self.ax.get_position(original=True).transformed(self.ax.figure.transSubfigure)
            return np.asarray(np.array(box.size) * POINTS_AN_INCH / self.ax.figure.dpi)
        return None if self.inches is None else np.array(self.inches, float) * POINTS_AN_INCH

    @property
    def key_place(self) -> dict[str, Any]:
        """A chart's key stands beside it, unless the room there may be taken by the user's other Axes."""
        return {"loc": "upper left", "bbox_to_anchor": (1, 1)} if self.ax is None else {"loc": "best"}

    def bare_axes(self) -> Axes:
        """Return Axes that fill the figure, whose size `settled` fixes later."""
        return self.ax or self._figure(figsize=self.inches).add_axes((0, 0, 1, 1))

    def settled(self, natural: Floats) -> Floats:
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
