"""Notes on a formula that can be read, but may not say what its author meant."""

import itertools
from collections.abc import Collection, Iterable, Iterator

from contribgames.rewards.tokens import Token, plain_signs, tokenize
from contribgames.runtime.text import DECIMAL_COMMA, comma_note, lookalike_names, names_like

_MOST_NOTES = 3
_MIRROR = {"x": "y", "y": "x"}


def doubts(formulas: Iterable[str], known: Collection[str]) -> list[str]:
    """Point out likely decimal commas, and parameters that look like one that a formula uses."""
    twins = lookalike_names(known)
    notes: dict[str, None] = {}
    for formula in formulas:
        if DECIMAL_COMMA.search(plain_signs(formula)) and (numbers := _split_decimals(formula, known)):
            notes[comma_note(f"the reward {formula!r}", numbers[0])] = None
        for token in tokenize(formula, known) if twins else ():
            for name in names_like(token.text, known) if token.kind in ("name", "quoted") else ():
                if name in twins:
                    pair = f"The parameters {name!a} and {twins[name]!a}"
                    notes[f"{pair} look the same. The reward uses the first; rename one of them."] = None
        if len(notes) >= _MOST_NOTES:
            break
    return list(notes)


def _split_decimals(formula: str, known: Collection[str]) -> list[str]:
    """Return each text such as 1,5 that parts two values of a function, and could be one number."""
    plain, found = plain_signs(formula), []
    for values, commas in _calls(tokenize(formula, known)):
        suspects = {
            at: f"{left[-1].text},{right[0].text}"
            for at, (left, right) in enumerate(itertools.pairwise(values))
            if left[-1].kind == right[0].kind == "number"
            and DECIMAL_COMMA.fullmatch(plain, left[-1].position, right[0].position + len(right[0].text))
        }
        # With one value less, max(0,5*x*y) would be no formula, and min(x^2,y^2,4) not symmetric.
        spaced = any(plain[comma + 1].isspace() for comma in commas)
        mirrored = len(suspects) == 1 and any(_has_mirror(values[min(suspects) + n], values) for n in (0, 1))
        if len(values) > 2 and (spaced or not mirrored):
            found += suspects.values()
    return found


def _calls(tokens: list[Token]) -> Iterator[tuple[list[list[Token]], list[int]]]:
    """Yield the values in each pair of brackets, and the positions of the commas between them."""
    open_brackets: list[list[int]] = []
    for at, token in enumerate(tokens):
        if token[:2] == ("sign", "("):
            open_brackets.append([at])
        elif token.kind == "sign" and token.text in ",)" and open_brackets:
            open_brackets[-1].append(at)
            if token.text == ")":
                marks = open_brackets.pop()
                values = [tokens[start + 1 : end] for start, end in itertools.pairwise(marks)]
                yield values, [tokens[mark].position for mark in marks[1:-1]]


def _has_mirror(value: list[Token], values: list[list[Token]]) -> bool:
    texts = [token.text for token in value]
    mirror = [_MIRROR.get(text, text) for text in texts]
    return mirror != texts and mirror in [[token.text for token in other] for other in values]
