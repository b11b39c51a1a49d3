"""No answer is refuted by brute force, or changes when the same game is told another way.

CONTRIBGAMES_LONG_TESTS=1 tries 5,000 games, and `pytest -s` shows the counts.
"""

import collections

import numpy as np
import pytest

import contribgames as cg
from contribgames.stability import verify
from tests.metamorphic.trial import CHANGES, Trial
from tests.rewards.random_formulas import LONG

GAMES_IN_A_PART = 250 if LONG else len(CHANGES)


@pytest.mark.parametrize("awkward", [False, True], ids=["everyday", "awkward"])
@pytest.mark.parametrize("part", range(10 if LONG else 2))
def test_verdicts_hold_however_the_game_is_told(part, awkward):
    counts, faults = collections.Counter(), {}
    for seed in range(part * GAMES_IN_A_PART, (part + 1) * GAMES_IN_A_PART):
        trial = Trial(seed, awkward, seconds=1).run(with_optimum=seed % 4 == 1, with_prices=seed % 10 == 2)
        counts += trial.counts
        faults |= {seed: trial.faults} if trial.faults else {}
    print(
        f"\n{GAMES_IN_A_PART} games:", {" ".join(key): count for key, count in sorted(counts.items())}, faults
    )
    assert not faults
    assert counts["check", "stable"] > 0
    assert counts["check", "unstable"] > 0


def test_a_check_that_overlooks_groups_is_caught(monkeypatch):
    search = verify._search

    def careless(game, efforts, part, criterion, *rest):
        return search(game, efforts, part, verify.StabilityCriterion("nash", criterion.tolerance), *rest)

    monkeypatch.setattr(verify, "_search", careless)
    assert any(Trial(seed, False, seconds=1).run(False, False).faults for seed in range(20))


def test_brute_force_reads_the_game_as_the_package_does():
    for seed in range(20):
        trial = Trial(seed, awkward=seed % 2 == 1, seconds=1)
        grid = trial.brute_force.grid_states(3, 1, np.random.default_rng(seed))
        state = {key: float(efforts[0]) for key, efforts in grid.items()}
        welfare = trial.state_in(cg.Game.from_dict(trial.document), state).welfare
        assert welfare == pytest.approx(
            float(trial.brute_force.welfare(state)), rel=1e-9, abs=1e-6 * welfare + 1e-6
        )
