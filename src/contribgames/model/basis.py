"""What a verdict or a bound rests on."""

from collections.abc import Iterable
from typing import Literal, TypeAlias, get_args

# From the strongest to the weakest. A state or a move that was evaluated is a certificate, so a "theorem".
Basis: TypeAlias = Literal["theorem", "bounds", "solver"]

_WORDS: dict[Basis, str] = {
    "theorem": "certain, by a theorem or a certificate",
    "bounds": "certain, by bounds",
    "solver": "rests on a floating-point solver",
}


def weakest(parts: Iterable[Basis]) -> Basis:
    return max(parts, key=get_args(Basis).index, default="theorem")


def in_words(basis: Basis) -> str:
    return _WORDS[basis]


def basis_lines(basis: Basis | None) -> list[str]:
    """Return the sentence that says how far an answer can be trusted; "unknown" has none."""
    caveat = " Two solves with different settings agree, which is no proof." * (basis == "solver")
    return [f"Basis: {in_words(basis)}.{caveat}"] if basis else []
