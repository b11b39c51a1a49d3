"""A large table means the same as a small one, and a hostile file is refused within little memory."""

import gzip
import random
import subprocess
import sys

import pytest
from openpyxl.utils import get_column_letter

import contribgames as cg
from contribgames.files.tables import delimited, polars_table
from tests.files.inputs import with_sheet
from tests.files.reading import load

ODD_CELLS = [
    "",
    " ",
    '""',
    '"a,b"',
    '"q""q"',
    '" p "',
    'x"y',
    '"open',
    "#",
    "#tag",
    "%",
    "1,5",
    '"1,5"',
    "NA",
]
ODD_CELLS += [
    "\u00a0z",
    "z\x1c",
    "é",
    "e\u0301",
    "'=1",
    "1e",
    "1e999",
    "+.5",
    "1_0",
    "0x1",
    "nan",
    "a b",
    "\t",
    "5.",
]


def outcome(text):
    try:
        game = load(text)
    except cg.InputError as error:
        return str(error)
    return game.to_dict(), game.notes


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " ", "  "])
def test_polars_and_python_agree(delimiter, monkeypatch):
    draw, taken, extended = random.Random(delimiter), [], polars_table.extended
    monkeypatch.setattr(polars_table, "extended", lambda *args: taken.append(extended(*args)) or taken[-1])
    monkeypatch.setattr(delimited, "HEAD", 5)
    for odd in ODD_CELLS:
        for column in range(3):
            rows = [[f"p{draw.randrange(9)}", f"p{draw.randrange(9)}", str(draw.random())] for _ in range(12)]
            rows[draw.randrange(5, 12)][column] = odd
            lines = [
                *["# remark", "from to weight".replace(" ", delimiter)][column:],
                *map(delimiter.join, rows),
            ]
            for _ in range(draw.randrange(3)):
                lines.insert(draw.randrange(6, 14), draw.choice(["", " ", "# remark", "%", "#tight"]))
            text = "\n".join(lines) + draw.choice(["", "\n", "\n\n"])
            monkeypatch.setattr(delimited, "LARGE", 10**9)
            small = outcome(text)
            monkeypatch.setattr(delimited, "LARGE", 0)
            assert outcome(text) == small, text
    assert sum(columns is not None for columns in taken) > len(ODD_CELLS)


def run(script, *arguments):
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_a_small_file_loads_no_large_library(tmp_path):
    (tmp_path / "edges.csv").write_text("a,b,1\n")
    script = (
        "import sys, contribgames as cg; cg.load_game(sys.argv[1], reward='weight*x*y');"
        "print({'polars', 'pandas', 'networkx', 'scipy', 'numba', 'xlsxwriter'} & set(sys.modules))"
    )
    assert run(script, tmp_path / "edges.csv") == ["set()"]


def hostile_files():
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    diagonal = "".join(f'<c r="{get_column_letter(n)}{n}"><v>1</v></c>' for n in range(1, 16_000))
    return [
        (gzip.compress(b"0" * 2**24) * 600, "limit"),
        (with_sheet(b" " * 2**26), "limit"),
        (with_sheet(f"<sheet>{diagonal}</sheet>"), "limit"),
        (b"a,b\n" + b"c" * (2**24 + 1), "line 2: it is longer than the limit"),
        (b"a,b\n" * 50_000 + b"," * 40_000 + b"\n", "limit"),
        (b"a," * 10**6, "limit"),
        (b"*Vertices 1000000000000\n*Edges\n", "limit"),
        (b"*Vertices 1000000\n*Matrix\n1\n", "cut off"),
        (b"%%MatrixMarket matrix coordinate real general\n1000000000000 1000000000000 1\n1 1 1\n", "limit"),
        (b"%%MatrixMarket matrix array real general\n1000000 1000000\n1\n", "cut off"),
        (b"% sym unweighted\n% 1 1000000000000 1000000000000\n1 2\n", "limit"),
        (b"*Vertices 1\n*Edges\n" + b'"a ' * 10**5, "two vertices"),
        (b"[" * 10**6, "limit"),
        (b"graph [ " * 10**5, "limit"),
        (b"<graphml>" * 10**5, "limit"),
        (f'<!DOCTYPE g [<!ENTITY e0 "ha">{entities}]><graphml>&e10;</graphml>'.encode(), "entities"),
        (b'<!DOCTYPE g [<!ENTITY e SYSTEM "secret.txt">]><gexf>&e;</gexf>', "entities"),
        (gzip.compress(b"a,b\n" * 1000)[:-9], "cut off"),
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="needs limits on a process")
def test_hostile_files_are_refused_under_a_cap(tmp_path):
    files = hostile_files()
    for number, (data, _) in enumerate(files):
        (tmp_path / str(number)).write_bytes(data)
    script = """
import resource, sys, contribgames as cg
cg.load_game
held = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (held + 2**28,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
for path in sys.argv[1:]:
    try:
        print(cg.load_game(path, reward="x*y"))
    except cg.InputError as error:
        print(error)
"""
    messages = run(script, *(tmp_path / str(number) for number in range(len(files))))
    for message, (_, cause) in zip(messages, files, strict=True):
        assert cause in message.removeprefix(str(tmp_path))
