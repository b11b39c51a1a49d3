import json
import math

import pytest

import contribgames as cg
from contribgames.catalog.registry import example_from_spec, state_from_spec


@pytest.mark.parametrize(
    "spec",
    [
        "team-product-star:k=4,eps=0.25",
        "example:team-product-star:eps=2.5e-1:k=4.0",
        "team-product-star, k = 4, eps = .25",
    ],
)
def test_a_spec_sets_parameters(spec):
    assert example_from_spec(spec).to_dict() == cg.example("team-product-star", k=4, eps=0.25).to_dict()


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("product-pth", "Did you mean 'product-path'"),
        ("", "There are nash-path, "),
        ("product-path:epsilon=0.1", "no parameter 'epsilon'; it has eps"),
        ("linear-triangle:k=3", "it has none"),
        ("product-path:eps=much", "must be a number, not 'much'"),
        ("product-path:eps=0,5", "not '5'"),
        ("product-path:eps=0.1,eps=0.2", "given twice"),
        ("product-path:eps=nan", "above 0 and below 1"),
        ("product-path:optimum", "expected a parameter"),
        ("team-min-star:k=2.5", "a whole number"),
        ("team-min-star:k=1e12", "a whole number from 2 to 300"),
        ("min-equal-budgets:budget=4", "from 5"),
    ],
)
def test_a_bad_spec_names_its_fault(spec, message):
    with pytest.raises(cg.InputError, match=message):
        example_from_spec(spec)


@pytest.mark.parametrize("value", [True, "0.1", None, math.inf, -1, 10**400])
def test_a_parameter_must_be_a_number_in_its_range(value):
    with pytest.raises(cg.InputError, match="the parameter eps"):
        cg.example("product-path", eps=value)


def test_a_state_is_one_of_the_given_game():
    game = cg.example("product-path", eps=0.5)
    state = state_from_spec(game, "example:product-path:equilibrium")
    assert state.game is game
    assert state.welfare == 3


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("team-min-star:optimum", "other players or budgets"),
        ("team-min-star:k=4", "its states are equilibrium and optimum"),
        ("team-min-star:optimal:k=4", "Did you mean 'optimum'"),
    ],
)
def test_a_bad_state_names_its_fault(spec, message):
    with pytest.raises(cg.InputError, match=message):
        state_from_spec(cg.example("team-min-star", k=4), spec)


def test_the_listing_holds_every_entry_with_its_source():
    catalogue = cg.examples()
    listing = json.loads(json.dumps(catalogue.to_dict()))["examples"]
    assert [entry["name"] for entry in listing] == list(catalogue)
    assert all(entry["source"] in repr(catalogue) for entry in listing)
    assert catalogue["max-path"].parameters == {"eps": 0.1, "power": 2}
