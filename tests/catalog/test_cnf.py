import gzip

import pytest

import contribgames as cg
from contribgames.catalog.hardness.cnf import parse_model

PLAIN = "c a comment\np cnf 4 2\n1 -2 3 0\n-1 2 -3 0\n"

SAVED = {
    "plain": PLAIN.encode(),
    "satlib": b"c\np cnf 4  2 \n 1 -2 3 0\n-1 2 -3 0\n%\n0\n\n",
    "clauses across lines": b"p cnf 4 2\n1 -2\nc between\n3 0 -1\t2 -3 0",
    "no last zero": b"p cnf 4 2\n1 -2 3 0\n-1 2 -3\n",
    "windows": PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
    "bare returns": PLAIN.replace("\n", "\r").encode(),
    "utf-16": PLAIN.encode("utf-16"),
    "latin comment": "c caf\xe9\n".encode("latin-1") + PLAIN.encode(),
    "gzip": gzip.compress(PLAIN.encode()),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_formula_means_the_same_however_it_was_saved(tmp_path, way):
    (tmp_path / "f.cnf").write_bytes(SAVED[way])
    made = cg.reduction(tmp_path / "f.cnf")
    assert (made.variables, made.clauses) == (4, ((1, -2, 3), (-1, 2, -3)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "f.cnf"),
        ("c only a comment\n", "expected the DIMACS header"),
        ("1 2 0\n", "line 1: expected the DIMACS header"),
        ("p wcnf 2 1\n5 1 2 0\n", "line 1: expected the DIMACS header"),
        ("p cnf 2 1\n1 3 0\n", "line 2: 3 is beyond the header's 2 variables"),
        ("p cnf 2 1\n1 x 0\n", "line 2: expected a literal"),
        ("p cnf 2 2\n1 2 0\n", "promises 2 clauses, not 1"),
        ("p cnf 2 1\n1 0\n2 0\n", "promises 1 clause, not 2"),
        ("p cnf 20 2\n1 2 0\n3 1", "cut short"),
        ("p cnf 20 2\n1 2 0\n3\n", "cut short"),
        ("p cnf 1000000000000 1\n1 0\n", "the limit is 1,000,000"),
    ],
)
def test_a_bad_file_names_its_fault(tmp_path, text, message):
    (tmp_path / "f.cnf").write_text(text)
    with pytest.raises(cg.InputError, match=message):
        cg.reduction(tmp_path / "f.cnf")


def test_a_missing_file_is_bad_input(tmp_path):
    with pytest.raises(cg.InputError, match="absent"):
        cg.reduction(tmp_path / "absent.cnf")


@pytest.mark.parametrize(
    "text", ["1 -2 3", "1,-2,3", "SAT\n1 -2 3 0\n", "c hi\ns SATISFIABLE\nv 1 -2\nv 3 0\n"]
)
def test_a_model_is_read_as_solvers_print_it(text):
    assert parse_model(text, "model") == [1, -2, 3]
