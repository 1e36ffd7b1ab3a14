"""A record is declared once, as a protocol. mypy checks its fields, and numba gets a dtype."""

from collections.abc import Iterator
from typing import Annotated, Any, Protocol, TypeVar, get_type_hints, overload

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Ints = NDArray[np.integer[Any]]
Doubles = NDArray[np.float64]
F32 = Annotated[float, "f4"]
F64 = Annotated[float, "f8"]
I32 = Annotated[int, "i4"]
I64 = Annotated[int, "i8"]
Kind = TypeVar("Kind")


class Records(Protocol[Kind]):
    """A structured array, as a kernel sees it."""

    @overload
    def __getitem__(self, index: int, /) -> Kind: ...
    @overload
    def __getitem__(self, index: slice, /) -> "Records[Kind]": ...
    def __setitem__(self, index: int, record: Kind, /) -> None: ...
    def __iter__(self) -> Iterator[Kind]: ...
    def __len__(self) -> int: ...


def dtype_of(record: type) -> np.dtype[np.void]:
    """A field is another record, or is annotated with its type code and its shape."""
    fields = [
        (name, *hint.__metadata__) if hasattr(hint, "__metadata__") else (name, dtype_of(hint))
        for name, hint in get_type_hints(record, include_extras=True).items()
    ]
    return np.dtype(fields, align=True)
