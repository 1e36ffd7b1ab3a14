import doctest
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from decode.bds62.layouts import LAYOUTS
from decode.fields.field import bit_range
from receiver.cli.parsing import parse
from tests.conftest import ROOT
from tests.support.running import environment, run

PAGES = [
    ROOT / "README.md",
    ROOT / "CHANGELOG.md",
    ROOT / "recordings/README.md",
    *sorted(ROOT.glob("docs/*.md")),
]


def blocks(*languages):
    return [
        pytest.param(body, id=f"{page.relative_to(ROOT)}-{number}")
        for page in PAGES
        for number, (language, body) in enumerate(
            re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
        )
        if language in languages
    ]


@pytest.fixture
def scratch_clone(tmp_path, monkeypatch):
    (tmp_path / "recordings").symlink_to(ROOT / "recordings")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("scratch_clone")
@pytest.mark.parametrize("block", blocks("console"))
def test_commands_print_what_the_docs_show(block, program):
    if "dump1090" in block:
        program("dump1090-mutability")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = environment({"PATH": path, "PYTHONUTF8": "1"})
    for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, _, shown = example.partition("\n")
        printed = subprocess.check_output(command, shell=True, env=env, encoding="utf-8")
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


@pytest.mark.usefixtures("scratch_clone")
@pytest.mark.parametrize("page", ["python.md", "archives.md"])
def test_the_python_examples(page):
    result = doctest.testfile(str(ROOT / "docs" / page), module_relative=False, encoding="utf-8")
    assert result.attempted > 0
    assert result.failed == 0


@pytest.mark.parametrize("block", blocks("python"))
def test_the_python_programs_run_on_a_dongle(block, dongle):
    printed = subprocess.check_output([sys.executable, "-c", block], env=environment(dongle.env))
    assert b"'layout': 'do260b'" in printed


@pytest.mark.usefixtures("scratch_clone")
def test_the_worked_questions_end_in_plots(real):
    run("export", real / "klm1302.csv.gz", "--to", "tables")
    for block in blocks("py"):
        subprocess.run([sys.executable, "-c", block.values[0]], check=True)
    assert len(list(Path().glob("*.png"))) == 3


def test_commands_that_need_a_station_are_at_least_well_formed():
    text = "".join(block.values[0] for block in blocks("sh", "ini"))
    commands = re.findall(r"^(?:ExecStart=\S*/)?intent1090 ([^|\n]*)", text, re.MULTILINE)
    parsed = {parse(shlex.split(command, comments=True)).command for command in commands}
    assert parsed == {"live", "doctor", "connect", "record", "replay", "export", "compare", "check"}


def test_links_lead_somewhere():
    links = [
        page.parent / target
        for page in PAGES
        for target in re.findall(r"\]\((?!https:)([^)#]+)[^)]*\)", page.read_text())
    ]
    code = "".join(path.read_text() for path in ROOT.glob("[dr]e*/**/*.py"))
    links += [ROOT / target for target in re.findall(r"docs/\w+\.md", code)]
    assert [link for link in links if not link.exists()] == []


def test_links_to_headings_find_them():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text().lower(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings}

    assert [
        (page.name, anchor)
        for page in PAGES
        for target, anchor in re.findall(r"\]\(([\w./]*)#([^)]+)\)", page.read_text())
        if anchor not in anchors(page.parent / target if target else page)
    ] == []


def test_the_layout_tables_are_those_of_the_code():
    text = (ROOT / "docs/layouts.md").read_text()
    assert re.findall(r"^\| (\d[\d-]*) \| ([^|]+) \|[^|]*\|[^|]*\|$", text, re.MULTILINE) == [
        (bit_range(field.first, field.last), field.label)
        for layout in LAYOUTS.values()
        for field in layout.fields
    ]
