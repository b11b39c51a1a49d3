"""The manual's table of results is complete, and names tests and calls that exist."""

import ast
import re
from pathlib import Path

import pytest

import contribgames as cg
from contribgames.model import citations

TESTS = Path(__file__).parents[1]
PAGE = (TESTS.parent / "docs" / "theory.md").read_text(encoding="utf-8")
ROWS = [line for line in PAGE.splitlines() if re.match(r"\| \w+ \d", line)]

# The paper numbers results and definitions in one series for each section.
LAST_NUMBER = {2: 13, 3: 2, 4: 11, 5: 3, 6: 1, 7: 4, 8: 5}
DEFINITIONS = {"2.1", "2.2", "7.1"}


def test_every_numbered_result_has_a_row():
    results = PAGE.partition("## Corrections")[0]
    listed = re.findall(r"^\| (?:Theorem|Corollary|Claim|Lemma|Example) (\S+) \|", results, re.MULTILINE)
    numbers = [f"{section}.{n}" for section, last in LAST_NUMBER.items() for n in range(1, last + 1)]
    assert listed == [number for number in numbers if number not in DEFINITIONS]
    assert all(re.search(rf"\n\| {name}[ ,]", results) for name in citations._NUMBERS.values())


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row.split("|")[1].strip())
def test_a_row_names_tests_and_calls_that_exist(row):
    named = re.findall(r"`([\w/]+\.py)::(\w+)`", row)
    assert named
    for file, test in named:
        module = ast.parse((TESTS / file).read_text(encoding="utf-8"))
        assert test in {node.name for node in module.body if isinstance(node, ast.FunctionDef)}
    for code in re.findall(r"`([^`]+)`", row):
        assert set(re.findall(r"(\w+)\(", code)) <= set(cg.__all__)
        assert set(re.findall(r'example\("([^"]+)"', code)) <= set(cg.examples())


def test_the_catalogue_page_lists_every_example():
    page = (TESTS.parent / "docs" / "catalogue.md").read_text(encoding="utf-8")
    table = page.partition("## From a SAT")[0]
    for entry in cg.examples().values():
        (row,) = (line for line in table.splitlines() if line.startswith(f"| `{entry.name}` |"))
        assert all(f"`{name}`" in row for name in [*entry.parameters, *entry.states])
