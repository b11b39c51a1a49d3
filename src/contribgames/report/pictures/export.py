"""Turns a figure into the bytes of a file: the same bytes for the same figure."""

import base64
import io
import warnings
from contextlib import AbstractContextManager
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes

from contribgames.report.pictures.tikz import as_tikz

_DPI = 200
# Text stays text, ids are not random, and PDF fonts are of the type that publishers ask for.
_SETTINGS: Any = {"svg.fonttype": "none", "svg.hashsalt": "contribgames", "pdf.fonttype": 42}
_METADATA: dict[str, dict[str, str | None]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None, "Creator": "contribgames"},
    "png": {"Software": "contribgames"},
}


def own_style() -> AbstractContextManager[None]:
    """Keep the user's Matplotlib settings out of a figure that is ours."""
    return matplotlib.style.context("default")


def as_data_url(ax: Axes) -> str:
    """Return the picture as the source of an HTML image, whose ids and styles cannot touch the page."""
    return f"data:image/svg+xml;base64,{base64.b64encode(as_bytes(ax, '.svg')).decode()}"


def as_bytes(ax: Axes, suffix: str) -> bytes:
    """Render the whole figure that the Axes belong to."""
    figure, kind = ax.figure.figure, suffix.removeprefix(".")
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        if kind not in ("png", "pdf"):  # The reader's fonts draw the text, so ours need not have it.
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        if kind not in _METADATA:
            return as_tikz(figure).encode()
        content = io.BytesIO()
        figure.savefig(content, format=kind, dpi=_DPI, metadata=_METADATA[kind])
    return content.getvalue()
