"""How much a file may ask for. The limits lie well above real networks."""

from contribgames.errors import InputError

MOST_BYTES = 2**31
# Past this size, a packed file may grow at most by this factor.
FREE_BYTES, MOST_GROWTH = 2**24, 200
LONGEST_LINE = 2**24
MOST_COLUMNS = 50_000
DEEPEST = 100
MOST_DECLARED = 20_000_000


def unpacked_limit(packed: int) -> int:
    return min(MOST_BYTES, max(FREE_BYTES, MOST_GROWTH * packed))


def too_large(limit: int) -> InputError:
    if limit == MOST_BYTES:
        return InputError(f"it holds more than the limit of {MOST_BYTES >> 30} GiB")
    return InputError(
        f"it unpacks to more than {MOST_GROWTH} times its size, which is the limit; "
        "if you trust it, unpack it first"
    )


def too_deep() -> InputError:
    return InputError(f"it is nested more deeply than the limit of {DEEPEST} levels")


def declared(text: str, what: str) -> int:
    """Read the number of nodes that a header promises."""
    if not (text.isascii() and text.isdigit()):
        raise InputError(f"the number of {what} must be a whole number, not {text[:30]!r}")
    if len(text) > 20 or int(text) > MOST_DECLARED:
        raise InputError(f"it declares {text[:30]} {what}, and the limit is {MOST_DECLARED:,}")
    return int(text)
