"""Each ending is claimed only when it holds."""

import logging
import signal

import pytest

import contribgames as cg
from contribgames.runtime import deadline as clock
from contribgames.runtime import progress
from tests.dynamics.games import SCHEDULES, after, efforts_of, example_state, game_of, network, seeded_game


@pytest.fixture
def at_the_third_report():
    """Run an action once, when the work has reported its progress three times."""

    class Trigger(logging.Handler):
        left, action = 3, None

        def emit(self, record):
            self.left -= record.getMessage().startswith("Round")
            if self.left == 0:
                self.left = -1
                self.action()

    trigger, level = Trigger(), progress.logger.level
    progress.logger.setLevel(logging.INFO)
    progress.logger.addHandler(trigger)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    yield lambda action: setattr(trigger, "action", action)
    signal.signal(signal.SIGINT, handler)
    progress.logger.removeHandler(trigger)
    progress.logger.setLevel(level)


@pytest.mark.parametrize(
    "name", ["linear-triangle", "min-no-equilibrium", "sqrt-triangle", "prisoners-dilemma"]
)
def test_a_cycle_leads_from_the_last_state_back_to_it(name):
    game = cg.example(name)
    run = cg.simulate(game, schedule="round-robin", moves="better")
    assert run.status == "cycle"
    assert (run.rounds - run.cycle_start) % (len(game.players) + len(game.projects)) == 0
    assert len(run.cycle) > 1
    assert after(run.state, run.cycle) == efforts_of(run.state)
    lap = [step.to_dict() for step in run.steps if step.round > run.cycle_start]
    assert [step.to_dict() | {"welfare": pytest.approx(step.welfare)} for step in run.cycle] == lap


def test_a_random_run_goes_on_past_states_that_it_has_seen():
    run = cg.simulate(cg.example("linear-triangle"), moves="better", max_rounds=5_000)
    assert (run.status, run.rounds, run.cycle, run.cycle_start) == ("limit", 5_000, (), None)
    assert run.moves > 500
    assert run.deviations


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_slowly_settling_responses_are_no_cycle(schedule):
    """At halves, each pair's only mutual best responses above nothing are those that it already plays."""
    run = cg.simulate(cg.example("sqrt-triangle"), schedule=schedule, start="even")
    assert (run.status, run.moves) == ("stalled", 0)
    run = cg.simulate(cg.example("sqrt-triangle"), schedule=schedule)
    assert run.status == "stalled"
    assert list(efforts_of(run.state).values()) == pytest.approx([0.5] * 6, abs=1e-3)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_dominant_strategies_stall_on_parallel_projects(schedule):
    run = cg.simulate(cg.example("prisoners-dilemma"), schedule=schedule)
    assert (run.status, run.state) == ("stalled", example_state("prisoners-dilemma", "dominant"))
    assert set(run.deviations[0].players) == {"v", "w"}


def test_a_stall_that_cannot_be_proven_is_a_limit():
    """Efforts are complements in one term and substitutes in the other, so responses bound nothing."""
    game = game_of("sqrt(x+y)+weight*x*y", [1] * 4, [(0, 1, 0.01), (1, 2, 0.01), (2, 3, 0.01), (3, 0, 0.01)])
    run = cg.simulate(game, start="even")
    assert (run.status, run.moves) == ("limit", 0)
    assert "was not ruled out" in run.reason
    assert run.deviations


