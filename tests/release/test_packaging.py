import os
import subprocess
import sys
import zipfile

import pytest

from tests.conftest import ROOT, copy_of_checkout
from tests.support.frames import DO260B
from tests.support.running import Running, environment

PACKAGES = ("decode", "demod", "intent1090", "receiver")


@pytest.mark.parametrize("has_compiler", [True, False])
@pytest.mark.builds
def test_the_wheel_works_outside_the_checkout(has_compiler, tmp_path, request):
    if has_compiler:
        source, env = request.getfixturevalue("compiled_checkout"), environment()
    else:
        source, env = copy_of_checkout(tmp_path / "source"), environment({"CC": "/absent"})
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=source, env=env, check=True, capture_output=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(path := next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert any(site.rglob("*.so")) == has_compiler != path.name.endswith("py3-none-any.whl")
    assert sorted(path.name for path in site.iterdir() if "-info" not in path.name) == [*PACKAGES]
    assert all((site / package / "py.typed").exists() for package in PACKAGES)

    env = {"PYTHONPATH": str(site)}
    where = [sys.executable, "-c", "import receiver; print(receiver.__file__)"]
    found = subprocess.check_output(where, cwd=tmp_path, env=environment(env), text=True)
    assert found.startswith(str(site))
    (tmp_path / "log").write_text(DO260B)
    with Running("replay", "log", "--http-port", "0", cwd=tmp_path, env=env) as command:
        command.await_saying("has finished")
        for file in (ROOT / "receiver/outputs/web/static").iterdir():
            path = {"index.html": "", "history.html": "history"}.get(file.name, f"page/{file.name}")
            assert command.get(path) == file.read_text()
        assert command.stop() == 0
    assert "17,000 ft" in command.lines[-1]


@pytest.mark.parametrize(
    ("absent", "arguments", "extra"),
    [("pyarrow", [], "tables"), ("distributed", ["--scheduler", "127.0.0.1:1"], "cluster")],
)
def test_a_missing_extra_is_named(absent, arguments, extra, tmp_path):
    program = f"import sys; sys.modules['{absent}'] = None; import receiver.cli.main as m; m.main()"
    command = [sys.executable, "-c", program, "export", "log", "--to", tmp_path, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, env=environment())
    assert done.returncode == 1
    assert f"intent1090[{extra}] with `{sys.executable} -m pip install pyarrow" in done.stderr
    assert f"{absent}`" in done.stderr


def test_the_demo_ends_by_itself_only_off_a_terminal(tmp_path, program):
    (tmp_path / "intent1090").symlink_to(program("echo"))
    make = [program("make"), "-s", "-o", ".venv/.run", "demo", "VENV=.venv", f"BIN={tmp_path}"]
    make.append("ARGS=")  # or those of `make test` are passed down
    assert b"demo --web --seconds 30\n" in subprocess.check_output(make, cwd=ROOT)
    screen, terminal = os.openpty()
    subprocess.run(make, cwd=ROOT, stdout=terminal, check=True)
    os.close(terminal)
    with open(screen, "rb", buffering=0) as shown:
        assert b"demo --web\r\n" in shown.read(4096)
