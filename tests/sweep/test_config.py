"""What a study file means, and how its mistakes are reported."""

import itertools
import json
import pickle

import pytest

import contribgames as cg
from contribgames.cli import main
from contribgames.sweep.config import read_study
from tests.sweep.studies import study_of, written

RANDOM = 'model = "erdos-renyi"\nplayers = [10, 20]\ndegree = 3'
WEIGHTED = 'reward = ["w*x*y", "w*(x+y)"]\nw = "uniform(1, 2)"'
FILE = 'file = "edges.csv"'


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "edges.csv").write_text("source,target,weight,kind\nAda,Ben,3,old\nBen,Cy,2,new\n")
    (tmp_path / "hours.csv").write_text("player,budget\nAda,1\nBen,2\nCy,3\n")
    return tmp_path


def cases(study):
    return [study.case(row) for row in range(1, len(study) + 1)]


def test_every_combination_is_run_so_many_times(folder):
    study = study_of(folder, top='repeats = 3\nconcept = ["nash", "strong"]', network=RANDOM, game=WEIGHTED)
    seen = [(c.network["players"], c.rules["reward"], c.options["concept"], c.repeat) for c in cases(study)]
    assert seen == list(itertools.product([10, 20], ["w*x*y", "w*(x+y)"], ["nash", "strong"], [1, 2, 3]))


def test_a_model_is_not_repeated_for_a_setting_that_it_lacks(folder):
    study = study_of(folder, network='model = ["cycle", "erdos-renyi"]\nplayers = 9\ndegree = [2, 3]')
    assert [case.network.get("degree") for case in cases(study)] == [None, 2, 3]


def test_rewards_meet_the_same_networks_and_longer_lists_keep_the_games(folder):
    short = study_of(folder, top="repeats = 2", network=RANDOM, game=WEIGHTED)
    seeds = [case.seed for case in cases(short)]
    assert seeds[:2] == seeds[2:4]
    assert len(set(seeds)) == 4
    longer = study_of(folder, top="repeats = 3", network=RANDOM.replace("[10", "[5, 10"), game=WEIGHTED)
    assert set(seeds) < {case.seed for case in cases(longer)}
    other = study_of(folder, top="repeats = 2\nseed = 1", network=RANDOM, game=WEIGHTED)
    assert not set(seeds) & {case.seed for case in cases(other)}


def test_spelling_does_not_make_another_study(folder):
    plain = study_of(folder, network=RANDOM, game=WEIGHTED)
    path = written(
        folder,
        top='measure = ["optimum", "solve"]  # the default',
        network='degree = [3.0]\nplayers = [1e1, 20]\nmodel = "erdos-renyi"',
        game="\n".join(reversed(WEIGHTED.splitlines())),
    )
    for encoding in ("utf-8-sig", "utf-16"):
        saved = folder / "saved.toml"
        saved.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
        assert read_study(saved).id == plain.id


@pytest.mark.parametrize("name", ["edges.csv", "hours.csv"])
def test_a_change_in_a_file_makes_another_study(folder, name):
    parts = {"network": FILE, "game": 'reward = "weight*x*y"\nbudget = "hours.csv"'}
    before, text = study_of(folder, **parts).id, (folder / name).read_text()
    (folder / name).write_bytes(text.replace("\n", "\r\n").encode())
    assert study_of(folder, **parts).id == before
    (folder / name).write_text(text.replace("3", "4"))
    assert study_of(folder, **parts).id != before


def test_a_study_carries_its_files(folder):
    game = 'reward = "weight*c*x*y"\nc = "choice(5)"\nbudget = ["hours.csv", "integers(7, 7)"]'
    sent = pickle.dumps(study_of(folder, network=FILE, game=game))
    for file in folder.iterdir():
        file.unlink()
    study = pickle.loads(sent)
    tabled, drawn = map(study.game, cases(study))
    assert dict(tabled.budgets) == {"Ada": 1, "Ben": 2, "Cy": 3}
    assert cg.solve(drawn).welfare == 2 * 3 * 5 * 7 * 7


