"""How the kernels are compiled and cached."""

import contextlib
import hashlib
from collections.abc import Callable
from importlib import resources
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])
Floats = NDArray[np.float32]
Ints = NDArray[np.integer[Any]]
Record = Any  # one element of a structured array; numba gives its fields as attributes
Records = Any

# A bare literal is a float64 to numba and would halve the width of a vector loop.
f32 = cast(Callable[[Any], float], np.float32)

# Kernels never allocate, so reference counting (_nrt) is left out of every call and slice.
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy", "_nrt": False}


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A cache that may be damaged or unwritable without stopping a start."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # numba watches only the entry point's own file, and would miss a change in a callee.
        self._cache_file._source_stamp = _digest_of_sources()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        compiled = None
        try:
            # numba's own method first imports its whole library, which only compiling needs.
            compiled = self._load_overload(sig, target_context)
        except Exception:  # unpickling a cut file can raise nearly anything
            with contextlib.suppress(OSError):
                self.flush()
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


def _digest_of_sources() -> bytes:
    sources = sorted(resources.files(__package__).iterdir(), key=lambda source: source.name)
    code = b"".join(source.read_bytes() for source in sources if source.name.endswith(".py"))
    return hashlib.sha256(code).digest()


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return cast(Function, numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep it on disk with all that it calls."""
    compiled: Any = numba.njit(**_OPTIONS)(function)
    with contextlib.suppress(RuntimeError):  # no writable folder: compile at every start
        compiled._cache = _ForgivingCache(function)
    return cast(Function, compiled)
