"""The table [network] of a study: models with their settings, or files."""

from collections.abc import Iterator
from pathlib import Path

from contribgames.catalog.generators.models import blueprint, settings_of
from contribgames.errors import InputError
from contribgames.files.options import Options
from contribgames.runtime.text import listed
from contribgames.sweep.keys import Settings, check_keys, combinations, prefixed, values_of
from contribgames.sweep.stored import READING_OPTIONS, StoredNetwork, read_network


def read_networks(table: Settings, folder: Path) -> tuple[list[Settings], dict[str, StoredNetwork]]:
    """Return the settings of each network, and the contents of the files among them."""
    if "model" in table and "file" in table:
        raise InputError("model and network.file exclude each other; give only one of them")
    if "model" in table:
        return list(_generated(table)), {}
    if "file" not in table:
        raise InputError(
            'model is missing; under [network], write model = "erdos-renyi" or file = "edges.csv"'
        )
    check_keys(table, ["file", *READING_OPTIONS], "for a file")
    options = _reading_options({key: value for key, value in table.items() if key != "file"})
    files = {}
    for name in values_of("file", table["file"]):
        if not isinstance(name, str) or name in ("", "-"):
            raise InputError(f"file must be the name of a file, not {name!r}")
        with prefixed("file: "):
            files[name] = read_network(name, folder, options)
    return [{"file": name} for name in files], files


def _reading_options(table: Settings) -> Options:
    for key, value in table.items():
        several = key == "project_column" and isinstance(value, list)
        if not all(isinstance(one, int | str) for one in (value if several else [value])):
            raise InputError(f"{key} says how to read the file, and cannot be {value!r}")
        with prefixed(f"{key}: "):
            Options(**{key: value})
    with prefixed("file: "):
        return Options(**table)


def _generated(table: Settings) -> Iterator[Settings]:
    """A model takes only the settings that it has, so that `degree` does not run a cycle twice."""
    models = values_of("model", table["model"])
    known = dict.fromkeys(key for model in models for key in settings_of(model))
    check_keys(table, ["model", *known], f"for {listed(models)}")
    for model in models:
        for settings in combinations({key: table[key] for key in settings_of(model) if key in table}):
            blueprint(model, settings)
            yield {"model": model, **settings}
