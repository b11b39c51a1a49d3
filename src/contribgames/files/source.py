"""A file's content, unpacked and decoded once for whichever reader takes it."""

import importlib
import io
import json
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from contribgames.errors import InputError
from contribgames.files import limits
from contribgames.files.decoding import decoded
from contribgames.files.options import ReadOptions
from contribgames.model.construction.values import shown
from contribgames.runtime.text import suggestion

_PACKINGS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9]1AY&SY", "lzma": rb"\xfd7zXZ\x00"}


@dataclass
class Source:
    name: str
    data: bytes
    options: ReadOptions
    notes: list[str] = field(default_factory=list)

    @property
    def suffix(self) -> str:
        stem, suffix = os.path.splitext(self.name.lower())
        return os.path.splitext(stem)[1] if suffix in (".gz", ".bz2", ".xz") else suffix

    @cached_property
    def text(self) -> str:
        text = decoded(self.data, self.options.encoding, self.notes)
        if not text or text.isspace():
            raise InputError("the file is empty")
        return text

    @cached_property
    def lined_text(self) -> str:
        """The text of a format that is read line by line."""
        text, start = self.text, 0
        while len(text) - start > limits.LONGEST_LINE:
            end = text.rfind("\n", start, start + limits.LONGEST_LINE + 1)
            if end < 0:
                line = text.count("\n", 0, start) + 1
                raise InputError(
                    f"line {line}: it is longer than the limit of {limits.LONGEST_LINE:,} characters"
                )
            start = end + 1
        return text

    @cached_property
    def document(self) -> Any:
        try:
            return json.loads(self.text, object_pairs_hook=_object)
        except json.JSONDecodeError as error:
            cut = error.pos >= len(self.text.rstrip()) or error.msg.startswith("Unterminated")
            cause = "it ends too early, so it seems cut off" if cut else error.msg.lower()
            raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from None
        except InputError:
            raise
        except ValueError:
            raise InputError("it has a number with thousands of digits") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        for key, value in pairs:
            if value is not found[key] and value != found[key]:
                raise InputError(f"a JSON object has the key {shown(key)} twice, with different values")
    return found


def is_file(source: Any) -> bool:
    return isinstance(source, str | os.PathLike | io.IOBase) or callable(getattr(type(source), "read", None))


def name_of(source: Any) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fsdecode(source)
    name = getattr(source, "name", None) if is_file(source) else f"the {type(source).__name__}"
    return name if isinstance(name, str) else "the input"


@contextmanager
def naming(name: str | None) -> Iterator[None]:
    """Put the file's name before every complaint about it."""
    try:
        try:
            yield
        except RecursionError:
            raise limits.too_deep() from None
        except MemoryError:
            raise InputError("there is not enough memory to read it") from None
    except InputError as error:
        if name is None or str(error).startswith((f"{name},", f"{name}:")):
            raise
        raise type(error)(f"{name}{',' if str(error).startswith('line ') else ':'} {error}") from None


def opened(source: Any, options: ReadOptions) -> Source:
    """Read a path, "-" for standard input, or an open file."""
    try:
        if not isinstance(source, str | os.PathLike):
            data = _read_all(source, options)
        elif source == "-":
            data = _read_all(getattr(sys.stdin, "buffer", sys.stdin) or io.BytesIO(), options)
        else:
            data = _contents(Path(os.path.expanduser(source)), options)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}") from None
    return Source(name_of(source), _unpacked(data, options), options)


def _contents(path: Path, options: ReadOptions) -> bytes:
    if path.is_dir():
        raise InputError("it is a folder, not a file")
    if not path.exists():
        nearby = os.listdir(path.parent)[:2000] if path.parent.is_dir() else []
        raise InputError(f"there is no such file.{suggestion(path.name, nearby)}")
    if path.stat().st_size > limits.MOST_BYTES:
        raise limits.too_large(limits.MOST_BYTES)
    with path.open("rb") as stream:
        return _read_all(stream, options)


def _read_all(stream: IO[Any], options: ReadOptions, packed: IO[bytes] | None = None) -> bytes:
    parts, size = [], 0
    while part := stream.read(2**22):
        if isinstance(part, str):
            part, options.encoding = part.encode(), "utf-8"
        parts.append(part)
        size += len(part)
        limit = limits.MOST_BYTES if packed is None else limits.unpacked_limit(packed.tell())
        if size > limit:
            raise limits.too_large(limit)
    return b"".join(parts)


def _unpacked(data: bytes, options: ReadOptions) -> bytes:
    packing = next((name for name, magic in _PACKINGS.items() if re.match(magic, data)), None)
    if packing is None:
        return data
    module, packed = importlib.import_module(packing), io.BytesIO(data)
    try:
        with module.open(packed) as stream:
            return _read_all(stream, options, packed)
    except EOFError:
        raise InputError("the packed data ends too early, so the file is cut off") from None
    except (OSError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        raise InputError(f"the packed data is damaged: {error}") from None
