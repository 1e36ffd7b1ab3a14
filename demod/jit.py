"""How a kernel is declared. Importing this, or the kernels, does not load numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# A bare literal is a float64 to numba and would halve the width of a vector loop.
f32 = cast(Callable[[Any], float], np.float32)
# An index of this type is not checked for counting from the end.
unsigned = cast(Callable[[Any], int], np.uint64)


class Kernel:
    """Stands for a function until `native/compiling.py` gives it to numba."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.on_its_own: Any = None

    def __call__(self, *arguments: Any) -> Any:
        """For tests. The receiver calls only the entry points, through `native/kernels.py`."""
        from demod.native.compiling import on_its_own

        self.on_its_own = self.on_its_own or on_its_own(self.function)
        return self.on_its_own(*arguments)


def kernel(function: Function) -> Function:
    """It may not allocate, or touch a Python object."""
    return cast(Function, Kernel(function))
