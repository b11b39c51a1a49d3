"""CSV, TSV and Parquet."""

import re
from typing import IO, Any

from contribgames.files.tables.names import escape, tidy
from contribgames.files.writers.request import WriteRequest
from contribgames.model.construction.documents import STAMP
from contribgames.model.export.methods import are_whole, polars_frame
from contribgames.runtime.forks import polars_may_hang

_NEEDS_QUOTES = re.compile(r'^[#%*]|[",;|\t\r\n{]')


def write_delimited(request: WriteRequest, stream: IO[bytes]) -> None:
    request.check_ids(lambda name: tidy(str(name).replace("\0", "")), may_be_empty=False)
    columns, delimiter = request.columns(request.table), "\t" if request.format == "tsv" else ","
    cells = [
        map(_text, values) if isinstance(values, list) else map(_number, values.tolist())
        for values in columns.values()
    ]
    lines = [delimiter.join(map(_text, columns)), *map(delimiter.join, zip(*cells, strict=True))]
    stream.write(("\n".join(lines) + "\n").encode())


def _text(value: Any) -> str:
    text = "" if value is None else escape(str(value).replace("\0", "").strip())
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _number(value: float) -> str:
    return "" if value != value else repr(value).removesuffix(".0")


def write_parquet(request: WriteRequest, stream: IO[bytes]) -> None:
    sides = (request.view.player_ids, request.view.project_ids) if request.has_game else ()
    whole = {name for ids in sides if are_whole(list(ids)) for name in ids}
    request.check_ids(lambda name: name if name in whole else tidy(str(name)), may_be_empty=False)
    frame, metadata = polars_frame(request.columns(request.table)), {"format": STAMP}
    if not polars_may_hang():
        frame.write_parquet(stream, metadata=metadata)
        return
    from contribgames.files.tables.polars_process import encoded, in_own_process, lists_of

    failure = "Polars could not write the Parquet file"
    stream.write(in_own_process(encoded, lists_of(frame), dict(frame.schema), metadata, failure=failure))
