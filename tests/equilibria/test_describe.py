"""`describe` claims a guarantee only where its hypotheses hold."""

import pytest

import contribgames as cg
from tests.theory.games import game_of


def guarantees(*projects):
    description = cg.describe(game_of({"a": 1, "b": 1, "c": 2, "d": 1, "e": 1}, *projects))
    return {(g.topic, g.statement) for g in description.guarantees}


@pytest.mark.parametrize(
    ("projects", "topic", "words"),
    [
        ([("ab", "x*y"), ("bc", "2*x*y")], "existence", "strong equilibrium exists"),
        ([("ab", "x*y"), ("bc", "2*x*y")], "uniqueness", "same welfare"),
        ([("ab", "x*y")], "convergence", "converge to a pairwise"),
        ([("abc", "prod(efforts)")], "anarchy", "at most 3"),
        ([("abc", "sqrt(min(efforts))")], "anarchy", "no bound"),
        ([("ab", "min(x,y)^2"), ("bc", "min(x,y)^2")], "existence", "only a Nash"),
        ([("ab", "max(x,y)")], "stability", "optimum is a pairwise"),
        ([("ab", "sqrt(max(x,y))"), ("ab", "max(x,y)"), ("bc", "max(x,y)")], "existence", "only a Nash"),
        ([("ab", "sqrt(max(x,y))"), ("ab", "x*y")], "anarchy", "every equilibrium is optimal"),
        ([("ab", "x^2*y^2"), ("bc", "sqrt(x*y)")], "anarchy", "no bound"),
        ([("ab", "min(min(x,y),0.5)")], "convergence", "need not settle"),
    ],
)
def test_guarantees(projects, topic, words):
    assert [words in statement for about, statement in guarantees(*projects) if about == topic] == [True]


def test_ties_void_uniqueness():
    assert "uniqueness" not in dict(guarantees(("ab", "x*y"), ("bd", "x*y")))


def test_components_are_described_apart():
    description = cg.describe(game_of(dict.fromkeys("abcde", 1), ("ab", "x*y"), ("cd", "sqrt(x*y)")))
    assert (description.players, description.projects, description.components) == (5, 2, 3)
    assert "coordinate-concave (1 project)" in description.reward_class
    assert "Existence, for 1 project: a strong equilibrium exists (Theorem 2.5" in repr(description)
