"""What the charts of runs and studies share."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import ScalarFormatter

from contribgames.report import palette
from contribgames.report.names import printable
from contribgames.report.pictures.canvas import POINTS_AN_INCH
from contribgames.report.pictures.lettering import LARGE, NORMAL, SMALL, plain, wrapped


def name_axes(ax: Axes, x: str, y: str) -> None:
    ax.set_xlabel(printable(x), **plain(x))
    ax.set_ylabel(printable(y), **plain(y))
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
            formatter.set_useOffset(False)
        axis.get_offset_text().set_fontsize(SMALL)


def head(ax: Axes, title: str, note: str = "") -> None:
    """Set the title, and under it a note on what the chart leaves out."""
    width = ax.bbox.width * POINTS_AN_INCH / ax.figure.dpi
    notes = wrapped(printable(note), SMALL, width)
    for at, line in enumerate(reversed(notes)):
        place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
        ax.annotate(line, (0, 1), (0, 6 + 1.3 * SMALL * at), **place, **plain(line, SMALL, palette.MUTED))
    lines = "\n".join(wrapped(printable(title), LARGE, width, bold=True))
    ax.set_title(
        lines, loc="left", y=1, pad=8 + 1.3 * SMALL * len(notes), weight="bold", **plain(lines, LARGE)
    )


def key(ax: Axes, handles: list[Any], labels: list[str], size: float = NORMAL, **options: Any) -> None:
    # Matplotlib would drop a label that starts with an underscore, so the texts are filled in afterwards.
    legend = ax.legend(
        handles, ["-"] * len(handles), frameon=False, fontsize=size, title_fontsize=size, **options
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, **plain(label, size))
    legend.get_title().set(**plain(legend.get_title().get_text(), size))
