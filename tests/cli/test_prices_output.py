"""`prices -o`, whose result has several states."""

import pytest

import contribgames as cg
from contribgames.cli import main


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "parquet", "gexf", "hif"])
def test_the_worst_equilibrium_reads_back(tmp_path, capsys, suffix):
    path = str(tmp_path / f"prices.{suffix}")
    assert main(["prices", "example:product-path", "-o", path]) == 0
    assert main(["check", "example:product-path", path]) == 0
    assert "worst equilibrium found" in capsys.readouterr().err
    assert cg.load_state(cg.example("product-path"), path).welfare == pytest.approx(2.2)


def test_no_table_is_written_without_an_equilibrium(tmp_path):
    assert main(["prices", "example:linear-triangle", "-o", str(tmp_path / "prices.csv")]) == 1
    assert not list(tmp_path.iterdir())
