"""The manual's study of the price of anarchy, on one small network of its forty."""

from pathlib import Path

import pytest

from contribgames.sweep.config import read_study
from tests.sweep.studies import run_here

STUDY = Path(__file__).parents[2] / "docs" / "anarchy.toml"


def test_each_class_has_an_exact_price_within_the_bound(tmp_path):
    study = read_study(STUDY)
    cases = map(study.case, range(1, len(study) + 1))
    rows = [case.row for case in cases if (case.network["players"], case.repeat) == (6, 16)]
    results = run_here(study, tmp_path / "anarchy.csv", rows)
    assert results["prices_status"].to_list() == ["exact"] * 8
    assert results["anarchy_upper"].is_between(1, 2).all()
    prices = dict(results.select("reward", "anarchy_upper").rows())
    assert prices["weight*(x+y)"] == pytest.approx(1)
    assert prices["weight*max(x,y)"] > 1.01
