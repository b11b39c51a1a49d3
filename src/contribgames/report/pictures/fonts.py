"""Measures and sets text, which is never read as mathematics or as LaTeX."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.textpath import text_to_path

from contribgames.report import palette

FONT = "DejaVu Sans"  # It comes with Matplotlib, so sizes are the same on every machine.
SMALL, NORMAL, LARGE = 7, 8, 9


def plain(text: str, size: float = NORMAL, colour: str = palette.INK) -> dict[str, Any]:
    """Return the keywords that make Matplotlib show this text as it is."""
    family = _families(text)
    return {"fontsize": size, "color": colour, "family": family, "parse_math": False, "usetex": False}


def width_of(text: str, size: float, bold: bool = False) -> float:
    """Return the width in points."""
    return sum(_advance(character, bold) for character in text) * size


def wrapped(text: str, size: float, width: float, bold: bool = False) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and width_of(f"{lines[-1]} {word}", size, bold) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


@cache
def _advance(character: str, bold: bool) -> float:
    if not _has(FONT, character):
        return 1.2
    font = font_manager.FontProperties(family=[FONT], weight="bold" if bold else "normal", size=100)
    # Between two bars, since a character alone is measured without the space at its sides.
    framed, frame = (
        text_to_path.get_text_width_height_descent(t, font, False)[0] for t in (f"|{character}|", "||")
    )
    return (framed - frame) / 100


def _families(text: Iterable[str]) -> list[str]:
    """Add an installed font for each character that ours lacks."""
    spare = (_family_with(character) for character in text if not _has(FONT, character))
    return [*dict.fromkeys([FONT, *filter(None, spare)]), "sans-serif"]


@cache
def _family_with(character: str) -> str | None:
    installed = sorted({font.name for font in font_manager.fontManager.ttflist})
    return next((name for name in installed if "Last Resort" not in name and _has(name, character)), None)


def _has(family: str, character: str) -> bool:
    return ord(character) in _characters_of(family)


@cache
def _characters_of(family: str) -> frozenset[int]:
    path = min(str(font.fname) for font in font_manager.fontManager.ttflist if font.name == family)
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):  # Listed in Matplotlib's cache, but gone or unreadable.
        return frozenset()
