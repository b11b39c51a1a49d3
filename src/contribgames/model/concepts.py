"""Who may move together."""

from typing import Literal, TypeAlias, get_args

from contribgames.errors import InputError
from contribgames.runtime.text import listed, suggestion

Concept: TypeAlias = Literal["nash", "pairwise", "setwise", "strong"]

CONCEPTS: tuple[Concept, ...] = get_args(Concept)  # Each allows every move of those before it.

JOINT_CONCEPTS = CONCEPTS[1:]

MOVERS: dict[Concept, str] = {
    "nash": "no player can gain by moving alone",
    "pairwise": "no player, and no two who share a project, can gain by moving",
    "setwise": "no player, and no group within one project, can gain by moving",
    "strong": "no group of players at all can gain by moving",
}


def checked_concept(concept: str) -> Concept:
    if concept not in CONCEPTS:
        hint = suggestion(str(concept), CONCEPTS)
        raise InputError(f"{concept!r} is no concept; the concepts are {listed(CONCEPTS)}.{hint}")
    return concept


def as_spoken(concept: Concept, largest_project: int) -> Concept:
    """On a graph, setwise is pairwise, and people know it by that name."""
    return "pairwise" if concept == "setwise" and largest_project <= 2 else concept


def equilibrium_name(concept: Concept) -> str:
    return f"{'Nash' if concept == 'nash' else concept} equilibrium"
