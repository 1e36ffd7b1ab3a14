"""Compile the frame path with mypyc, as a hook of the build or by hand.

Where that cannot be done, the package is built all the same, and runs interpreted.
"""

import importlib.util
import json
import os
import runpy
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ("decode", "demod", "receiver")
SWITCH = "INTENT1090_COMPILE"  # 0 for never, and 1 to make a failure an error
# Fused multiply-adds would round otherwise than the interpreter does.
FLAGS = [
    "-O2",
    "-g0",
    "-ffp-contract=off",
    "-fno-semantic-interposition",
    "-fvisibility=hidden",
    "-w",
]

JOB_MEGABYTES, OWN_MEGABYTES = 150, 300  # of the C compiler; of pip and mypyc

build = runpy.run_path(str(ROOT / "decode/build.py"))
memory = runpy.run_path(str(ROOT / "demod/native/memory.py"))


def sources():
    chosen = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["intent1090"]
    paths = {path for pattern in chosen["compiled"] for path in ROOT.glob(pattern)}
    paths -= {ROOT / path for path in chosen["interpreted"]}
    return sorted(str(p.relative_to(ROOT)) for p in paths if p.name != "__init__.py")


def what_is_missing():
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
    if not shutil.which(compiler):
        return f"there is no C compiler ({compiler})"
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        return "Python's headers are not installed"
    return None if importlib.util.find_spec("mypyc") else "mypy is not installed"


def run_mypyc():
    """In a copy of the source, as a process of its own."""
    from concurrent.futures import ThreadPoolExecutor

    from mypyc.build import mypycify
    from setuptools import setup
    from setuptools.command.build_ext import build_ext

    jobs = memory["jobs_that_fit"](JOB_MEGABYTES, OWN_MEGABYTES)

    class OnAllCores(build_ext):
        def build_extensions(self):
            compile_all = self.compiler.compile

            def compile_each(files, **options):
                files = sorted(files, key=os.path.getsize, reverse=True)
                return [made[0] for made in pool.map(lambda f: compile_all([f], **options), files)]

            with ThreadPoolExecutor(jobs) as pool:
                self.compiler.compile = compile_each
                super().build_extensions()

    options = [
        "--config-file=",
        "--no-site-packages",
        "--ignore-missing-imports",
        "--follow-imports=silent",
    ]
    # A C file for each module uses every core, and fits in the memory of a Raspberry Pi.
    extensions = mypycify([*options, *sources()], group_name="decode.compiled", multi_file=True)
    for extension in extensions:
        extension.extra_compile_args = [*extension.extra_compile_args, *FLAGS]
        extension.include_dirs = [*extension.include_dirs, "build/decode"]  # the group's headers
    arguments = ["-q", "build_ext", "--inplace", "--parallel", str(min(jobs, 2))]
    setup(
        name="x",
        packages=[],
        ext_modules=extensions,
        cmdclass={"build_ext": OnAllCores},
        script_args=arguments,
    )


def compile_in(folder):
    """Returns the extensions and their manifest, by their places in the package."""
    for package in PACKAGES:
        ignored = shutil.ignore_patterns("__pycache__", "*.so", "compiled*.json")
        shutil.copytree(ROOT / package, folder / package, ignore=ignored)
    checksums = {path: build["checksum"](folder / path) for path in sources()}
    subprocess.run([sys.executable, __file__, "--mypyc"], cwd=folder, check=True)
    made = [str(p.relative_to(folder)) for name in PACKAGES for p in (folder / name).rglob("*.so")]
    (folder / build["MANIFEST"]).write_text(
        json.dumps({"sources": checksums, "extensions": sorted(made)})
    )
    return [*made, build["MANIFEST"]]


def compiled(folder):
    """Each file to add, and where it is now. The checkout's own are used if they are current."""
    if os.environ.get(SWITCH) == "0":
        return {}
    if not build["why_not_current"](ROOT):
        manifest = json.loads((ROOT / build["MANIFEST"]).read_text())
        if sorted(manifest["sources"]) == sources():
            return {path: ROOT / path for path in [*manifest["extensions"], build["MANIFEST"]]}
    try:
        if not (cause := what_is_missing()):
            return {path: folder / path for path in compile_in(folder)}
    except (OSError, subprocess.CalledProcessError):
        cause = "mypyc or the C compiler failed"
    if os.environ.get(SWITCH) == "1":
        raise SystemExit(f"cannot compile: {cause}")
    print(f"intent1090 will run interpreted, as {cause}", file=sys.stderr)
    return {}


def put_beside_sources(files):
    """Each is a new file, since a process may still be running the old one."""
    if not files or ROOT / build["MANIFEST"] in files.values():
        return
    (ROOT / build["MANIFEST"]).unlink(missing_ok=True)
    for package in PACKAGES:
        for old in (ROOT / package).rglob(f"*{sysconfig.get_config_var('EXT_SUFFIX')}"):
            old.unlink()
    for path, made in files.items():
        shutil.copy(made, ROOT / path)


def get_build_hook():
    from hatchling.builders.hooks.plugin.interface import BuildHookInterface

    class Hook(BuildHookInterface):
        def initialize(self, version, build_data):
            self.folder = tempfile.TemporaryDirectory()
            files = compiled(Path(self.folder.name))
            if version == "editable":
                put_beside_sources(files)
            elif files:
                build_data["force_include"] |= {str(made): path for path, made in files.items()}
                build_data["pure_python"], build_data["infer_tag"] = False, True

        def finalize(self, *_):
            self.folder.cleanup()

    return Hook


if __name__ == "__main__":
    if "--mypyc" in sys.argv:
        run_mypyc()
    else:
        with tempfile.TemporaryDirectory() as scratch:
            put_beside_sources(compiled(Path(scratch)))