def test_a_drawn_parameter_that_hides_a_column_is_noted(folder):
    study = study_of(folder, network=FILE, game='reward = "weight*x*y"\nweight = 10')
    assert "edges.csv: The study's weight replaces the column of that name." in study.notes
    assert cg.solve(study.game(study.case(1))).welfare == 20


def test_an_example_keeps_its_rewards(folder):
    study = study_of(folder, network='file = "example:product-path"', game="")
    assert study.game(study.case(1)).to_dict() == cg.example("product-path").to_dict()


def test_a_row_is_rebuilt_from_the_study_or_from_its_cells(folder, capsys):
    path = written(folder, top="repeats = 2", network=RANDOM, game=WEIGHTED)
    study = read_study(path)
    flags = ["--players=20", "--degree=3", "--reward=w*(x+y)", "--parameter=w=uniform(1, 2)"]
    for words in ([str(path), "--row=7"], ["erdos-renyi", *flags, f"--seed={study.case(7).seed}"]):
        assert main(["generate", *words]) == 0
        assert json.loads(capsys.readouterr().out) == study.game(study.case(7)).to_dict()


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"top": "repeat = 2"}, "repeat is no key at the top of a study; .* Did you mean 'repeats'"),
        ({"top": "repeats = 0"}, "repeats must be a whole number"),
        ({"top": "repeats = 1e7", "network": RANDOM}, "repeats and the lists make 20,000,000 games"),
        ({"top": "seed = [1, 2]"}, "seed must be a whole number"),
        ({"top": "version = 2"}, "version is 2"),
        ({"top": "measure = solve"}, r"this is not valid TOML: .*line 1.*text needs quotes"),
        ({"top": "a = " + "[" * 5000}, "its lists are nested too deeply"),
        ({"top": 'measure = ["price"]'}, "measure lists 'price'; .* Did you mean 'prices'"),
        ({"top": "measure = []"}, "measure is an empty list"),
        ({"top": 'concept = ["nash", "strnog"]'}, "concept: .* Did you mean 'strong'"),
        ({"top": 'measure = "optimum"\nconcept = "nash"'}, "concept has no effect on optimum"),
        ({"top": "time_limit = 0"}, "time_limit: the time limit must be a positive"),
        ({"top": "tolerance = nan"}, "tolerance: "),
        ({"top": "simulate = 3"}, "simulate must be a table"),
        ({"top": '[simulate]\nmoves = "best"'}, "simulate has no effect unless"),
        ({"top": 'measure = "simulate"\n[simulate]\nmove = "best"'}, "simulate.move is no key"),
        ({"top": 'measure = "simulate"\n[simulate]\nmoves = "good"'}, "simulate.moves cannot be 'good'"),
        ({"top": 'measure = "simulate"\n[simulate]\nstart = "high"'}, "simulate.start cannot be 'high'"),
        ({"top": 'measure = "simulate"\n[simulate]\nmax_rounds = -1'}, "simulate.max_rounds must be"),
        ({"network": ""}, "network.model is missing"),
        ({"network": f"{RANDOM}\n{FILE}"}, "network.model and network.file exclude each other"),
        ({"network": 'model = "gird"'}, "network.model 'gird' is unknown; .* Did you mean 'grid'"),
        ({"network": 'model = "path"'}, "network.players is missing"),
        ({"network": RANDOM.replace("degree", "degre")}, "network.degre is no key for erdos-renyi"),
        ({"network": RANDOM.replace("20", "3")}, "network.degree must be a number from 0 to 2"),
        ({"network": RANDOM.replace("20", "10.0")}, "network.players lists 10 twice"),
        ({"network": RANDOM.replace("20", "[20]")}, "network.players must be a number, a text or a list"),
        ({"network": 'file = "absent.csv"'}, "network.file: .*absent.csv"),
        ({"network": 'file = "-"'}, "network.file must be the name of a file"),
        ({"network": f"{FILE}\nplayers = 3"}, "network.players is no key for a file"),
        ({"network": f"{FILE}\nrepeats = 20"}, "network.repeats: "),
        ({"network": f'{FILE}\nformat = ["csv"]'}, "network.format says how to read the file"),
        ({"network": f"{FILE}\nformat = 3"}, "network.file: "),
        ({"network": FILE, "game": ""}, "game.reward: the input has no reward"),
        ({"network": FILE, "game": 'reward = "kind*x*y"'}, "game.reward: .*'old'"),
        (
            {"network": FILE, "game": 'reward = "x*y"\nbudget = "hours"'},
            "game.budget: .*no numeric attribute",
        ),
        ({"network": FILE, "game": 'reward = "x*y"\nbudget = "no.csv"'}, "game.budget: .*no.csv"),
        (
            {"network": 'model = "teams"\nplayers = 9\ndegree = 2\nsize = "choice(2, 3)"'},
            "game.reward: .*'efforts'",
        ),
        ({"game": ""}, "game.reward is missing"),
        ({"game": "reward = 3"}, "game.reward must be a formula in quotes"),
        ({"game": 'reward = ["x*y", "x*"]'}, "game.reward: cannot read the reward 'x\\*'"),
        ({"game": 'reward = ["x*y", "x*y*y"]'}, "game.reward: .*symmetric"),
        ({"game": 'reward = "w*x*y"'}, "game.reward: .*'w' is no parameter"),
        ({"game": 'reward = "w*x*y"\nw = "uniform(1)"'}, r"game.w = 'uniform\(1\)': write uniform"),
        ({"game": 'reward = "x*y"\nbudgets = 2'}, "game.budgets is neither .* Did you mean 'budget'"),
        ({"game": 'reward = "x*y"\nrepeats = 2'}, r"game.repeats is neither .* go above \[network\]"),
        ({"game": 'reward = "x*y"\nbudget = [1, -1]'}, "game.budget must be 0 or more"),
        ({"game": 'reward = "x*y"\nbudget = 1' + "0" * 400}, "game.budget must be a finite number"),
        ({"game": 'reward = "x*y"\nx = 1'}, "game.x cannot be the name of a parameter"),
    ],
)
def test_a_mistake_is_reported_with_its_key(folder, parts, message):
    with pytest.raises(cg.InputError, match=rf"study\.toml: {message}"):
        study_of(folder, **parts)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("sweep study.toml -o out.xlsx", "must end in .csv or .parquet"),
        ("sweep study.toml -o nowhere/out.csv", "no folder"),
        ("sweep study.toml -o edges.csv", "would replace an input"),
        ("sweep study.toml -o hours.csv", "its columns are not this study's"),
        ("sweep study.toml -o out.csv --plot out.gif", "cannot draw out.gif"),
        ("sweep study.toml -o out.csv --workers 0", "--workers must be 1 or more"),
        ("sweep study.toml -o out.csv --workers 1 --scheduler 127.0.0.1:0", "does not go with --scheduler"),
        ("sweep absent.toml -o out.csv", "absent.toml: there is no such file"),
        ("generate study.toml", "give a --row of study.toml, from 1 to 1"),
        ("generate study.toml --row 2", "from 1 to 1"),
        ("generate study.toml --row 1 --seed 3", "--seed does not go with a study"),
        ("generate study.toml --row 1 -o edges.csv", "would replace an input"),
        ("generate path --players 3 -o game.doc", "pictures end in"),
        ("generate path", "as in --players 100"),
        ("generate path --players 3 --parameter w", "--parameter takes NAME=VALUE"),
        ("generate path --players 3 --parameter w=1 --parameter w=2", "gives w twice"),
    ],
)
def test_a_bad_command_line_changes_nothing(folder, monkeypatch, capsys, words, message):
    written(folder, network=FILE)
    monkeypatch.chdir(folder)
    before = {file: file.read_bytes() for file in folder.iterdir()}
    assert main(words.split()) == 2
    assert message in capsys.readouterr().err
    assert {file: file.read_bytes() for file in folder.iterdir()} == before
