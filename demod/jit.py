"""How the kernels are compiled and cached. This reaches into numba, which tests keep watch on."""

import contextlib
import functools
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, codegen, compiler, registry, types
from numba.core.types.misc import unliteral

Function = TypeVar("Function", bound=Callable[..., Any])

# A bare literal is a float64 to numba and would halve the width of a vector loop.
f32 = cast(Callable[[Any], float], np.float32)
# An index of this type is not checked for counting from the end.
unsigned = cast(Callable[[Any], int], np.uint64)

# Kernels never allocate, so reference counting (_nrt) is left out of every call and slice.
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy", "_nrt": False}
_kernels: list[Any] = []
# Older numba keeps the name private.
_InTreeLocator: Any = getattr(caching, "InTreeCacheLocator", None) or caching._InTreeCacheLocator


class _InstalledLocator(_InTreeLocator):  # type: ignore[misc]
    """What root compiled at the install, which numba passes over because it is read-only."""

    def ensure_cache_path(self) -> None:
        pass


class _InstalledCache(caching.FunctionCache):  # type: ignore[misc]
    class _impl_class(caching.CompileResultCacheImpl):  # type: ignore[misc]  # noqa: N801
        _locator_classes = (_InstalledLocator,)


class _SelfContained(compiler.CompileResult):  # type: ignore[misc]
    def _find_referenced_environments(self) -> list[Any]:
        """Kernels touch no Python object. Restoring these would import much of numba's library."""
        return []


class _ForgivingCache(caching.NullCache):  # type: ignore[misc]
    """Caches that may be damaged or unwritable without stopping a start."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._caches = []
        for kind in (caching.FunctionCache, _InstalledCache):
            with contextlib.suppress(RuntimeError):  # there is no writable folder
                self._caches.append(kind(function))
        for cache in self._caches:
            # numba watches only the entry point's own file, and would miss a change in a callee.
            cache._cache_file._source_stamp = _digest_of_sources()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        for cache in self._caches:
            try:
                # numba's own method first imports its whole library, which only compiling needs.
                if compiled := cache._load_overload(sig, target_context):
                    return compiled
            except Exception:  # unpickling a cut file can raise nearly anything
                with contextlib.suppress(OSError):
                    cache.flush()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            self._caches[0].save_overload(sig, _SelfContained(*data))


@functools.cache
def _digest_of_sources() -> bytes:
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).digest()


class _LinkOnly(codegen.JITCodeLibrary):  # type: ignore[misc]
    """numba would optimise each kernel and make machine code of it, and again in every caller."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _KernelCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, _library: Any, *rest: Any) -> None:
        super().__init__(typing, target, _LinkOnly(target.codegen(), "kernel"), *rest)
        self.state.flags.no_compile = self.state.flags.no_rewrites = True


class _Kernel(registry.CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """One compilation, and not one for each constant or width of integer that it is given."""
        general = [
            types.int64 if isinstance(each, types.Integer) else unliteral(each) for each in args
        ]
        return super().get_call_template(tuple(general), kws)

    def add_overload(self, result: Any) -> None:
        """With no machine code to be known by, it needs some other key."""
        key = functools.partial(self.py_func)
        self.targetctx.insert_user_function(key, result.fndesc, [result.library])
        self.overloads[tuple(result.signature.args)] = result._replace(entry_point=key)

    def __call__(self, *arguments: Any) -> Any:
        return self.on_its_own(*arguments)

    @functools.cached_property
    def on_its_own(self) -> Any:
        """For tests."""
        return numba.njit(**_OPTIONS)(self.py_func)


def kernel(function: Function) -> Function:
    """Compile a function as a part of the entry points that call it."""
    options = _OPTIONS | {"nopython": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    _kernels.append(_Kernel(function, targetoptions=options, pipeline_class=_KernelCompiler))
    return cast(Function, _kernels[-1])


def entry_point(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep it on disk with all that it calls."""
    compiled: Any = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    compiled._cache = _ForgivingCache(function)
    return cast(Function, compiled)


def share_compiled(package: str) -> float:
    done = [bool(each.overloads) for each in _kernels if each.__module__.startswith(package)]
    return sum(done) / len(done)
