"""Copies and fingerprints that follow from a dataclass's fields, so that a new field is never left out."""

import dataclasses
from collections.abc import Hashable, Mapping
from typing import Any, Self

import numpy as np

from contribgames.runtime.arrays import Ints, frozen


def per(axis: str | None, dtype: type | None = None) -> dict[str, Any]:
    """Return the metadata of a field that has an entry for each "player", "project" or "membership".

    With the axis `None`, all copies share the field.
    """
    return {"axis": axis, "dtype": dtype}


@dataclasses.dataclass(frozen=True, eq=False)
class ArrayFields:
    """The base of a dataclass whose arrays are read-only, also after pickling, as kernels expect."""

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            if isinstance(value := getattr(self, field.name), np.ndarray):
                object.__setattr__(
                    self, field.name, frozen(value, field.metadata.get("dtype") or value.dtype)
                )

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        return type(self), tuple(getattr(self, field.name) for field in dataclasses.fields(self))

    def subset(self, indices: Mapping[str, Ints], **replaced: Any) -> Self:
        """Keep these `indices` along each axis. A field that declares no axis must be `replaced`."""
        for field in dataclasses.fields(self):
            if field.name not in replaced:
                value, axis = getattr(self, field.name), field.metadata["axis"]
                replaced[field.name] = value if axis is None or value is None else value[indices[axis]]
        return type(self)(**replaced)


def fingerprint(value: Any) -> Hashable:
    """Return a key that two values share only if all their fields are equal."""
    if isinstance(value, ArrayFields):
        return tuple(fingerprint(getattr(value, field.name)) for field in dataclasses.fields(value))
    return (value.shape, value.tobytes()) if isinstance(value, np.ndarray) else value
