"""The search for a multiplier, against closed forms."""

import math

import pytest

from contribgames.responses.multiplier_search import newton_step, next_trial, start_search


def trials(demand, change, budget, count):
    search = start_search(1.0, 0.0, math.inf, 4.0)
    for _ in range(count):
        trial = search.trial
        newton = newton_step(trial, demand(trial), change(trial), budget)
        search = next_trial(search, demand(trial) > budget, newton, 0.0)
        yield search


def test_newtons_step_is_exact_for_a_power():
    (search,) = trials(lambda trial: 9 / trial**2, lambda trial: -18 / trial**2, 1.0, 1)
    assert search.trial == pytest.approx(3, rel=1e-14)


@pytest.mark.parametrize("jump", [1e-60, 0.3, 7.0, 1e80])
@pytest.mark.parametrize("change", [0.0, -1e9, -1e-9], ids=["no slope", "too steep", "too flat"])
def test_the_bracket_closes_on_a_jump_whatever_the_slopes_say(jump, change):
    for search in trials(lambda trial: 2.0 if trial < jump else 0.5, lambda _: change, 1.0, 130):
        assert search.low < jump <= search.high
        if search.high <= search.low * (1 + 1e-12):
            return
    pytest.fail("the bracket stayed open")
