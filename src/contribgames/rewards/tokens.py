"""Splits a formula into numbers, names and signs."""

import re
from typing import NamedTuple

from contribgames.errors import FormulaError

MAX_LENGTH = 5_000

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(
    rf"(?P<number>{_NUMBER})|(?P<name>[^\W\d]\w*)|`(?P<quoted>[^`]+)`|(?P<sign>\*\*|[-+*/^(),])|(?P<other>\S)"
)


class Token(NamedTuple):
    kind: str
    text: str
    position: int


def syntax_error(formula: str, position: int, cause: str) -> FormulaError:
    shown = formula if len(formula) <= 120 else formula[:117] + "..."
    return FormulaError(f"cannot read the reward {shown!r} at position {position + 1}: {cause}")


def tokenize(formula: str) -> list[Token]:
    """Return the tokens, closed by one of kind "end"."""
    if len(formula) > MAX_LENGTH:
        raise syntax_error(formula, MAX_LENGTH, f"a formula may have at most {MAX_LENGTH:,} characters")
    tokens = []
    for match in _TOKEN.finditer(formula):
        kind = str(match.lastgroup)
        if kind == "other":
            cause = f"{match[0]!r} has no meaning in a formula, which is arithmetic and not Python"
            raise syntax_error(formula, match.start(), cause)
        tokens.append(Token(kind, match[kind], match.start()))
    return [*tokens, Token("end", "", len(formula))]


def skeleton(formula: str) -> tuple[tuple[tuple[str, str] | None, ...], list[float]]:
    """Split a formula into its numbers and the rest, which formulas of one form have in common."""
    tokens = tokenize(formula)
    rest = tuple([None if token.kind == "number" else token[:2] for token in tokens])
    return rest, [float(token.text) for token in tokens if token.kind == "number"]
