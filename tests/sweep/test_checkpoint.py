"""The results file: resuming it, protecting it, and its format."""

import shutil

import polars as pl
import pytest

import contribgames as cg
from contribgames.sweep.checkpoint import open_checkpoint
from contribgames.sweep.config import read_study
from contribgames.sweep.evaluate import evaluate
from tests.sweep.studies import SAMPLES, run_here, study_of, untimed

SUFFIXES = pytest.mark.parametrize("suffix", [".csv", ".parquet"])


@pytest.fixture(scope="module")
def study():
    return read_study(SAMPLES / "study.toml")


@pytest.fixture
def sample(tmp_path):
    return shutil.copyfile(SAMPLES / "results-2.csv", tmp_path / "results.csv")


def missing(study, path):
    with open_checkpoint(study, path) as checkpoint:
        return list(checkpoint.missing())


@SUFFIXES
@pytest.mark.parametrize("version", [1, 2])
def test_each_version_is_read_and_its_games_are_still_the_same(study, tmp_path, suffix, version):
    old = shutil.copyfile(SAMPLES / f"results-{version}{suffix}", tmp_path / f"old{suffix}")
    assert missing(study, old) == []
    kept, fresh = run_here(study, old), run_here(study, tmp_path / f"new{suffix}")
    for column in ("seed", "project_count", "solve_status", "solve_welfare", "optimum_welfare"):
        assert kept[column].to_list() == pytest.approx(fresh[column].to_list())
    assert kept["solve_basis"].to_list() == (
        fresh["solve_basis"].to_list() if version > 1 else [None] * len(kept)
    )


def test_an_unfinished_study_of_version_1_keeps_every_cell_and_is_resumed(study, tmp_path):
    path, lines = tmp_path / "old.csv", (SAMPLES / "results-1.csv").read_bytes().splitlines(True)
    path.write_bytes(b"".join(lines[:4]))
    old, resumed = pl.read_csv(path).drop("format"), run_here(study, path)
    assert pl.read_csv(path).select(old.columns).head(3).rows() == old.rows()
    assert resumed["solve_basis"].is_null().to_list() == [True] * 3 + [False] * 5
    assert set(resumed["format"]) == {"contribgames-results 2"}


@SUFFIXES
def test_a_run_that_stopped_or_was_killed_is_resumed(study, tmp_path, suffix):
    path = tmp_path / f"results{suffix}"
    run_here(study, path, [7, 2])
    with open_checkpoint(study, path) as killed:
        killed.add([evaluate(study, study.case(5))])
    assert missing(study, path) == [1, 3, 4, 6, 8]
    resumed = run_here(study, path)
    assert list(tmp_path.iterdir()) == [path]
    assert resumed.drop("seconds").equals(run_here(study, tmp_path / "whole.csv").drop("seconds"))
    on_disk = pl.read_csv(path) if suffix == ".csv" else pl.read_parquet(path)
    assert on_disk.select("row", "ratio").equals(resumed.select("row", "ratio"))


def test_a_line_cut_short_at_any_byte_is_run_again(study, sample):
    whole = sample.read_bytes()
    for end in range(whole.rindex(b"\n", 0, -1) + 1, len(whole)):
        sample.write_bytes(whole[:end])
        assert missing(study, sample) == [8]
    run_here(study, sample)
    assert [row["row"] for row in untimed(sample)] == list("12345678")


def test_a_row_that_was_deleted_in_an_editor_is_run_again(study, sample):
    lines = sample.read_text().splitlines()
    sample.write_bytes("\r\n".join([*lines[:3], "", *lines[4:], ""]).encode("utf-8-sig"))
    assert missing(study, sample) == [3]
    assert run_here(study, sample)["row"].to_list() == list(range(1, 9))


@SUFFIXES
def test_a_different_study_is_neither_overwritten_nor_mixed_in(tmp_path, suffix):
    path = tmp_path / f"results{suffix}"
    run_here(study_of(tmp_path, top="seed = 1\nrepeats = 2"), path, [1])
    before = path.read_bytes()
    for top, cause in [("seed = 2\nrepeats = 2", "a different study"), ('measure = "solve"', "its columns")]:
        with pytest.raises(cg.InputError, match=cause):
            run_here(study_of(tmp_path, top=top), path)
        assert path.read_bytes() == before


def test_the_only_row_of_another_study_is_kept_even_without_its_line_end(tmp_path):
    path = tmp_path / "results.csv"
    run_here(study_of(tmp_path, top="seed = 1"), path)
    path.write_bytes(path.read_bytes().rstrip())
    with pytest.raises(cg.InputError, match="a different study"):
        missing(study_of(tmp_path, top="seed = 2"), path)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (
            lambda text: text.replace("results 2", "results 3"),
            "line 2: its format is 'contribgames-results 3'",
        ),
        (lambda text: text + text.splitlines(True)[1], "line 10: it has row 1 for the second time"),
        (lambda text: text.replace("\n8,", "\n9,"), "line 9: the settings of a row were changed"),
        (lambda text: text.replace(",2.5,", ",3,"), "line 6: the settings of a row were changed"),
        (lambda text: text.replace("\n3,", "\n3,,"), "line 4: it does not read as"),
        (lambda text: text.replace("\n", ",mine\n"), "its columns are not this study's"),
        (lambda text: "no line end", "its columns are not this study's"),
    ],
)
def test_an_altered_file_is_left_alone(study, sample, edit, message):
    sample.write_text(altered := edit(sample.read_text()))
    with pytest.raises(cg.InputError, match=message):
        run_here(study, sample)
    assert sample.read_text() == altered


def test_another_file_is_not_taken_for_parquet(study, tmp_path):
    (path := tmp_path / "results.parquet").write_text("a year of work")
    with pytest.raises(cg.InputError, match="it is no Parquet file"):
        run_here(study, path)


def test_two_runs_do_not_share_a_file(study, sample):
    with open_checkpoint(study, sample), pytest.raises(cg.InputError, match="another sweep is writing"):
        missing(study, sample)
    assert missing(study, sample) == []


def test_text_stays_text_in_a_spreadsheet_and_reads_back(tmp_path):
    (tmp_path / "@edges.csv").write_text("source,target\na,b\n")
    game = 'reward = "+`=c`*seed*x*y"\n"=c" = ["+2", 3]\nseed = 5'
    study, path = study_of(tmp_path, network='file = "@edges.csv"', game=game), tmp_path / "results.csv"
    run_here(study, path)
    first = untimed(path)[0]
    assert not [cell for cell in [*first, *first.values()] if cell.startswith(tuple("=+-@"))]
    table = run_here(study, path).select("file", "=c", "game.seed", "solve_welfare")
    assert table.rows() == [("@edges.csv", "+2", 5, 20), ("@edges.csv", "3", 5, 30)]
