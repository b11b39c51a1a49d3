"""The choices that make a run, checked before any work."""

from dataclasses import dataclass
from numbers import Integral

from contribgames.errors import InputError
from contribgames.model.concepts import Concept
from contribgames.model.tolerance import checked_tolerance
from contribgames.runtime.text import listed, suggestion

SCHEDULES = ("random", "concurrent", "round-robin")
KINDS = ("best", "better", "unilateral")
STARTS = ("none", "even", "random", "optimum")

MOST_ROUNDS = 2**62

_KIND_IN_WORDS = {
    "best": "best responses",
    "better": "better responses",
    "unilateral": "unilateral best responses",
}


@dataclass(frozen=True)
class Options:
    """`kind` is what the public calls name `moves`."""

    schedule: str
    kind: str
    seed: int
    max_rounds: int | None
    tolerance: float

    def __post_init__(self) -> None:
        check_choice("schedule", self.schedule, SCHEDULES)
        check_choice("moves", self.kind, KINDS)
        object.__setattr__(self, "seed", checked_count("seed", self.seed, 0))
        object.__setattr__(self, "tolerance", checked_tolerance(self.tolerance))
        if self.max_rounds is not None:
            object.__setattr__(self, "max_rounds", checked_count("max_rounds", self.max_rounds, 0))

    @property
    def concept(self) -> Concept:
        """What the last state is held to."""
        return "nash" if self.kind == "unilateral" else "setwise"

    @property
    def first_precision(self) -> float:
        """The check counts moves from half the tolerance up, so a run's moves go on well below that."""
        return self.tolerance / 16

    @property
    def last_round(self) -> int:
        return MOST_ROUNDS if self.max_rounds is None else min(self.max_rounds, MOST_ROUNDS)

    @property
    def method(self) -> str:
        return f"{self.schedule} {_KIND_IN_WORDS[self.kind]}"


def check_choice(option: str, chosen: object, choices: tuple[str, ...]) -> None:
    if not isinstance(chosen, str) or chosen not in choices:
        hint = suggestion(str(chosen), choices)
        raise InputError(f"{option} cannot be {chosen!r}; the choices are {listed(choices)}.{hint}")


def checked_count(option: str, count: int, least: int) -> int:
    if isinstance(count, bool) or not isinstance(count, Integral) or count < least:
        raise InputError(f"{option} must be a whole number, {least} or more, not {count!r}")
    return int(count)
