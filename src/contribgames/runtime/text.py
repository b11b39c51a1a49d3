"""Small pieces of English for messages, and the spellings of a name."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence

# Zero-width spaces and joiners, the soft hyphen, marks of direction, and variation selectors.
INVISIBLE = "\u200b\u200c\u200d\u2060\u2061\ufeff\u00ad\u200e\u200f\ufe0e\ufe0f"
DECIMAL_COMMA = re.compile(r"(?<![\w.])[0-9]+(?:\.[0-9]{3})*,[0-9]+(?:[eE][-+]?[0-9]+)?(?![0-9.])")


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Write "1 player" or "2,000 players"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Sequence[object], most: int = 6, total: int | None = None) -> str:
    """Write "a, b and c", or "a, b and 7 more" for a long list, of which `items` may be just the start."""
    words = [str(item) for item in items[:most]]
    if (rest := (total or len(items)) - len(words)) > 0:
        words.append(f"{rest:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def suggestion(wanted: str, known: Iterable[str]) -> str:
    """Write " Did you mean 'weight'?" if a known name is close, or nothing."""
    by_lowercase = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(wanted.casefold(), by_lowercase, n=1)
    return f" Did you mean {by_lowercase[close[0]]!r}?" if close else ""


def comma_note(place: str, number: str) -> str:
    """Warn that a text such as 1,5 counts as two numbers."""
    whole, decimals = number.split(",")
    return (
        f"In {place}, {number} is read as the two values {whole} and {decimals}. If that is a decimal comma, "
        f"write {whole.replace('.', '')}.{decimals}; if not, put a space after it."
    )


def comma_hint(text: str) -> str:
    """Write the end of an error that a decimal comma may have caused, or nothing."""
    found = DECIMAL_COMMA.search(text)
    return f"; if {found[0]} has a decimal comma, write a point" if found else ""


def plain_letters(name: str) -> str:
    """Drop what is invisible, and write full-width and mathematical letters as the usual ones."""
    styles = ("<wide>", "<narrow>", "<font>")
    return "".join(
        unicodedata.normalize("NFKC", sign) if unicodedata.decomposition(sign).startswith(styles) else sign
        for sign in name
        if sign not in INVISIBLE
    )


def _look(name: str) -> str:
    return (
        name if name.isascii() else unicodedata.normalize("NFD", plain_letters(name).replace("\u00a0", " "))
    )


def names_like(wanted: str, names: Iterable[str]) -> list[str]:
    """Return the names that match best: exactly, in any letter case, or however their accents are encoded."""
    names = list(names)
    for key in (str, str.casefold, _look, lambda name: _look(_look(name).casefold())):
        spelling = key(wanted)
        if alike := [name for name in names if key(name) == spelling]:
            return alike
    return []


def lookalike_names(names: Iterable[str]) -> dict[str, str]:
    """Map each name that looks exactly like another to that other."""
    first: dict[str, str] = {}
    twins = {}
    for name in names:
        if (other := first.setdefault(_look(name), name)) != name:
            twins |= {name: other, other: name}
    return twins


def figure(value: float) -> str:
    """Write a number to six digits, with no exponent at everyday sizes."""
    return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
