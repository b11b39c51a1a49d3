"""Small pieces of English for messages."""

import difflib
from collections.abc import Iterable, Sequence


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


def figure(value: float) -> str:
    """Write a number to six digits, with no exponent at everyday sizes."""
    return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
