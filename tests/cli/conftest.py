import json
import shlex
from typing import NamedTuple

import pytest

from contribgames.cli import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Run a command line in this process, in a folder that holds edges.csv: a path with weights 2, 3, 2."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "edges.csv").write_text("source,target,weight\na,b,2\nb,c,3\nc,d,2\n")

    def run(line):
        code = main(shlex.split(line))
        return Outcome(code, *capfd.readouterr())

    return run
