"""The user's names and formulas, as text that every format can hold."""

import re

from contribgames.model.concepts import Concept, as_spoken
from contribgames.model.game import Game
from contribgames.rewards.tokens import tokenize

# Controls, halves of surrogate pairs and non-characters break XML or UTF-8; overrides reverse other text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(name: object) -> str:
    """Spell out, as in `\\n`, the characters that cannot be shown."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(name))


def shortened(name: object, most: int = 28) -> str:
    """Cut the middle out of a long name, since names that share a start tend to differ at the end."""
    text = printable(name)
    return text if len(text) <= most else f"{text[: most - 9]}…{text[-8:]}"


def brief(value: float, digits: int = 3) -> str:
    """Write a number for a label."""
    return f"{value:,.0f}" if 10**digits - 0.5 <= abs(value) < 1e7 else f"{value + 0.0:.{digits}g}"


def before_and_after(before: float, after: float) -> str:
    """Write a change with as many digits as it takes to show."""
    digits = next((count for count in range(4, 12) if brief(before, count) != brief(after, count)), 12)
    return f"{brief(before, digits)} → {brief(after, digits)}"


def spoken(game: Game, concept: Concept) -> Concept:
    return as_spoken(concept, game._indexed.network.largest_size)


def formula_of(game: Game, project: int) -> str:
    """Return a project's reward with the values of its parameters filled in."""
    formulas = game._formulas
    text = formulas.texts[formulas.text_of[project]]
    tokens = tokenize(text, formulas.parameters)
    pieces = [text[: tokens[0].position]]
    for at, token in enumerate(tokens[:-1]):
        written = text[token.position : tokens[at + 1].position]
        named = token.kind == "quoted" or (token.kind == "name" and token.text not in ("x", "y", "efforts"))
        if named and token.text in formulas.parameters and tokens[at + 1].text != "(":
            value = formulas.parameters[token.text][project]
            # Next to another operand, as in "2weight", a bare number would read as more digits.
            apart = (at == 0 or tokens[at - 1].kind == "sign") and tokens[at + 1].kind != "number"
            number = f"{value:.4g}" if apart and value >= 0 else f"({value:.4g})"
            written = number + written[len(written.rstrip()) :]
        pieces.append(written)
    return "".join(pieces).strip()
