"""Work for Polars in a process of its own, which imports little more than this module.

Polars aborts the whole process on some damaged files, and can hang in one that was forked.
"""

import contextlib
import io
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any

import polars as pl

from contribgames.errors import InputError

Lists = dict[str, list[Any]]

_SECONDS_TO_PACK_A_PLAN = 10
_CALL = """
import pickle, sys
sys.path[:] = sys.argv[1:]
function, arguments = pickle.load(sys.stdin.buffer)
with open(sys.stdout.fileno(), "wb") as answer:
    pickle.dump(function(*arguments), answer)
"""


def in_own_process(function: Callable[..., Any], *arguments: Any, failure: str) -> Any:
    """Call a function of this module; `failure` is the message if that does not end well."""
    command = [sys.executable, "-c", _CALL, *sys.path]
    done = subprocess.run(
        command, input=pickle.dumps((function, arguments)), capture_output=True, check=False
    )
    if done.returncode:
        raise InputError(failure)
    return pickle.loads(done.stdout)


def collected(frame: pl.LazyFrame) -> Lists:
    """Run a lazy frame's plan elsewhere. Packing a plan that holds a large frame may itself never end."""
    plans: list[bytes] = []

    def pack() -> None:
        with contextlib.suppress(Exception):
            plans.append(pickle.dumps(frame))

    packing = threading.Thread(target=pack, daemon=True)
    packing.start()
    packing.join(_SECONDS_TO_PACK_A_PLAN)
    failure = "it cannot be collected in a forked process; collect it before the fork"
    if not plans:
        raise InputError(failure)
    lists: Lists = in_own_process(_lists_of_plan, plans[0], failure=failure)
    return lists


def _lists_of_plan(plan: bytes) -> Lists:
    return lists_of(pickle.loads(plan))


def decoded(parquet: bytes, most_cells: int, as_lists: bool) -> bytes | Lists | None:
    """Return the table as lists or in Arrow's format, or `None` if it is too large."""
    table = pl.scan_parquet(io.BytesIO(parquet))
    if table.select(pl.len()).collect().item() * len(table.collect_schema()) > most_cells:
        return None
    return lists_of(table) if as_lists else table.collect().write_ipc(None).getvalue()


def encoded(columns: Lists, schema: Any, metadata: dict[str, str]) -> bytes:
    parquet = io.BytesIO()
    pl.DataFrame(columns, schema).write_parquet(parquet, metadata=metadata)
    return parquet.getvalue()


def lists_of(frame: pl.DataFrame | pl.LazyFrame) -> Lists:
    table = frame.collect() if isinstance(frame, pl.LazyFrame) else frame
    return {series.name: list_of(series) for series in table.get_columns()}


def list_of(series: pl.Series) -> list[Any]:
    values = series.to_list()
    if getattr(series.dtype, "time_unit", None) != "ns" and series.dtype != pl.Time:
        return values
    # Python's times end at the microsecond, which would make one id of two.
    ticks = zip(values, series.to_physical().to_list(), strict=True)
    return [f"{value} +{tick % 1000}ns" if tick and tick % 1000 else value for value, tick in ticks]
