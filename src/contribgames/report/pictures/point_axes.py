"""Axes whose unit is the point. The top left corner is (0, 0), so y is negative."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, EllipseCollection, LineCollection, PolyCollection
from numpy.typing import ArrayLike

from contribgames.report import palette
from contribgames.report.pictures.fonts import plain, wrapped
from contribgames.runtime.arrays import Floats

LINE_HEIGHT = 1.35


class PointAxes:
    """What is drawn later lies on top."""

    def __init__(self, ax: Axes, width: float) -> None:
        self.ax, self.width = ax, width
        self._shapes: list[Collection] = []
        self._texts: list[Any] = []
        ax.set_axis_off()

    def text(self, x: float, y: float, text: str, size: float, colour: str, **style: Any) -> None:
        """Set a line of text whose middle is at the height y."""
        style |= plain(text, size, colour)
        self._texts.append(self.ax.text(x, y - 0.32 * size, text, va="baseline", zorder=3, **style))

    def paragraph(self, top: float, text: str, size: float, colour: str, bold: bool = False) -> float:
        """Set wrapped text across the whole width, and return where it ends."""
        weight = "bold" if bold else "normal"
        for line in wrapped(text, size, self.width, bold):
            self.text(0, top - size * LINE_HEIGHT / 2, line, size, colour, weight=weight)
            top -= size * LINE_HEIGHT
        return top

    def lines(self, paths: Any, widths: ArrayLike, colour: Any, **style: Any) -> None:
        if len(paths):
            self._add(LineCollection(list(paths), linewidths=widths, colors=colour, capstyle="butt", **style))

    def discs(
        self, centres: Floats, radii: Floats, fill: Any, edge: str = palette.INK, width: float = 0.5
    ) -> None:
        if len(centres):
            place = {"units": "xy", "offsets": centres, "offset_transform": self.ax.transData}
            style: dict[str, Any] = {"facecolors": fill, "edgecolors": edge, "linewidths": width, **place}
            self._add(EllipseCollection(2 * radii, 2 * radii, 0 * radii, **style))

    def boxes(self, centres: Floats, halves: ArrayLike, fill: Any, edge: str = "none", **style: Any) -> None:
        """Draw rectangles that reach `halves` from their centres, sideways and upwards."""
        if len(centres):
            corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
            outlines = centres[:, None] + np.broadcast_to(halves, centres.shape)[:, None] * corners
            style |= {"facecolors": fill, "edgecolors": edge, "linewidths": 0.7}
            self._add(PolyCollection(list(outlines), **style))

    def fit(self, bottom: float, margin: float, room: Floats) -> float:
        """Show the picture down to `bottom` in so much room, and return by how much that shrinks it."""
        self.ax.set(xlim=(-margin, self.width + margin), ylim=(bottom - margin, margin), aspect="equal")
        zoom = float((room / (np.array([self.width, -bottom]) + 2 * margin)).min())
        for text in self._texts:
            text.set_fontsize(round(text.get_fontsize() * zoom, 2))
        for shape in self._shapes:
            shape.set_linewidth((np.asarray(shape.get_linewidth()) * zoom).round(2).tolist())
        return zoom

    def _add(self, shape: Collection) -> None:
        shape.set(zorder=2, clip_on=False, snap=False)
        self._shapes.append(self.ax.add_collection(shape, autolim=False))
