"""Damaged input gives a game or an InputError, and nothing else."""

import random

import pytest

from tests.files.targets import TARGETS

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
