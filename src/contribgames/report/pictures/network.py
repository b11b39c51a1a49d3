"""Sets out a picture of a network: the title, the panels, the legend, and what was left out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes

from contribgames.report import palette
from contribgames.report.layout import Layout
from contribgames.report.panels import Panel
from contribgames.report.pictures.canvas import Canvas
from contribgames.report.pictures.distributions import draw_distributions
from contribgames.report.pictures.fonts import LARGE, NORMAL, SMALL, width_of, wrapped
from contribgames.report.pictures.legend import Legend
from contribgames.report.pictures.panel_renderer import PanelRenderer
from contribgames.report.pictures.point_axes import LINE_HEIGHT, PointAxes
from contribgames.report.pictures.styling import Styling
from contribgames.report.text import printable, shortened
from contribgames.runtime.arrays import Floats
from contribgames.runtime.text import counted, listed

_MARGIN, _GUTTER = 5.0, 14.0
# With less room than this the whole picture shrinks, text included.
_NARROWEST, _LOWEST = 170.0, 70.0  # Of a panel.
_TIGHTEST = 0.4  # Of the area that the picture would choose.
_DISTRIBUTIONS = 118.0
_LONGEST_LINK = 130.0
_MOST_NAMED = 12


@dataclass(frozen=True, eq=False)
class NetworkPicture:
    title: str
    panels: Sequence[Panel]
    layout: Layout
    headed: bool  # Each panel has a heading of its own.

    def draw(self, canvas: Canvas) -> Axes:
        width, size = self._measured(canvas.room)
        axes = PointAxes(canvas.bare_axes(), width)
        top = axes.paragraph(0, printable(self.title), LARGE, palette.INK, bold=True)
        styling = Styling.fitting(self._fitted(size, np.zeros(2)), self.panels)
        top, unnamed = self._draw_panels(axes, top, size, styling)
        legend = Legend(self.layout.subgraph, self.panels, styling, width)
        legend.draw(axes, top - 2)
        top = axes.paragraph(top - legend.height - 4, self._caption(unnamed), SMALL, palette.MUTED)
        bottom = top - self._chart_height
        zoom = axes.fit(bottom, _MARGIN, canvas.fix_size(np.array([width, -bottom]) + 2 * _MARGIN))
        if self._chart_height:
            draw_distributions(axes.ax, (0, bottom, width, _DISTRIBUTIONS - 8), self.panels, SMALL * zoom)
        return axes.ax

    def _measured(self, room: Floats | None) -> tuple[float, Floats]:
        """Return the width of the picture, and the size of a panel."""
        columns, gutters = self._columns, _GUTTER * (self._columns - 1)
        width = columns * self._natural_width + gutters
        size = np.array([self._natural_width, self._natural_height(self._natural_width)])
        if room is None:
            return width, size
        area = _TIGHTEST * width * (self._rows * size[1] + self._text_height(width, size))
        narrowest = _NARROWEST * max(columns, 2 * bool(self._chart_height)) + gutters
        width = max(room[0] - 2 * _MARGIN, narrowest, math.sqrt(area * room[0] / room[1]))
        size[0] = (width - gutters) / columns
        spare = room[1] * (width + 2 * _MARGIN) / room[0] - 2 * _MARGIN - self._text_height(width, size)
        return width, np.array([size[0], max(_LOWEST, spare / self._rows)])

    def _draw_panels(self, axes: PointAxes, top: float, size: Floats, styling: Styling) -> tuple[float, int]:
        """Return where the panels end, and the most names that one of them left out."""
        heading, unnamed = self._heading_height(size[0]), 0
        for number, panel in enumerate(self.panels):
            row, column = divmod(number, self._columns)
            left, upper = column * (size[0] + _GUTTER), top - row * (size[1] + heading)
            for at, line in enumerate(self._heading(panel, size[0])):
                y = upper - 4 - (at + 0.5) * NORMAL * LINE_HEIGHT
                axes.text(left + size[0] / 2, y, line, NORMAL, palette.INK, ha="center")
            corner = np.array([left, upper - heading - size[1]])
            renderer = PanelRenderer(panel, self._fitted(size, corner), styling)
            renderer.draw(axes)
            unnamed = max(unnamed, renderer.label(axes, np.array([corner, corner + size])))
        return top - self._rows * (size[1] + heading), unnamed

    @property
    def _columns(self) -> int:
        count, (width, height) = len(self.panels), self.layout.extent
        if width > 3 * height and width > 2.5:  # A chain is better compared with one above the other.
            return math.ceil(count / 4)
        return count if count <= 3 else math.ceil(math.sqrt(count))

    @property
    def _rows(self) -> int:
        return math.ceil(len(self.panels) / self._columns)

    @property
    def _chart_height(self) -> float:
        return 0.0 if self.layout.subgraph.is_whole else _DISTRIBUTIONS

    @property
    def _natural_width(self) -> float:
        points = len(self.layout.players) + np.count_nonzero(self.layout.subgraph.is_hub)
        least = max(210, (500 if self._chart_height else 320) / self._columns)
        by_count = (54 if self._columns == 1 else 43) * np.sqrt(points)
        inner = max(by_count, min(58 * self.layout.extent[0], 440))
        return float(np.clip(2 * self._padding[0] + inner, least, 760))

    def _natural_height(self, width: float) -> float:
        extent = self.layout.extent
        factor = min((width - 2 * self._padding[0]) / max(extent[0], 1e-9), _LONGEST_LINK)
        return float(np.clip(factor * extent[1] + 2 * self._padding[1], _LOWEST, 0.85 * width))

    @cached_property
    def _padding(self) -> Floats:
        """The room that labels need around the outermost players."""
        subgraph = self.layout.subgraph
        widths = [width_of(shortened(subgraph.game.players[int(at)]), NORMAL) for at in subgraph.players]
        longest = max(widths, default=0) + 50 * any(panel.move for panel in self.panels)
        return np.array([np.clip(longest / 2 + 4, 24, 50), 27])

    def _fitted(self, size: Floats, corner: Floats) -> Layout:
        factors = (size - 2 * self._padding) / np.maximum(self.layout.extent, 1e-9)
        # A large network may stretch a little to fill the panel; a small one keeps its shape.
        stretch = 1.3 if len(self.layout.players) > 20 else 1.0
        most = min(stretch * factors.min(), _LONGEST_LINK)
        return self.layout.moved(np.minimum(factors, most), corner + size / 2)

    def _heading(self, panel: Panel, width: float) -> list[str]:
        return wrapped(printable(panel.title), NORMAL, width) if self.headed else []

    def _heading_height(self, width: float) -> float:
        lines = max(len(self._heading(panel, width)) for panel in self.panels)
        return lines * NORMAL * LINE_HEIGHT + 4 * self.headed

    def _text_height(self, width: float, size: Floats) -> float:
        """Estimate the height of everything but the networks."""
        styling = Styling.fitting(self._fitted(size, np.zeros(2)), self.panels)
        legend = Legend(self.layout.subgraph, self.panels, styling, width)
        title = len(wrapped(self.title, LARGE, width, bold=True)) * LARGE * LINE_HEIGHT
        caption = len(wrapped(self._caption(0), SMALL, width)) * SMALL * LINE_HEIGHT
        headings = self._rows * self._heading_height(size[0])
        return title + headings + legend.height + 4 + caption + self._chart_height

    def _caption(self, unnamed: int) -> str:
        no_room = f"No room for {counted(unnamed, 'name')}." if unnamed else ""
        subgraph = self.layout.subgraph
        marked = [
            shortened(subgraph.game.players[int(at)]) for at in subgraph.players[subgraph.is_marked_player]
        ]
        names = f"Marked: {listed(marked, _MOST_NAMED)}." if marked and unnamed else ""
        return f"{subgraph.obstruction_note} {names} {subgraph.left_out} {no_room}"
