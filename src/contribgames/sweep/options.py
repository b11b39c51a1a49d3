"""What a study passes to its measures: some top-level keys, and the table [simulate]."""

from collections.abc import Callable
from typing import Any

from contribgames.errors import InputError
from contribgames.model.concepts import checked_concept
from contribgames.model.tolerance import checked_tolerance
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.text import listed
from contribgames.sweep.keys import Settings, check_keys, combinations, prefixed, section, values_of

DEFAULT_TIME_LIMIT = 60

SHARED_OPTIONS: dict[str, Callable[[Any], object]] = {
    "concept": checked_concept,
    "tolerance": checked_tolerance,
    "time_limit": Deadline.after,
}
_OF_DYNAMICS = ("schedule", "moves", "start", "max_rounds")

OPTIONS_OF = {
    "solve": tuple(SHARED_OPTIONS),
    "optimum": ("time_limit",),
    "prices": tuple(SHARED_OPTIONS),
    "simulate": ("tolerance", "time_limit", *_OF_DYNAMICS),
}


def read_options(document: Settings, measures: tuple[str, ...]) -> list[Settings]:
    shared = {key: document[key] for key in SHARED_OPTIONS if key in document}
    for key, written in shared.items():
        if not any(key in OPTIONS_OF[measure] for measure in measures):
            raise InputError(f"{key} has no effect on {listed(measures)}; remove it, or measure solve")
        for value in values_of(key, written):
            with prefixed(f"{key}: "):
                SHARED_OPTIONS[key](value)
    table = section(document, "simulate")
    if table and "simulate" not in measures:
        raise InputError('simulate has no effect unless measure lists "simulate"')
    with prefixed("simulate."):
        check_keys(table, _OF_DYNAMICS, "of [simulate]")
        for key, written in table.items():
            for value in values_of(key, written):
                _check_dynamics(key, value)
    return combinations(shared | {key: table[key] for key in _OF_DYNAMICS if key in table})


def _check_dynamics(key: str, value: Any) -> None:
    from contribgames.dynamics.options import KINDS, SCHEDULES, STARTS, check_choice, checked_count

    if key == "max_rounds":
        checked_count(key, value, 0)
    else:
        check_choice(key, value, {"schedule": SCHEDULES, "moves": KINDS, "start": STARTS}[key])
