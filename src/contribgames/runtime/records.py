"""Typed records for kernels: one declaration gives NumPy its dtype and mypy its fields."""

from typing import Annotated, Any, ClassVar, Protocol, SupportsIndex, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

Int32: TypeAlias = Annotated[int, np.int32]


class Record:
    """Subclass it, and annotate fields as `float`, `int`, `Int32` or a NumPy scalar type.

    The class is never instantiated. An entry of `new_records` is a view into the array, whose fields are
    attributes both in a compiled kernel and in plain Python.
    """

    dtype: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        fields = [
            (name, *getattr(kind, "__metadata__", [kind])) for name, kind in cls.__annotations__.items()
        ]
        if hidden := [name for name, _ in fields if hasattr(np.record, name)]:
            raise TypeError(f"in uncompiled kernels, NumPy's own attributes would hide the fields {hidden}")
        cls.dtype = np.dtype((np.record, np.dtype(fields, align=True)))


Kind = TypeVar("Kind", bound=Record)


class Records(Protocol[Kind]):
    """An array of records, as a kernel sees it. `columns` gives NumPy's view of it."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: SupportsIndex | tuple[SupportsIndex, ...]) -> Kind: ...
    def __setitem__(self, index: SupportsIndex | tuple[SupportsIndex, ...], record: Kind) -> None: ...


def new_records(kind: type[Kind], shape: int | tuple[int, ...], **fields: ArrayLike) -> Records[Kind]:
    """Return records whose fields are 0 unless given."""
    records = np.zeros(shape, kind.dtype)
    for name, values in fields.items():
        records[name] = values
    return cast(Records[Kind], records)


def columns(records: Records[Kind]) -> NDArray[np.void]:
    """Return the same array, typed for slices and for whole columns by name."""
    return cast(NDArray[np.void], records)
