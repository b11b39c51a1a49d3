"""Reads back what a figure shows."""

from itertools import combinations

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.text import Text

import contribgames as cg


def drawn(thing, inches=(6, 5), **options):
    return cg.draw(thing, ax=Figure(figsize=inches).add_subplot(), **options)


def texts(ax):
    return [text.get_text() for text in ax.findobj(Text) if text.get_text()]


def words(ax):
    return " ".join(texts(ax))


def strokes(ax, colour):
    """Return the points and the width of each line of a colour, but for the samples in the key."""
    found = []
    for shape in ax.collections:
        if isinstance(shape, LineCollection) and to_hex(shape.get_color()[0]) == colour:
            segments = shape.get_segments()
            found += zip(segments, np.resize(shape.get_linewidth(), len(segments)), strict=True)
    return [(points, width) for points, width in found if not np.isclose(np.ptp(points[:, 0]), 14)]


def players(ax, count):
    """Return the discs of the players of each panel."""
    discs = [shape for shape in ax.collections if isinstance(shape, EllipseCollection)]
    return [shape for shape in discs if len(shape.get_offsets()) == count and len(shape.get_edgecolor())]


def collisions(ax):
    """List the texts that overlap another, a disc or the figure's edge, as Matplotlib measures them."""
    renderer = FigureCanvasAgg(ax.figure).get_renderer()
    ax.apply_aspect()
    boxes = [(text.get_text(), text.get_window_extent(renderer).padded(-0.5)) for text in ax.texts]
    found = [(one, other) for (one, box), (other, more) in combinations(boxes, 2) if box.overlaps(more)]
    scale = np.ptp(ax.transData.transform([[0, 0], [1, 0]])[:, 0])
    for shape in ax.collections:
        if isinstance(shape, EllipseCollection):
            centres, radii = ax.transData.transform(shape.get_offsets()), scale * shape.get_widths() / 2
            for text, box in boxes:
                gaps = np.linalg.norm(np.clip(centres, box.min, box.max) - centres, axis=1)
                found += [(text, "disc")] * bool((gaps < radii - 0.5).any())
    page = ax.figure.bbox
    return found + [
        (text, "edge") for text, box in boxes if not (page.contains(*box.min) and page.contains(*box.max))
    ]
