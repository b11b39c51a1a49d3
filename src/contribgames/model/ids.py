"""The user's names for players and projects."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any, overload


class Ids(Sequence[Hashable]):
    """Names by position, made only when somebody asks: most large games never need them."""

    def __init__(self, count: int, make: Callable[[], Sequence[Hashable]]) -> None:
        self._count = count
        self._make = make

    @classmethod
    def of(cls, names: Sequence[Hashable]) -> "Ids":
        return cls(len(names), lambda: names)

    @classmethod
    def numbered(cls, count: int, prefix: str) -> "Ids":
        """Name them prefix1, prefix2 and so on."""
        return cls(count, lambda: [f"{prefix}{number}" for number in range(1, count + 1)])

    @cached_property
    def _names(self) -> Sequence[Hashable]:
        return self._make()

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        # A table has only text, so the text "7" also finds the id 7, unless that is a name of its own.
        positions: dict[Hashable, int] = {
            str(name): position for position, name in enumerate(self._names) if not isinstance(name, str)
        }
        positions.update(zip(self._names, range(self._count), strict=True))
        return positions

    def position(self, name: Any) -> int | None:
        """Return where the name stands, or `None` for a stranger."""
        if not isinstance(name, Hashable):
            return None
        found = self._positions.get(name)
        return self._positions.get(str(name)) if found is None and isinstance(name, int) else found

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, index: int) -> Hashable: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Hashable]: ...
    def __getitem__(self, index: int | slice) -> Hashable | Sequence[Hashable]:
        return self._names[index]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._names)

    def __contains__(self, name: object) -> bool:
        return self.position(name) is not None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"[{', '.join(map(repr, self[:8]))}{', ...' if len(self) > 8 else ''}]"

    def __reduce__(self) -> tuple[Any, ...]:
        return Ids.of, (self._names,)
