"""The key under a network, which explains only what the picture uses."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from contribgames.report import palette
from contribgames.report.excerpt import Excerpt
from contribgames.report.names import brief
from contribgames.report.panels import Panel
from contribgames.report.pictures.lettering import SMALL, width_of
from contribgames.report.pictures.scales import Scales
from contribgames.report.pictures.scene import DASHES, effort_colour
from contribgames.report.pictures.sheet import Sheet
from contribgames.runtime.arrays import Floats

_STROKE, _RAMP_WIDTH, _RAMP_STEPS = 14, 48, 40


class _Mark(NamedTuple):
    """A sample, drawn around a centre."""

    width: float
    draw: Callable[[Sheet, Floats], None]


_Entry = list[str | _Mark]


class Legend:
    def __init__(self, excerpt: Excerpt, panels: Sequence[Panel], scales: Scales, width: float) -> None:
        self._row_height = max(13.0, 2 * scales.largest_radius + 2)
        self._placed: list[tuple[int, float, str | _Mark]] = []
        row, left = 0, 0.0
        for entry in _entries(excerpt, panels, scales):
            widths = [3 + (width_of(part, SMALL) if isinstance(part, str) else part.width) for part in entry]
            if left and left + sum(widths) > width:
                row, left = row + 1, 0.0
            for part, part_width in zip(entry, widths, strict=True):
                self._placed.append((row, left, part))
                left += part_width
            left += 11
        self.height = (row + 1) * self._row_height * bool(self._placed)

    def draw(self, sheet: Sheet, top: float) -> None:
        for row, left, part in self._placed:
            y = top - (row + 0.5) * self._row_height
            if isinstance(part, str):
                sheet.text(left, y, part, SMALL, palette.MUTED)
            else:
                part.draw(sheet, np.array([[left + part.width / 2, y]]))


def _entries(excerpt: Excerpt, panels: Sequence[Panel], scales: Scales) -> Iterator[_Entry]:
    if not len(excerpt.players):
        return
    has_state = panels[0].state is not None
    if has_state:
        yield (
            ["Utility  0", _ramp(scales), brief(scales.highest_utility)]
            if scales.highest_utility
            else ["Every utility is 0"]
        )
    budgets = excerpt.network.budgets[excerpt.players]
    ends = np.unique([budgets.min(), budgets.max()])
    yield [
        "Budget",
        *(
            part
            for end, radius in zip(ends, scales.radii(ends), strict=True)
            for part in (_disc(radius), brief(end))
        ),
    ]
    if len(excerpt.memberships):
        amounts = _round_below(1.05 * scales.largest_amount) * np.array([0.2, 1])
        strokes = [_stroke(width, effort_colour(panels[0])) for width in scales.widths(amounts)]
        name = "Effort" if has_state else "Reward at full effort"
        yield [name, strokes[0], brief(amounts[0]), strokes[1], brief(amounts[1])]
    if any(panel.is_unpaid[excerpt.memberships].any() for panel in panels):
        yield [_stroke(3, palette.UNPAID), "effort that earns nothing"]
    yield from _hub_entries(excerpt, scales)
    if any(panel.move for panel in panels):
        ring = _Mark(9, lambda sheet, at: sheet.discs(at, np.array([4]), "white", palette.DEVIATION, 1.3))
        yield [ring, "mover: utility before → after"]
        yield [_stroke(3, palette.DEVIATION), "new effort"]
    if any((panel.changes[1] == 0).any() for panel in panels):
        yield [_stroke(1.1, palette.DEVIATION, linestyles=[DASHES]), "withdrawn"]


def _hub_entries(excerpt: Excerpt, scales: Scales) -> Iterator[_Entry]:
    def hub(fill: str) -> _Mark:
        return _Mark(
            2 * scales.hub_radius, lambda sheet, at: sheet.boxes(at, scales.hub_radius, fill, palette.INK)
        )

    sizes = excerpt.network.sizes[excerpt.projects[~excerpt.is_partial]]
    if kinds := ["team"] * bool((sizes > 2).any()) + ["project of one"] * bool((sizes == 1).any()):
        yield [hub(palette.EFFORT), " or ".join(kinds)]
    if excerpt.is_partial.any():
        yield [hub("white"), "team with more members than shown"]


def _round_below(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return power * max(step for step in (1, 2, 5) if step == 1 or step * power <= value)


def _disc(radius: float) -> _Mark:
    return _Mark(2 * radius, lambda sheet, at: sheet.discs(at, np.array([radius]), "white"))


def _stroke(width: float, colour: str, **style: object) -> _Mark:
    ends = np.array([[-_STROKE / 2, 0], [_STROKE / 2, 0]])
    return _Mark(_STROKE, lambda sheet, at: sheet.lines([at + ends], width, colour, **style))


def _ramp(scales: Scales) -> _Mark:
    shares = (np.arange(_RAMP_STEPS) + 0.5) / _RAMP_STEPS
    offsets = np.column_stack([(shares - 0.5) * _RAMP_WIDTH, 0 * shares])
    colours = scales.colours(shares * scales.highest_utility)
    # The steps overlap, or viewers would show seams between them.
    return _Mark(
        _RAMP_WIDTH, lambda sheet, at: sheet.boxes(at + offsets, [_RAMP_WIDTH / _RAMP_STEPS, 3], colours)
    )
