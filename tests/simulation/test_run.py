"""The record of a run, stepping through it, and series of runs."""

import dataclasses
import itertools
import json
import pickle
import statistics

import pytest

import contribgames as cg
from contribgames.model.export.view import simulation_tables
from tests.dynamics.games import SCHEDULES, after, efforts_of, game_of, seeded_game


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("reward", ["weight*x*y+1", "weight*sqrt(min(x,y))", "weight*min(x,y)^2"])
def test_the_steps_and_the_history_replay_the_run(reward, schedule):
    game = seeded_game(reward, 1)
    run = cg.simulate(game, schedule=schedule, start="even", max_rounds=500)
    assert [step.number for step in run.steps] == list(range(1, run.moves + 1))
    assert after(run.start, run.steps) == efforts_of(run.state)
    for last, welfare in run.history:
        efforts = after(run.start, [step for step in run.steps if step.round <= last])
        rows = [{"project": e, "player": v, "effort": effort} for (e, v), effort in efforts.items()]
        assert cg.State.from_records(game, rows).welfare == pytest.approx(welfare)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_stepping_makes_the_same_run_and_thinning_keeps_true_samples(schedule):
    game = seeded_game("weight*sqrt(min(x,y))", 0, players=200, edges=900)
    whole, stepped = cg.simulate(game, schedule=schedule), cg.Run(game, schedule=schedule)
    steps = list(stepped)
    assert len(steps) == whole.moves > len(whole.steps) > 1_000
    assert after(whole.start, steps) == efforts_of(whole.state)
    assert all(step.to_dict() == steps[step.number - 1].to_dict() for step in whole.steps)
    assert stepped.finish().to_dict() == whole.to_dict()
    assert whole.to_polars("moves").rows() == rows_of(steps)
    assert whole.to_polars("welfare")["round"].to_list() == [0, *dict.fromkeys(step.round for step in steps)]
    assert (whole.cut, whole.to_dict()["cut"]) == (("steps", "history"), ["history"])


def rows_of(steps):
    return [
        (step.number, step.round, row["player"], row["project"], row["before"], row["effort"], step.welfare)
        for step in steps
        for row in step.changes
    ]


@pytest.mark.parametrize("schedule", ["concurrent", "round-robin"])
def test_the_table_has_the_moves_that_followed_a_check_too(schedule):
    run = cg.Run(seeded_game("weight*log(1+x+y)", 1), schedule=schedule, start="random", max_rounds=2_000)
    steps, result = list(run), run.finish()
    forgetful = pickle.loads(pickle.dumps(dataclasses.replace(result, _rows=result._rows[:0])))
    assert result._helps
    assert forgetful.to_polars("moves").rows() == rows_of(steps)


def test_a_table_too_long_to_hold_says_that_it_is_thinned():
    run, notes = cg.simulate(cg.example("linear-triangle"), moves="better", max_rounds=10_000), []
    assert run.to_polars("moves")["move"].n_unique() == run.moves
    for most_rows in (100, run.moves):
        table = simulation_tables(run, notes.append, most_rows=most_rows)["moves"]
        assert sorted(set(table["move"])) == [step.number for step in run.steps]
        assert notes.pop().startswith(f"Only {len(run.steps):,} of the {run.moves:,} moves are listed")


def test_a_long_run_keeps_a_short_record():
    run = cg.simulate(cg.example("linear-triangle"), moves="better", max_rounds=100_000, time_limit=None)
    numbers = [step.number for step in run.steps]
    assert numbers[:1_000] == list(range(1, 1_001))
    (gap,) = {later - earlier for earlier, later in itertools.pairwise(numbers[1_000:])}
    assert len(numbers) <= 2_000 < run.moves / 10
    assert run.moves - numbers[-1] < gap


def test_moves_of_many_efforts_keep_the_record_short_too():
    star = game_of("weight*sqrt(min(x,y))", [1] * 501, [(0, leaf, 1) for leaf in range(1, 501)])
    run = cg.simulate(star)
    assert (run.status, run.welfare) == ("converged", pytest.approx(2 * 500**0.5))
    assert 0 < sum(len(step.changes) for step in run.steps) <= 60_000
    assert len(run.steps) < run.moves


def test_the_starts():
    game = game_of("weight*x*y", [1, 2, 3], [(0, 1, 1), (1, 2, 2)])
    starts = {name: cg.Run(game, start=name).state for name in ("none", "even", "optimum")}
    assert [state.welfare for state in starts.values()] == [0, 2 * (1 + 2 * 3), 2 * 2 * 6]
    drawn = [efforts_of(cg.Run(game, start="random", seed=seed).state) for seed in range(300)]
    assert max(efforts["e1", 1] + efforts["e2", 1] for efforts in drawn) <= 2
    assert statistics.fmean(efforts["e1", 1] for efforts in drawn) == pytest.approx(2 / 3, abs=0.1)


def test_a_series_is_its_single_runs_beside_the_optimum():
    game = seeded_game("x*y", 0, tied=True)
    runs = cg.simulate_many(game, 15, seed=3)
    singles = [cg.simulate(game, seed=seed) for seed in range(3, 18)]
    document = json.loads(json.dumps(runs.to_dict()))
    assert document["runs"] == [
        {
            "seed": run.seed,
            "status": "converged",
            "rounds": run.rounds,
            "moves": run.moves,
            "welfare": run.welfare,
        }
        for run in singles
    ]
    assert document["rounds"]["median"] == statistics.median(run.rounds for run in singles)
    assert document["welfare"]["min"] < document["welfare"]["max"] <= document["optimum"]["upper"]
    assert document["optimum"]["lower"] == cg.optimum(game).welfare


def test_a_series_without_convergence_has_no_spread():
    runs = cg.simulate_many(cg.example("min-no-equilibrium"), 4)
    assert (runs.converged_share, runs.to_dict()["rounds"]) == (0, None)
    assert repr(runs).startswith("0 of 4 runs converged; 4 stalled.")
