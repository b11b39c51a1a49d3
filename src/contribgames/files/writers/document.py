"""JSON: a game file, a state or a result."""

import json
from collections.abc import Hashable
from typing import IO, Any

from contribgames.errors import InputError
from contribgames.files.states import RESULT_FORMAT, STATE_FORMAT
from contribgames.files.writers.job import Job
from contribgames.model.construction.documents import VERSION
from contribgames.model.export.view import View
from contribgames.model.game import Game
from contribgames.model.state import State


def write(job: Job, stream: IO[bytes]) -> None:
    thing = job.thing
    if isinstance(thing, View):
        raise InputError("a game file needs rewards; give --reward, or use the format node-link or hif")
    if isinstance(thing, Game | State):
        job.check_ids(json_id)
    dump(_document(thing), stream)


def _document(thing: Any) -> dict[str, Any]:
    if isinstance(thing, Game):
        return thing.to_dict()
    if isinstance(thing, State):
        return {"format": STATE_FORMAT, "version": VERSION, "state": thing.to_records()}
    document = {
        "format": RESULT_FORMAT,
        "version": VERSION,
        "kind": type(thing).__name__.lower(),
        **thing.to_dict(),
    }
    # A verdict's own JSON has no state, and that of a deviation has only the movers' rows.
    if isinstance(getattr(thing, "state", None), State) and ("state" not in document or "after" in document):
        document["state"] = thing.state.to_records()
    return document


def json_id(name: Hashable) -> Hashable:
    if isinstance(name, tuple):
        return tuple(map(json_id, name))
    return name if isinstance(name, str | int | float) else str(name)


def dump(document: dict[str, Any], stream: IO[bytes]) -> None:
    """Write one entry of each list to a line, which keeps a large file readable and comparable."""
    encoder = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=str)

    def encode(value: Any) -> str:
        try:
            return encoder.encode(value)
        except TypeError:
            return encoder.encode(_with_text_keys(value))

    def written(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]"
        return encode(value)

    body = ",\n ".join(f"{encode(key)}: {written(value)}" for key, value in document.items())
    # A lone surrogate becomes the escape that JSON has for it.
    stream.write(f"{{\n {body}\n}}\n".encode(errors="backslashreplace"))


def _with_text_keys(value: Any) -> Any:
    """Utilities are keyed by player, and a player may be a tuple."""
    if isinstance(value, dict):
        return {str(key): _with_text_keys(entry) for key, entry in value.items()}
    return list(map(_with_text_keys, value)) if isinstance(value, list) else value
