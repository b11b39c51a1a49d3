"""Histograms over all players, for a network that is too large to draw."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from contribgames.report import palette
from contribgames.report.panels import Panel
from contribgames.report.pictures.canvas import POINTS_AN_INCH, Canvas, add_legend, tidied
from contribgames.report.pictures.export import as_data_url, own_style
from contribgames.report.pictures.fonts import SMALL, plain
from contribgames.report.text import brief, shortened
from contribgames.runtime.arrays import Floats

_BINS = 24
_LINES = ("solid", (0, (3, 1.2)), (0, (1, 1)))
_LEGEND = {"loc": "upper right", "handlelength": 1.4, "borderaxespad": 0}


def draw_distributions(
    ax: Axes, box: tuple[float, float, float, float], panels: Sequence[Panel], size: float
) -> None:
    """Draw three histograms in a box (left, bottom, width, height) of the Axes, with text of this size."""
    left, bottom, width, height = box
    for column, (name, series) in enumerate(_quantities(panels).items()):
        place = (left + column * width / 3 + 42, bottom + 24, width / 3 - 50, height - 28)
        inset = tidied(ax.inset_axes(place, transform=ax.transData), size)
        _histogram(inset, series)
        inset.set_xlabel(name, labelpad=2, **plain("", size))
        if column == 0:
            inset.set_ylabel("Players, of all", labelpad=2, **plain("", size))
        if column == 0 and len(series) > 1:
            names = [shortened(panel.heading or f"State {at + 1}") for at, panel in enumerate(panels)]
            add_legend(inset, list(inset.patches), names, size, **_LEGEND)


def distributions_as_url(panels: Sequence[Panel]) -> str:
    width, height = 560, 120
    with own_style():
        ax = Canvas(inches=(width / POINTS_AN_INCH, height / POINTS_AN_INCH)).bare_axes()
        ax.set(xlim=(0, width), ylim=(0, height))
        ax.set_axis_off()
        draw_distributions(ax, (0, 0, width, height), panels, SMALL)
        return as_data_url(ax)


def _quantities(panels: Sequence[Panel]) -> dict[str, list[Floats]]:
    network = panels[0].game._indexed.network
    degrees = {"Projects joined": [network.sum_by_player(np.ones(len(network.members)))]}
    states = [panel.state._efforts for panel in panels if panel.state is not None]
    if not states:
        best = np.zeros(network.player_count)
        np.maximum.at(best, network.members, panels[0].amounts)
        return degrees | {"Budget": [network.budgets], "Best reward at full effort": [best]}
    return {
        "Utility": [panel.utilities for panel in panels if panel.utilities is not None],
        "Projects given effort": [network.sum_by_player((state > 0).astype(float)) for state in states],
    } | degrees


def _histogram(ax: Axes, series: list[Floats]) -> None:
    edges, whole = _edges(np.concatenate(series))
    counts = [np.histogram(values, edges)[0] for values in series]
    for at, count in enumerate(counts):
        if len(counts) == 1:
            ax.stairs(count, edges, fill=True, color=palette.MUTED, linewidth=0)
        else:
            colour = palette.SERIES[at % len(palette.SERIES)]
            ax.stairs(count, edges, color=colour, linewidth=1, linestyle=_LINES[at % len(_LINES)])
    tallest = max(count.max() for count in counts)
    ax.set_yscale("log")
    ax.set_ylim(0.6, max(10, tallest ** (1.1 + 0.17 * len(counts) * (len(counts) > 1))))
    ax.yaxis.set(major_locator=LogLocator(numticks=5), minor_locator=NullLocator())
    ax.xaxis.set_major_locator(MaxNLocator(4, integer=whole, min_n_ticks=1))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: brief(value)))


def _edges(values: Floats) -> tuple[Floats, bool]:
    """Return bins from 0, and whether they count whole numbers."""
    highest = float(values.max(initial=0))
    if highest < 1e9 and (values == np.round(values)).all():
        step = max(1, int(np.ceil((highest + 1) / _BINS)))
        return np.arange(-0.5, highest + step, step), True
    return np.linspace(0, highest, _BINS + 1), False
