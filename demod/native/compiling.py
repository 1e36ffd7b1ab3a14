"""Give the kernels to numba, by its public interfaces unless shortcuts are asked for."""

import contextlib
from collections.abc import Callable
from types import FunctionType, ModuleType
from typing import Any

import numba

from demod.jit import Kernel
from demod.native.entries import Entry

# Kernels never allocate, so reference counting (_nrt) is left out of every call and slice.
OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy", "_nrt": False}


def _forward(*arrays: Any) -> None:
    kernel(*arrays)  # type: ignore[name-defined]  # noqa: F821


class Compiler:
    def __init__(self, *, takes_shortcuts: bool) -> None:
        self._takes_shortcuts = takes_shortcuts
        self._dispatchers: dict[Callable[..., Any], Any] = {}

    def share_done(self) -> float:
        done = [bool(each.overloads) for each in list(self._dispatchers.values())]
        return sum(done) / max(len(done), 1)

    def linked(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """A copy in which each kernel that it names, alone or in a module, is numba's own."""

        def own(value: Any) -> Any:
            if isinstance(value, ModuleType) and value.__name__.startswith("demod."):
                names, value = vars(value), ModuleType(value.__name__)
                vars(value).update({name: own(names[name]) for name in used if name in names})
            return self._dispatcher(value.function) if isinstance(value, Kernel) else value

        used, names = function.__code__.co_names, function.__globals__
        names = names | {name: own(names[name]) for name in used if name in names}
        return FunctionType(function.__code__, names, function.__name__)

    def _dispatcher(self, function: Callable[..., Any]) -> Any:
        if function not in self._dispatchers:
            if self._takes_shortcuts:
                from demod.native.shortcuts import inner_kernel

                self._dispatchers[function] = inner_kernel(self.linked(function), OPTIONS)
            else:
                self._dispatchers[function] = numba.njit(**OPTIONS)(self.linked(function))
        return self._dispatchers[function]

    def in_process(self, entry: Entry, cached_as: str | None) -> Any:
        """numba's cache watches only this file, so the name must tell all the sources."""
        names = {"kernel": self._dispatcher(entry.function()), "__name__": __name__}
        function = FunctionType(_forward.__code__, names)
        function.__qualname__ = f"{entry.name}_{cached_as}"
        compiled = numba.njit(cache=bool(cached_as), **OPTIONS)(function)
        arrays = (numba.types.Tuple([numba.from_dtype(each)[::1] for each in entry.types]),)
        try:
            compiled.compile(arrays)
        except Exception:  # unpickling a cut file can raise nearly anything
            with contextlib.suppress(OSError):
                compiled.recompile()  # which empties the cache
            compiled.compile(arrays)
        return compiled

    def as_c_function(self, entry: Entry) -> Any:
        """It takes a pointer and a length for each array."""
        places = range(len(entry.types))
        parameters = ", ".join(f"pointer{n}, length{n}" for n in places)
        arrays = ", ".join(f"carray(pointer{n}, length{n}, type{n})" for n in places)
        names = {"carray": numba.carray, "kernel": self._dispatcher(entry.function())}
        names |= {"__name__": __name__} | {f"type{n}": entry.types[n] for n in places}
        exec(f"def {entry.name}({parameters}): kernel({arrays})", names)
        signature = numba.void(*[numba.types.voidptr, numba.int64] * len(places))
        return numba.cfunc(signature, fastmath=True, error_model="numpy")(names[entry.name])


def on_its_own(function: Callable[..., Any]) -> Any:
    return numba.njit(**OPTIONS)(Compiler(takes_shortcuts=False).linked(function))
