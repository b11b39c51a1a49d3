"""Splits a formula into tokens, and reads the signs that come with pasted text.

A sign is read only where it can mean one thing. A parameter's name comes first, so that a column called m²
is not the square of m.
"""

import re
import unicodedata
from collections.abc import Collection
from typing import NamedTuple

from contribgames.errors import FormulaError
from contribgames.runtime.text import INVISIBLE, names_like, plain_letters

MAX_LENGTH = 5_000
ROOTS = {"√": 2, "∛": 3, "∜": 4}

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(
    rf"(?P<number>{_NUMBER})|(?P<name>[^\W\d]\w*)|`(?P<quoted>[^`]+)`"
    r"|(?P<sign>\*\*|[-+*/^(),√∛∜])|(?P<other>\S)"
)
_TIMES = "\u00d7\u00b7\u22c5\u2219\u2022\u2715\u2716\u2a2f\u2062"  # Crosses, dots and the invisible times.
_PASTED = {
    "*": _TIMES + "\u2217",
    "/": "\u00f7\u2215",
    "-": "\u2212\u2010\u2011\u2012\u2013\ufe63",  # Not the em dash, which editors make of two hyphens.
    "^": "\u02c6",
    " ": INVISIBLE,
}
_PLAIN = {ord(pasted): sign for sign, all_pasted in _PASTED.items() for pasted in all_pasted} | {
    ord(sign) + 0xFEE0: sign
    for sign in "0123456789.+-*/^(),"  # Their full-width forms.
}
_EXPONENT = re.compile("([⁺⁻]?)([⁰¹²³⁴-⁹]+)")
_ADVICE = {
    "<>=≤≥≠≈⩽⩾": "a formula has no comparisons; write a limit with min or max",
    "∑∏": "write sum(efforts) or prod(efforts)",
    "\u2014\u2015": "to subtract, write -",
    "\u2044": "write a fraction as (1/2)",
}


class Token(NamedTuple):
    kind: str
    text: str
    position: int


def syntax_error(formula: str, position: int, cause: str) -> FormulaError:
    shown = formula if len(formula) <= 120 else formula[:117] + "..."
    return FormulaError(f"cannot read the reward {shown!r} at position {position + 1}: {cause}")


def plain_signs(text: str) -> str:
    """Write pasted signs and full-width digits in ASCII. Each character keeps its position."""
    return text if text.isascii() else text.translate(_PLAIN)


def tokenize(formula: str, known: Collection[str] = ()) -> list[Token]:
    """Return the tokens, closed by one of kind "end". `known` are the names of the parameters."""
    if len(formula) > MAX_LENGTH:
        raise syntax_error(formula, MAX_LENGTH, f"a formula may have at most {MAX_LENGTH:,} characters")
    tokens: list[Token] = []
    plain, at = plain_signs(formula), 0
    while match := _TOKEN.search(plain, at):
        kind = str(match.lastgroup)
        if kind == "other" and not _is_raised(match[0]):
            raise syntax_error(formula, match.start(), _without_meaning(formula[match.start()]))
        if formula.isascii():
            tokens.append(Token(kind, match[kind], match.start()))
            at = match.end()
        else:
            found, at = _pasted(formula, match, known)
            tokens += found
    return [*tokens, Token("end", "", len(formula))]


def skeleton(formula: str, known: Collection[str]) -> tuple[tuple[tuple[str, str] | None, ...], list[float]]:
    """Split a formula into its numbers and the rest, which formulas of one form have in common."""
    tokens = tokenize(formula, known)
    rest = tuple([None if token.kind == "number" else token[:2] for token in tokens])
    return rest, [float(token.text) for token in tokens if token.kind == "number"]


