"""Compile several times as fast, by reaching into numba. Nothing else does, and this may fail."""

import functools
from collections.abc import Callable
from typing import Any

from numba.core import codegen, compiler, registry, types
from numba.core.types.misc import unliteral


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


def inner_kernel(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    options = options | {"nopython": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return _Kernel(function, targetoptions=options, pipeline_class=_KernelCompiler)
