"""Decimal commas and pasted signs in distributions, and in studies."""

import pytest

import contribgames as cg
from contribgames.cli import main
from tests.sweep.studies import study_of

PATH = 'model = "path"\nplayers = 3'


def drawn(budget):
    return cg.generate("path", players=40, budget=budget)


@pytest.mark.parametrize("budget", ["choice(0,5, 1,5)", "choice(0,5,1,5)", "choice(1, 0,5)", "choice(0,5,1)"])
def test_a_decimal_comma_is_named_and_parts_two_values(budget):
    game = drawn(budget)
    assert "0,5 is read as the two values 0 and 5" in game.notes[0]
    assert set(game.budgets.values()) == {0, 1, 5}


@pytest.mark.parametrize(
    "budget",
    [
        "choice(1,2,3)",
        "choice(1,1,2,5)",
        "choice(0, 5, 1)",
        "choice(3,1,2)",
        "uniform(0,5)",
        "choice(0.5,2,1)",
    ],
)
def test_an_ordinary_comma_is_not(budget):
    assert not drawn(budget).notes


@pytest.mark.parametrize("budget", ["uniform(0,5, 1,5)", "exponential(0,5)", "0,5", "choice(0,5; 1,5)"])
def test_a_refusal_names_the_comma(budget):
    with pytest.raises(cg.InputError, match="0,5 has a decimal comma"):
        drawn(budget)


def test_pasted_signs_are_read():
    assert drawn("ｕｎｉｆｏｒｍ（1e−3，\u00a0２\u200b）").budgets == drawn("uniform(0.001, 2)").budgets


def test_no_hint_proposes_another_distribution():
    with pytest.raises(cg.InputError, match=r"pareto\.$"):
        drawn("loguniform(1, 2)")


@pytest.mark.parametrize("network", [PATH, 'file = "edges.csv"'])
@pytest.mark.parametrize(
    "game",
    [
        'reward = "min(x, y, 1,5)"',
        'reward = "x*y"\nbudget = "choice(1,5, 2)"',
        'reward = "w*x*y"\nw = ["1", "choice(1,5, 2)"]',
        'reward = "x*y"\nbudget = [1,5, 2]',
    ],
)
def test_a_study_names_it_once(tmp_path, network, game):
    (tmp_path / "edges.csv").write_text("source,target\na,b\n")
    notes = study_of(tmp_path, network=network, game=game).notes
    assert sum("1,5 is read as" in note for note in notes) == 1


def test_the_command_names_it(capsys):
    assert main(["generate", "teams", "--players", "9", "--projects", "2", "--size", "choice(2,5, 3)"]) == 0
    assert "2,5 is read as" in capsys.readouterr().err
