"""Make one entry point's shared library. Run as a process of its own, as it takes much memory.

It prints the share that is done, and exits with the cause if it fails.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding as llvm

from demod.native import library
from demod.native.compiling import Compiler
from demod.native.entries import ENTRIES, Entry


def _object_code(function: Any) -> bytes:
    """Without the C wrapper, which needs Python to report errors. What it wraps gives a status."""
    module = llvm.parse_assembly(function.inspect_llvm())
    inner = function.native_name.removeprefix("cfunc.")
    for each in [each for each in module.functions if not each.is_declaration]:
        if each.name == inner:
            each.name, each.linkage = library.SYMBOL, "external"
        elif each.name.startswith(("cfunc.", "NRT_")):
            each.linkage = "available_externally"  # so no code is made of it
        else:
            each.linkage = "internal"
    name, features = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=name or llvm.get_host_cpu_name(),
        features=llvm.get_host_cpu_features().flatten() if features is None else features,
        opt=3,
        reloc="pic",
        codemodel="small",
    )
    return bytes(machine.emit_object(module))


def _link(code: bytes, target: Path) -> None:
    """Any symbol but those of libc and libm fails it."""
    (source := target.with_suffix(".o")).write_bytes(code)
    flags = "-shared", "-nostartfiles", "-s", "-Wl,--no-undefined,-z,noexecstack"
    command = [*library.linker(), *flags, "-o", str(target), str(source), "-lm"]
    if (done := subprocess.run(command, capture_output=True, text=True)).returncode:
        raise RuntimeError(f"{command[0]} failed: {done.stderr.strip().partition(chr(10))[0]}")


def _check(entry: Entry, function: Any, path: Path) -> None:
    """The library must do what numba's own code does."""
    from demod.stages import trial_arrays

    ours, theirs = trial_arrays(entry), trial_arrays(entry)
    library.Function(entry, str(path))(*ours)
    function.ctypes(*library.pointers_to(entry, theirs))
    if not ours[-1].any() or ours[-1].tolist() != theirs[-1].tolist():
        raise RuntimeError("the library does not give what numba gives")


def _report(compilers: list[Compiler]) -> None:
    with contextlib.suppress(OSError):  # it is worth finishing, though nobody waits for it
        while True:
            os.write(1, b"%.2f\n" % compilers[-1].share_done())
            time.sleep(0.2)


def build(entry: Entry, folder: Path) -> None:
    compilers = [Compiler(takes_shortcuts=True)]
    threading.Thread(target=_report, args=[compilers], daemon=True).start()
    try:
        function = compilers[-1].as_c_function(entry)
    except Exception:
        compilers.append(Compiler(takes_shortcuts=False))
        function = compilers[-1].as_c_function(entry)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        _link(_object_code(function), draft := Path(scratch, "draft.so"))
        _check(entry, function, draft)
        library.publish(entry, draft, folder)


if __name__ == "__main__":
    try:
        build({each.name: each for each in ENTRIES}[sys.argv[1]], Path(sys.argv[2]))
    except Exception as error:
        sys.exit(f"{type(error).__name__}: {error}".partition("\n")[0])