def test_a_series_gives_the_time_that_is_left_to_a_run_that_had_too_little(at_the_third_report, monkeypatch):
    game = seeded_game("weight*sqrt(min(x,y))", 0, players=300, edges=1_500)
    at_the_third_report(
        lambda: monkeypatch.setattr(clock, "_compiling_seconds", clock._compiling_seconds - 300)
    )
    runs = cg.simulate_many(game, 5, time_limit=1_000)
    assert (runs.converged_share, runs.notes, runs.rounds[0]) == (1, (), cg.simulate(game).rounds)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_the_last_round_cuts_the_same_run_short(schedule):
    game = seeded_game("weight*x*y", 0)
    whole = cg.simulate(game, schedule=schedule)
    assert cg.simulate(game, schedule=schedule, max_rounds=whole.rounds).to_dict() == whole.to_dict()
    for last in (0, whole.rounds // 2):
        cut = cg.simulate(game, schedule=schedule, max_rounds=last)
        assert (cut.status, cut.rounds) == ("limit", last)
        assert efforts_of(cut.state) == after(
            whole.start, [step for step in whole.steps if step.round <= last]
        )


def test_a_stable_start_has_converged_at_once():
    start = example_state("no-convergence", "equilibrium")
    run = cg.simulate(cg.example("no-convergence"), moves="better", start=start)
    assert (run.status, run.rounds, run.moves, run.state) == ("converged", 0, 0, start)


def test_a_looser_tolerance_ends_a_concave_run_sooner():
    game = seeded_game("weight*sqrt(min(x,y))", 0, players=40, edges=150)
    runs = [cg.simulate(game, schedule="concurrent", tolerance=tolerance) for tolerance in (0.1, 1e-6, 1e-10)]
    assert [cg.check(game, run.state, tolerance=run.tolerance).status for run in runs] == ["stable"] * 3
    assert {run.status for run in runs} == {"converged"}
    assert runs[0].moves < runs[2].moves


@pytest.mark.parametrize(
    "reward", ["weight*x*y", "weight*sqrt(min(x,y))", "weight*min(x,y)^2", "weight*(x+y)"]
)
@pytest.mark.parametrize("change", ["1e-9*({})", "1e9*({})", "1e9+{}"])
def test_units_and_offsets_change_nothing(reward, change):
    plain, changed = (
        cg.simulate(seeded_game(text, 1), max_rounds=2_000) for text in (reward, change.format(reward))
    )
    assert (plain.status, plain.moves) == (changed.status, changed.moves)
    assert efforts_of(plain.state) == pytest.approx(efforts_of(changed.state))


@pytest.mark.parametrize("moves", ["best", "better", "unilateral"])
@pytest.mark.parametrize(
    "reward", ["weight*x*y", "weight*sqrt(min(x,y))", "weight*log(1+min(x,y))", "weight*max(x,y)", "3"]
)
def test_empty_budgets_worthless_edges_and_isolated_players(reward, moves):
    budgets, edges = network(4)
    budgets[:3], edges[:2] = [0, 0, 0], [(u, v, 0) for u, v, _ in edges[:2]]
    game = game_of(reward, [*budgets, 1], edges)
    for schedule in SCHEDULES:
        run = cg.simulate(game, schedule=schedule, moves=moves, start="random")
        concept = "nash" if moves == "unilateral" else "setwise"
        assert (run.status, cg.check(game, run.state, concept=concept).status) == ("converged", "stable")


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_a_game_without_projects_has_converged(schedule):
    game = cg.Game.from_dict({"players": [{"id": "a", "budget": 1}], "projects": []})
    assert cg.simulate(game, schedule=schedule, start="random").history == ((0, 0),)
    assert cg.simulate(game, schedule=schedule).status == "converged"


def test_running_out_of_time_is_a_limit_and_the_run_can_go_on(at_the_third_report, monkeypatch):
    game = seeded_game("weight*sqrt(min(x,y))", 0, players=300, edges=1_500)
    run = cg.Run(game, time_limit=1_000)
    at_the_third_report(
        lambda: monkeypatch.setattr(clock, "_compiling_seconds", clock._compiling_seconds - 2_000)
    )
    stopped = run.finish()
    assert (stopped.status, stopped.reason) == ("limit", "the time ran out")
    assert run.finish().to_dict() == cg.simulate(game).to_dict()


def test_ctrl_c_gives_the_state_so_far(at_the_third_report):
    game = cg.example("linear-triangle")
    at_the_third_report(lambda: signal.raise_signal(signal.SIGINT))
    run = cg.simulate(game, moves="better", time_limit=None)
    assert (run.status, run.interrupted) == ("limit", True)
    assert run.state == cg.simulate(game, moves="better", max_rounds=run.rounds).state


def test_ctrl_c_ends_a_series_with_the_runs_so_far(at_the_third_report):
    at_the_third_report(lambda: signal.raise_signal(signal.SIGINT))
    runs = cg.simulate_many(seeded_game("weight*x*y", 0), 50)
    assert (runs.interrupted, runs.statuses) == (True, ("converged", "converged"))
    assert runs.notes == ("An interruption ended the series at 2 of 50 runs.",)


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("schedule", "roundrobin", "Did you mean 'round-robin'"),
        ("moves", None, "moves cannot be None"),
        ("start", "zero", "start cannot be 'zero'"),
        ("start", [], "start must be a State"),
        ("seed", -1, "seed must be a whole number"),
        ("seed", True, "seed must be a whole number"),
        ("max_rounds", 2.5, "max_rounds must be a whole number"),
        ("time_limit", 0, "time limit"),
        ("tolerance", 2, "tolerance"),
    ],
)
@pytest.mark.parametrize("call", ["simulate", "simulate_many", "Run"])
def test_a_bad_option_is_named(call, option, value, message):
    with pytest.raises(cg.InputError, match=message):
        getattr(cg, call)(cg.example("linear-triangle"), **{option: value})
