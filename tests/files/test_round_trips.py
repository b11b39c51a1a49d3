"""What is saved reads back equal, or the writer says otherwise."""

import io

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import contribgames as cg
from tests.files.reading import meaning

FORMATS = ["json", "csv", "tsv", "xlsx", "graphml", "gexf", "hif", "node-link"]
AWKWARD = ["=1+1", "'=x", "-5", "@a", "+", "#tag", "%", "NA", "007", "1.0", "a,b", 'say "hi"', "a;b", "a\tb"]
AWKWARD += ["two\nlines", "<r>&</r>", "_x000D_", "source", "target", "project:1", "林", "{}", "*Vertices 3"]

SEEDED = settings(max_examples=20, derandomize=True, deadline=None, database=None, phases=[Phase.generate])

names = st.sampled_from(AWKWARD) | st.text(max_size=3) | st.integers(-2, 2)
plain_names = st.sampled_from(AWKWARD)
amounts = st.sampled_from([0.0, 1.0, 3.25, 1.234, 0.1 + 0.2, 1e-30, 1e22]) | st.floats(0, 1e6)
keys = st.sampled_from(["weight", "cost", "reward", "effort", "id", "budget", "parameter_id", "a b", "type"])


@st.composite
def states(draw, names):
    players = draw(st.lists(names, min_size=2, max_size=5, unique_by=str))
    sizes = draw(st.sampled_from([(2, 2), (1, 3)]))
    members = st.lists(st.sampled_from(players), min_size=sizes[0], max_size=sizes[1], unique=True)
    projects = []
    for name in draw(st.lists(names, max_size=4, unique_by=str)):
        parameters = draw(st.dictionaries(keys, amounts, max_size=2))
        formulas = ["3", "+min(efforts)", *(f"`{key}`*sum(efforts)" for key in parameters)]
        project = {"id": name, "members": draw(members), "reward": draw(st.sampled_from(formulas))}
        projects.append(project | {"parameters": parameters})
    budgets = [{"id": name, "budget": draw(amounts)} for name in players]
    game = cg.Game.from_dict({"players": budgets, "projects": projects})
    rows = [
        {"project": p["id"], "player": v, "effort": game.budgets[v] * draw(st.sampled_from([0, 0.25, 1 / 7]))}
        for p in projects
        for v in p["members"]
    ]
    return cg.State.from_records(game, rows)


def check_round_trip(state, path, format):
    notes = cg.save(state.game, path, format=format)
    again = cg.load_game(path)
    assert len(again.projects) == len(state.game.projects)
    assert notes or meaning(again) == meaning(state.game)
    for table in [None, "projects"] if format in ("csv", "tsv", "xlsx", "parquet") else [None]:
        cg.save(state, path, format=format, table=table)
        assert cg.load_state(state.game, path) == state
    if format != "json":
        assert meaning(cg.load_game(path)) == meaning(again)
    return notes


@pytest.mark.parametrize("format", FORMATS)
@SEEDED
@given(state=states(plain_names))
def test_awkward_names_read_back(format, state, tmp_path_factory):
    notes = check_round_trip(state, tmp_path_factory.getbasetemp() / "saved", format)
    assert all("without a project" in note for note in notes)


@pytest.mark.parametrize("format", FORMATS)
@SEEDED
@given(state=states(names))
def test_any_name_reads_back_or_is_reported(format, state, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / "saved.gz"
    try:
        cg.save(state, path, format=format)
    except cg.InputError as error:
        refusal = str(error)
    else:
        check_round_trip(state, path, format)
        return
    assert "cannot hold" in refusal


@SEEDED
@given(state=states(plain_names))
def test_other_libraries_objects_read_back(state):
    game = state.game
    assert cg.load_state(game, state.to_networkx()) == state
    assert cg.load_state(game, state.to_pandas()) == cg.load_state(game, state.to_polars()) == state
    again = cg.Game.from_networkx(state.to_networkx())
    assert again.budgets == game.budgets
    assert cg.State.from_records(again, state.to_records()).rewards == state.rewards
    assert (
        meaning(cg.load_game(game.to_pandas()))[1]
        == meaning(cg.load_game(game.to_polars()))[1]
        == meaning(game)[1]
    )


@settings(SEEDED, max_examples=2)  # Each reading starts a process.
@given(state=states(plain_names).filter(lambda state: state.to_records()))
def test_parquet_reads_back(state, tmp_path_factory):
    notes = check_round_trip(state, tmp_path_factory.getbasetemp() / "saved", "parquet")
    assert all("without a project" in note for note in notes)


def test_standard_output(capsys):
    game = cg.Game.from_arrays(["a"], ["b"], reward="x*y", budget=2)
    cg.save(game, "-")
    assert cg.load_game(io.StringIO(capsys.readouterr().out)).to_dict() == game.to_dict()
