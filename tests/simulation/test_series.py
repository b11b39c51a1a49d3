"""How a series shares its time, on a clock that only the runs advance."""

import math
from types import SimpleNamespace

import pytest

import contribgames as cg
from contribgames.runtime import deadline
from contribgames.simulation.termination import Driver

GAME = cg.example("product-path")


@pytest.fixture
def series(monkeypatch):
    """Make runs of which each needs `seconds(seed)`; return them and the time taken."""
    clock, advance = SimpleNamespace(time=0.0), Driver.advance
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: clock.time))

    def make(seconds, runs, time_limit):
        def slowly(driver, turn, stepping):
            needed = vars(driver).setdefault("needed", seconds(driver._options.seed))
            spent = min(needed, turn.remaining + 1e-9)
            clock.time, driver.needed = clock.time + spent, needed - spent
            return advance(driver, turn, stepping)

        monkeypatch.setattr(Driver, "advance", slowly)
        return cg.simulate_many(GAME, runs, time_limit=time_limit), clock.time

    return make


@pytest.mark.parametrize(("runs", "time_limit", "made"), [(100, 55, 5), (100, 14, 1), (2, 14, 1), (6, 61, 6)])
def test_a_short_limit_gives_fewer_runs_in_full(series, runs, time_limit, made):
    result, taken = series(lambda _: 10, runs, time_limit)
    assert (result.seeds, result.statuses) == (tuple(range(made)), ("converged",) * made)
    assert result.not_made == result.to_dict()["not_made"] == runs - made
    assert taken < time_limit + 1e-3


def test_every_output_counts_the_runs_not_made(series, tmp_path):
    result, _ = series(lambda _: 10, 100, 55)
    assert repr(result).startswith("5 of 5 runs converged; 95 more not made.")
    assert cg.save(result, tmp_path / "runs.csv") == ("The table lacks 95 runs, which could not be made.",)
    with pytest.warns(UserWarning, match="lacks 95 runs"):
        assert len(result.to_polars()) == 5


@pytest.mark.parametrize("endless", [{0}, {0, 1, 2, 7}, {3, 19}, set(range(20))])
def test_runs_without_an_end_leave_time_for_the_others(series, endless):
    result, _ = series(lambda seed: math.inf if seed in endless else 0.5, 20, 60)
    assert result.statuses == tuple("limit" if seed in endless else "converged" for seed in range(20))


def test_a_slow_run_gets_the_time_that_the_others_leave(series):
    result, _ = series(lambda seed: 30 if seed == 1 else 0.1, 20, 60)
    assert result.converged_share == 1
