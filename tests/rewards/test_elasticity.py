"""Curvature by elasticities, against second differences."""

import random

import numpy as np
import pytest

import contribgames as cg
from contribgames.rewards.properties import Property
from tests.oracle import reward

CURVED = Property.CONVEX | Property.CONCAVE


def curvature_of(formula, size=2):
    game = cg.Game.from_dict(
        {
            "format": "contribgames-game",
            "version": 1,
            "reward": formula,
            "players": [{"id": player, "budget": 2} for player in range(size)],
            "projects": [{"id": "e", "members": list(range(size))}],
        }
    )
    return int(game._indexed.rewards.properties[0]) & CURVED


@pytest.mark.parametrize(
    ("formula", "size", "curvature"),
    [
        ("(0.5*x^0.5+0.5*y^0.5)^2", 2, Property.CONCAVE),
        ("(x^0.3+y^0.3)^(1/0.3)", 2, Property.CONCAVE),
        ("sum(efforts^0.5)^2", 4, Property.CONCAVE),
        ("log(1+(sqrt(x)+sqrt(y))^2)", 2, Property.CONCAVE),
        ("sqrt(x^2+y^2)", 2, Property.CONVEX),
        ("(sqrt(x)+sqrt(y))^2.1", 2, 0),
        ("(x^2+y^2)^0.49", 2, 0),
        ("log(1+x^2+y^2)", 2, 0),
    ],
)
def test_constant_elasticity_has_its_known_curvature(formula, size, curvature):
    assert curvature_of(formula, size) == curvature


def random_part(rng, depth):
    """Return a symmetric formula of sums, products, powers and logarithms."""
    power = rng.choice([0.25, 0.5, 0.75, 1, 1.5, 2, 3])
    if not depth:
        return rng.choice([f"(x^{power}+y^{power})", f"(x*y)^{power}", f"(1+x^{power}+y^{power})"])
    one, other = random_part(rng, depth - 1), random_part(rng, rng.randrange(depth))
    return rng.choice(
        [f"({one})^{power}", f"({one})^{1 / power}", f"({one}*{other})", f"({one}+{other})", f"log(1+{one})"]
    )


def test_no_proven_curvature_is_refuted_by_second_differences():
    rng, proven = random.Random(0), 0
    for _ in range(30):
        formula = random_part(rng, rng.choice([1, 2]))
        if curvature := curvature_of(formula):
            proven += 1
            for x in (1e-3, 0.05, 0.4, 1.3):
                for y in (0, 1e-3, 0.3, 2):
                    low, middle, high = (reward(formula, [x * step, y]) for step in (0.5, 1, 1.5))
                    bend = np.sign(low + high - 2 * middle) * (
                        abs(low + high - 2 * middle) > 1e-12 * high + 1e-15
                    )
                    assert not (bend > 0 and curvature & Property.CONCAVE), formula
                    assert not (bend < 0 and curvature & Property.CONVEX), formula
    assert proven > 10


def test_an_exponent_that_is_1_up_to_rounding_is_1():
    assert curvature_of("(x+y+x*y)^(0.1*3/0.3)") == CURVED
