"""What fuzz/fuzz.py and the seeded mutation test both run: each target, and the inputs it starts from."""

import gzip
import io
import json
from contextlib import suppress
from functools import partial

import contribgames as cg
from contribgames.files import registry
from tests.files import inputs
from tests.files.inputs import GAME, with_sheet
from tests.files.reading import meaning

SAMPLES = {path.name: path.read_bytes() for path in sorted(inputs.SAMPLES.iterdir())}


def import_readers():
    for reader in registry.READERS.values():
        reader.load()
    cg.load_state(GAME, io.BytesIO(SAMPLES["both.xlsx"]))


def read_game(data, format=None):
    for reward in (None, "weight") if b"formula" in data or b"reward" in data else ("weight*min(efforts)",):
        try:
            game = cg.load_game(io.BytesIO(data), reward=reward, format=format)
        except cg.InputError:
            continue
        if len(game.players) < 1000:
            again = cg.Game.from_dict(json.loads(json.dumps(game.to_dict(), allow_nan=False)))
            assert meaning(again) == meaning(game)


def read_beside(data):
    with suppress(cg.InputError):
        cg.load_state(GAME, io.BytesIO(data))
    with suppress(cg.InputError):
        cg.load_game(GAME, budget=io.BytesIO(data))


def read_formula(data):
    formula = data.decode(errors="replace")
    for members in (["a", "b"], ["a", "b", "c"]):
        project = {"members": members, "reward": formula, "parameters": {"w": 2, "cap": 0.5}}
        with suppress(cg.InputError):
            cg.Game.from_dict({"players": [{"id": name} for name in members], "projects": [project]})


def encoded(*texts):
    return [text.encode() for text in texts]


def samples(*names):
    return [SAMPLES[name] for name in names]


SHEET = (
    '<worksheet><row r="1"><c r="A1" t="s"><v>0</v></c><c t="inlineStr"><is><t>Target</t></is></c></row>'
    '<row><c r="A2" t="str"><f>1</f><v>a</v></c><c r="B2" t="b"><v>1</v></c><c><v>1.5E-3</v></c></row>'
    "</worksheet>"
)

TARGETS = {
    "tables": (
        read_game,
        [*encoded(*inputs.SPELLINGS, inputs.TABLE, "player,team\na,b\n"), SAMPLES["game.csv"]],
    ),
    "hyperedges": (partial(read_game, format="hyperedges"), encoded("1,2,3\n2\n", '# a\n"a b" c\n')),
    "gml": (read_game, encoded(inputs.GML)),
    "xml": (
        read_game,
        encoded(inputs.GRAPHML, inputs.GEXF, f"<graphml><graph>{inputs.HYPEREDGES}</graph></graphml>")
        + samples("both.graphml", "both.gexf"),
    ),
    "pajek": (
        read_game,
        encoded(
            inputs.VERTICES + "*Arcs\n1 2 1.5 c Red\n*Edgeslist\n3 2 1\n",
            "*Network n\n*Vertices 3 1\n*Matrix\n1.5 2\n*Partition p\n*Vertices 3\n1\n",
        ),
    ),
    "numbered": (
        read_game,
        encoded(
            inputs.BANNER + "% 3 3 2\n3 3 2\n2 1 1.5\n3 2 2\n",
            "%%MatrixMarket matrix array real symmetric\n2 2\n0\n1.5\n0\n",
            "% sym posweighted\n% 2 3 3\n1 2\t1.5 1100\n2 3\t2 1200\n",
            "% bip unweighted\n1 1\n",
        ),
    ),
    "json": (read_game, samples("game.json", "both.hif", "both.node-link.json")),
    "sheet": (lambda data: read_game(with_sheet(data)), encoded(SHEET)),
    "packed": (read_game, [SAMPLES["both.xlsx"], gzip.compress(SAMPLES["game.csv"], mtime=0)]),
    "beside": (
        read_beside,
        [*samples("state.csv", "state.json", "both.gexf"), b"id,budget\nZo\xeb,1\n<Cy>,2\n"],
    ),
    "formulas": (
        read_formula,
        encoded(
            "3xy",
            "w*sqrt(min(x,y))",
            "x^3+y**3+2*x*y/1e3",
            "`w`*log(1+min(min(efforts), cap))-exp(-sum(efforts))",
        ),
    ),
}
