"""Writing a file so that a failure leaves the old one whole."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from contribgames.errors import InputError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path of the same name, which replaces `path` if the block succeeds."""
    given = Path(path)
    try:
        if given.is_dir():
            raise InputError(f"cannot write {given}: it is a folder")
        # A link keeps pointing at its file; a pipe or a device is written to, never replaced.
        special = given.exists() and not given.is_file()
        target = Path(os.path.realpath(given))
        if not special and not target.parent.is_dir():
            raise InputError(f"cannot write {given}: the folder {given.parent} does not exist")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {given}: it is read-only")
        with tempfile.TemporaryDirectory(
            prefix=".writing-", dir=None if special else target.parent
        ) as folder:
            temporary = Path(folder, given.name)
            yield temporary
            with temporary.open("rb+") as written:
                if special:
                    with given.open("wb") as sink:
                        shutil.copyfileobj(written, sink)
                    return
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {given}: {error.strerror or error}") from None
