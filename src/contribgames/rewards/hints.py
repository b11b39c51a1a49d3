"""Hints for a name that a formula does not know. None proposes a formula with another meaning."""

import re
import unicodedata
from collections.abc import Collection

from contribgames.runtime.text import names_like, suggestion

_SYNONYMS = {"ln": "log", "minimum": "min", "maximum": "max", "product": "prod", "average": "mean"}
_LONGEST_PRODUCT = 60


def slip(word: str, names: Collection[str]) -> str:
    """Suggest a function or a distribution only for a slip of the finger: log2 is no misspelt log."""
    word = word.lower()
    close = [name for name in names if name == _SYNONYMS.get(word) or word in _slips(name)]
    return f" Did you mean {close[0]!r}?" if len(close) == 1 and (len(word) > 2 or word == "ln") else ""


def for_function(word: str, functions: Collection[str], known: Collection[str]) -> str:
    if names_like(word, known) or _factors(word, known):
        return f" To multiply, write {'*'.join(_factors(word, known)) or word}*(...)."
    for function in functions:
        if word.endswith(function) and (factors := _factors(word.removesuffix(function), known)):
            return f" To multiply, write {'*'.join(factors)}*{function}(...)."
    return slip(word, functions)


def for_parameter(word: str, known: Collection[str]) -> str:
    if word.casefold() in ("x", "y"):
        return suggestion(word, "xy")
    factors = _factors(word, known)
    if len(set(factors)) > 1 or {"x", "y"} & set(factors):
        return f" To multiply, write {'*'.join(factors)}."
    if len(word) <= 2 and (foreign := [sign for sign in word if not sign.isascii()]):
        return f" It has the character {unicodedata.name(foreign[0], ascii(foreign[0]))}."
    return suggestion(word, [name for name in [*known, "efforts"] if not _drops_a_part(word, name)])


def _slips(name: str) -> set[str]:
    """Return the name with a letter left out, doubled, or swapped with the next."""
    cuts = [(name[:at], name[at], name[at + 1 :]) for at in range(len(name))]
    return {
        start + changed
        for start, letter, rest in cuts
        if not letter.isdigit()
        for changed in (rest, 2 * letter + rest, rest[:1] + letter + rest[1:])
    } - {"log1"}


def _factors(word: str, known: Collection[str]) -> list[str]:
    """Split a word into efforts and parameters, if it is made of them."""
    splits: dict[int, list[str]] = {0: []}
    for end in range(1, min(len(word), _LONGEST_PRODUCT) + 1):
        for start in list(splits):
            if word[start:end] in ("x", "y") or word[start:end] in known:
                splits.setdefault(end, [*splits[start], word[start:end]])
    return splits.get(len(word), [])


def _drops_a_part(word: str, name: str) -> bool:
    """Say whether the word has a number, an effort or a function that the name lacks."""
    word, name = word.casefold(), name.casefold()
    if [sign for sign in word if sign.isnumeric()] not in ([], [sign for sign in name if sign.isnumeric()]):
        return True
    return name in word and bool(re.search("[xy]|efforts|log|ln|sqrt|min", word.replace(name, " ", 1)))