def _pasted(formula: str, match: re.Match[str], known: Collection[str]) -> tuple[list[Token], int]:
    """Return the tokens that start at a match in the plain text, and where they end."""
    kind, start, end = str(match.lastgroup), match.start(), match.end()
    first, word = formula[start], _word_at(formula, start)
    if word and not word.isascii() and _is_known(word, known):
        return [Token("name", word, start)], start + len(word)
    if _is_raised(first):
        return _exponent(formula, start)
    if _tag(first) == "<fraction>" and first != "\u215f":  # That one is a numerator alone.
        above, below = unicodedata.normalize("NFKC", first).split("\u2044")
        if formula[:start].rstrip()[-1:].isalnum() or formula[start + 1 : start + 2].isdigit():
            raise syntax_error(formula, start, f"it is unclear how {first} joins its neighbour; write a sign")
        return [Token("number", repr(int(above) / int(below)), start)], start + 1
    if kind == "name":
        length = next((at for at, sign in enumerate(word) if at and _ends_a_name(sign)), len(word))
        raised = _EXPONENT.match(word, length)
        if raised and _is_known(name := word[: raised.end()], known):
            raise syntax_error(formula, start + len(name), f"an operator is missing after {name!r}")
        return [Token("name", plain_letters(word[:length]), start)], start + length
    if kind == "quoted":
        return [Token(kind, formula[start + 1 : end - 1], start)], end
    if first == "\u00b7" and re.fullmatch(r"[0-9]\*[0-9]", match.string[max(start - 1, 0) : start + 2]):
        raise syntax_error(formula, start, "this dot may be a decimal point or a product; write . or *")
    if match[0] == "**" and set(formula[start:end]) & set(_TIMES):
        return [Token(kind, "*", start)], start + 1
    return [Token(kind, match[kind], start)], end


def _exponent(formula: str, start: int) -> tuple[list[Token], int]:
    raised = _EXPONENT.match(formula, start)
    before = plain_signs(formula[:start]).rstrip()[-1:]
    after = plain_signs(formula[raised.end() :]).lstrip() if raised else ""
    if (
        not raised
        or before in "+-*/^(,"
        or before in ROOTS
        or after.startswith(("^", "**", *ROOTS))
        or (after and _is_raised(after[0]))
    ):
        cause = "only a plain whole power can be written raised; write this with ^, * and brackets"
        raise syntax_error(formula, start, cause)
    minus = [Token("sign", "-", start)] * (raised[1] == "⁻")
    digits = unicodedata.normalize("NFKC", raised[2])
    return [Token("sign", "^", start), *minus, Token("number", digits, start)], raised.end()


def _word_at(formula: str, start: int) -> str:
    """Return the letters and digits from here on, with their combining marks and joiners."""
    if not re.match(r"[^\W\d]", formula[start]):
        return ""
    end = start + 1
    for sign in formula[end:]:
        if not (sign.isalnum() or sign == "_" or sign in INVISIBLE or unicodedata.category(sign)[0] == "M"):
            break
        end += 1
    return formula[start:end]


def _is_known(word: str, known: Collection[str]) -> bool:
    """A pasted x is the effort, unless a parameter is spelled just like it."""
    if plain_letters(word) in ("x", "y", "xy", "yx", "efforts"):
        return any(name.casefold() == word.casefold() for name in known)
    return bool(names_like(word, known))


def _tag(sign: str) -> str:
    return unicodedata.decomposition(sign).partition(" ")[0]


def _is_raised(sign: str) -> bool:
    return _tag(sign) == "<super>"


def _ends_a_name(sign: str) -> bool:
    return sign == _PASTED["^"] or _tag(sign) in ("<super>", "<fraction>")


def _without_meaning(sign: str) -> str:
    advice = next((advice for signs, advice in _ADVICE.items() if sign in signs), None)
    if sign.isascii():
        cause = f"{sign!r} has no meaning in a formula, which is arithmetic and not Python"
    else:
        cause = f"{sign!r} (U+{ord(sign):04X}) has no meaning in a formula"
    return f"{cause}; {advice}" if advice else cause
