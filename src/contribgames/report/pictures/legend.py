"""The legend under a network, which explains only what the picture uses."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from contribgames.report import palette
from contribgames.report.panels import Panel
from contribgames.report.pictures.fonts import SMALL, width_of
from contribgames.report.pictures.panel_renderer import DASHES, effort_colour
from contribgames.report.pictures.point_axes import PointAxes
from contribgames.report.pictures.styling import Styling
from contribgames.report.subgraph import Subgraph
from contribgames.report.text import brief
from contribgames.runtime.arrays import Floats

_STROKE, _RAMP_WIDTH, _RAMP_STEPS = 14, 48, 40


class _Mark(NamedTuple):
    """A sample, drawn around a centre."""

    width: float
    draw: Callable[[PointAxes, Floats], None]


_Entry = list[str | _Mark]


class Legend:
    def __init__(self, subgraph: Subgraph, panels: Sequence[Panel], styling: Styling, width: float) -> None:
        self._row_height = max(13.0, 2 * styling.largest_radius + 2)
        self._placed: list[tuple[int, float, str | _Mark]] = []
        row, left = 0, 0.0
        for entry in _entries(subgraph, panels, styling):
            widths = [3 + (width_of(part, SMALL) if isinstance(part, str) else part.width) for part in entry]
            if left and left + sum(widths) > width:
                row, left = row + 1, 0.0
            for part, part_width in zip(entry, widths, strict=True):
                self._placed.append((row, left, part))
                left += part_width
            left += 11
        self.height = (row + 1) * self._row_height * bool(self._placed)

    def draw(self, axes: PointAxes, top: float) -> None:
        for row, left, part in self._placed:
            y = top - (row + 0.5) * self._row_height
            if isinstance(part, str):
                axes.text(left, y, part, SMALL, palette.MUTED)
            else:
                part.draw(axes, np.array([[left + part.width / 2, y]]))


def _entries(subgraph: Subgraph, panels: Sequence[Panel], styling: Styling) -> Iterator[_Entry]:
    if not len(subgraph.players):
        return
    has_state = panels[0].state is not None
    if has_state and styling.highest_utility:
        yield ["Utility  0", _ramp(styling), brief(styling.highest_utility)]
    elif has_state:
        yield ["Every utility is 0"]
    budgets = subgraph.network.budgets[subgraph.players]
    ends = np.unique([budgets.min(), budgets.max()])
    discs = [(_disc(radius), brief(end)) for end, radius in zip(ends, styling.radii(ends), strict=True)]
    yield ["Budget", *(part for disc in discs for part in disc)]
    if len(subgraph.memberships):
        amounts = _round_below(1.05 * styling.largest_amount) * np.array([0.2, 1])
        strokes = [_stroke(width, effort_colour(panels[0])) for width in styling.widths(amounts)]
        name = "Effort" if has_state else "Reward at full effort"
        yield [name, strokes[0], brief(amounts[0]), strokes[1], brief(amounts[1])]
    if any(panel.is_unpaid[subgraph.memberships].any() for panel in panels):
        yield [_stroke(3, palette.UNPAID), "effort that earns nothing"]
    yield from _hub_entries(subgraph, styling)
    if subgraph.is_marked_player.any():
        band = _Mark(
            _STROKE, lambda axes, at: axes.boxes(at, [_STROKE / 2, 3], palette.OBSTRUCTION, palette.INK)
        )
        yield [band, "obstruction, with names in bold"]
    if any(panel.move for panel in panels):
        ring = _Mark(9, lambda axes, at: axes.discs(at, np.array([4]), "white", palette.DEVIATION, 1.3))
        yield [ring, "mover: utility before → after"]
        yield [_stroke(3, palette.DEVIATION), "new effort"]
    if any((panel.changes[1] == 0).any() for panel in panels):
        yield [_stroke(1.1, palette.DEVIATION, linestyles=[DASHES]), "withdrawn"]


def _hub_entries(subgraph: Subgraph, styling: Styling) -> Iterator[_Entry]:
    def hub(fill: str) -> _Mark:
        radius = styling.hub_radius
        return _Mark(2 * radius, lambda axes, at: axes.boxes(at, radius, fill, palette.INK))

    sizes = subgraph.network.sizes[subgraph.projects[~subgraph.is_partial]]
    if kinds := ["team"] * bool((sizes > 2).any()) + ["project of one"] * bool((sizes == 1).any()):
        yield [hub(palette.EFFORT), " or ".join(kinds)]
    if subgraph.is_partial.any():
        yield [hub("white"), "team with more members than shown"]


def _round_below(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return power * max(step for step in (1, 2, 5) if step == 1 or step * power <= value)


def _disc(radius: float) -> _Mark:
    return _Mark(2 * radius, lambda axes, at: axes.discs(at, np.array([radius]), "white"))


def _stroke(width: float, colour: str, **style: object) -> _Mark:
    ends = np.array([[-_STROKE / 2, 0], [_STROKE / 2, 0]])
    return _Mark(_STROKE, lambda axes, at: axes.lines([at + ends], width, colour, **style))


def _ramp(styling: Styling) -> _Mark:
    fractions = (np.arange(_RAMP_STEPS) + 0.5) / _RAMP_STEPS
    offsets = np.column_stack([(fractions - 0.5) * _RAMP_WIDTH, 0 * fractions])
    colours = styling.colours(fractions * styling.highest_utility)
    # The steps overlap, or viewers would show seams between them.
    halves = [_RAMP_WIDTH / _RAMP_STEPS, 3]
    return _Mark(_RAMP_WIDTH, lambda axes, at: axes.boxes(at + offsets, halves, colours))
