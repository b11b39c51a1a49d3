"""Fuzzes the readers and the formula parser: any outcome but a game or an InputError is a fault.

    python fuzz/fuzz.py TARGET [FOLDER] [-max_total_time=60]

TARGET is one of `TARGETS` in tests/files/targets.py. The folder keeps the corpus between runs; it is
first filled with the samples of the tests. An input that fails belongs in tests/files/test_fuzzed.py.
"""

import sys
import tempfile
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parents[1]))

with atheris.instrument_imports(include=["contribgames"]):
    from tests.files import targets

    targets.import_readers()


def main() -> None:
    name, *rest = sys.argv[1:] or [""]
    if name not in targets.TARGETS:
        sys.exit(f"{__doc__}\nTargets: {', '.join(targets.TARGETS)}")
    flags = [word for word in rest if word.startswith("-")]
    corpus = Path(next((word for word in rest if word not in flags), None) or tempfile.mkdtemp())
    corpus.mkdir(parents=True, exist_ok=True)
    run, seeds = targets.TARGETS[name]
    for number, seed in enumerate(seeds):
        (corpus / f"seed{number}").write_bytes(seed)
    defaults = ["-max_len=2000", "-timeout=20", "-rss_limit_mb=3000", f"-artifact_prefix={corpus}/"]
    atheris.Setup([sys.argv[0], str(corpus), *defaults, *flags], run)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
