"""Damaged input gives a game or an InputError, and nothing else."""

import io
import json
import random

import pytest

import contribgames as cg
from tests.files.inputs import GAME
from tests.files.targets import SAMPLES, TARGETS, read_beside, read_game

PIECES = [
    b"",
    b"\n",
    b'"',
    b",",
    b" ",
    b"0",
    b"-1",
    b"9" * 30,
    b"[",
    b"]",
    b"<",
    b"null",
    b"\xc2\xb2",
    b"#",
    b"(",
]


def mutated(data, draw):
    for _ in range(draw.randrange(1, 4)):
        start = draw.randrange(len(data) + 1)
        other = draw.randrange(len(data) + 1)
        piece = draw.choice([draw.choice(PIECES), data[other : other + draw.randrange(12)]])
        data = data[:start] + piece + data[start + draw.randrange(4) :]
    return data


def faults(run, inputs):
    found = []
    for data in inputs:
        try:
            run(data)
        except Exception as error:
            found.append((data, error))
    return found


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("target", TARGETS)
def test_seeded_mutations(target):
    (run, seeds), draw = TARGETS[target], random.Random(target)
    assert faults(run, [mutated(draw.choice(seeds), draw) for _ in range(100)]) == []


ODD_VALUES = [
    None,
    True,
    -1,
    1.5,
    10**400,
    float("nan"),
    float("inf"),
    "",
    "x",
    [],
    [[]],
    [{}],
    {},
    {"id": []},
]


def with_one_value_replaced(value):
    yield from ODD_VALUES
    if isinstance(value, dict):
        for key in value:
            yield {other: entry for other, entry in value.items() if other != key}
            yield from (value | {key: changed} for changed in with_one_value_replaced(value[key]))
    elif isinstance(value, list) and value:
        yield from ([changed, *value[1:]] for changed in with_one_value_replaced(value[0]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sample", ["game.json", "state.json", "both.hif", "both.node-link.json"])
def test_any_value_anywhere_in_json(sample):
    documents = with_one_value_replaced(json.loads(SAMPLES[sample]))
    inputs = [json.dumps(document).encode() for document in documents]
    assert faults(read_game, inputs) + faults(read_beside, inputs) == []


def test_a_parquet_file_that_makes_polars_abort():
    data = bytearray(SAMPLES["state.parquet"])
    data[275] = 23
    with pytest.raises(cg.InputError, match="damaged"):
        cg.load_state(GAME, io.BytesIO(data))
