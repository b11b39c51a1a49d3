"""CSV and TSV."""

import re
from typing import IO, Any

from contribgames.files.tables.names import escape, tidy
from contribgames.files.writers.job import Job

_NEEDS_QUOTES = re.compile(r'^[#%*]|[",;|\t\r\n{]')


def write(job: Job, stream: IO[bytes]) -> None:
    job.check_ids(lambda name: tidy(str(name).replace("\0", "")), may_be_empty=False)
    columns, delimiter = job.columns(job.table), "\t" if job.format == "tsv" else ","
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
