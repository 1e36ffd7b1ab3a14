"""Into readsb's place and back, in a scratch root."""

import re
import subprocess
import sys

import pytest

from receiver.cli.parsing import parse
from tests.conftest import ROOT

DROP_INS = "etc/systemd/system/readsb.service.d"
STATION = {
    "etc/default/readsb": (
        'RECEIVER_OPTIONS="--device 0 --device-type rtlsdr --gain -10 --ppm 0"\n'
        'DECODER_OPTIONS="--lat 52.3 --lon 4.7 --max-range 450 --write-json-every 1"\n'
        'NET_OPTIONS="--net --net-heartbeat 60 --net-ro-size 1250 --net-ro-interval 0.05 '
        '--net-ri-port 30001 --net-ro-port 30002 --net-bi-port 30004,30104 --net-bo-port 30005"\n'
        'JSON_OPTIONS="--json-location-accuracy 2 --range-outline-hours 24"\n'
    ),
    "lib/systemd/system/readsb.service": (
        "[Service]\nEnvironmentFile=/etc/default/readsb\nExecStart=/usr/bin/readsb \\\n"
        " $RECEIVER_OPTIONS $DECODER_OPTIONS $NET_OPTIONS $JSON_OPTIONS \\\n"
        " --write-json /run/readsb --quiet\n"
    ),
    f"{DROP_INS}/bias-t.conf": "[Service]\nExecStartPre=/usr/bin/rtl_biast -b 1\n",
    "etc/systemd/system/default.target.wants/readsb.service": "",
    "usr/local/bin/intent1090": f'#!/bin/sh\nexec "{sys.executable}" -m receiver "$@"\n',
}


@pytest.fixture
def root(tmp_path):
    for name, text in STATION.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "usr/local/bin/intent1090").chmod(0o755)
    return tmp_path


def do(action, root):
    command = [sys.executable, ROOT / "packaging/station.py", action, root]
    return subprocess.check_output(command, text=True)


def files_in(root):
    return {str(p.relative_to(root)): p.read_text() for p in root.rglob("*") if p.is_file()}


@pytest.mark.parametrize("way_back", ["switch-back", "stop"])
def test_only_our_own_file_comes_and_goes(root, way_back):
    assert "our service stays off" in do("start", root)
    for _ in range(2):
        do("switch", root)
    switched = files_in(root)
    command = switched.pop(f"{DROP_INS}/zz-intent1090.conf").splitlines()[-1]
    assert switched == STATION
    for name, words in re.findall(r'(\w+)="(.*)"', STATION["etc/default/readsb"]):
        command = command.replace(f"${name}", words)
    program, *arguments = command.split()
    options = parse(arguments)
    assert program == "ExecStart=/usr/local/bin/intent1090"
    assert (options.bias_tee, options.write_json, options.warnings) == (*(None, "/run/readsb", ()),)
    assert "our own service stays off" in do("start", root)
    do(way_back, root)
    assert files_in(root) == STATION


@pytest.mark.parametrize("kind", ["modesbeast", "gnshulc"])
def test_options_that_are_refused_change_nothing(root, kind):
    defaults = root / "etc/default/readsb"
    defaults.write_text(defaults.read_text().replace("rtlsdr", kind))
    before = files_in(root)
    with pytest.raises(subprocess.CalledProcessError):
        do("switch", root)
    assert files_in(root) == before


def test_the_switch_says_what_will_differ(root, capfd):
    with (root / "etc/default/readsb").open("a") as defaults:
        defaults.write("JSON_OPTIONS='--write-globe-history /var/h --write-state-only-on-exit'\n")
    do("switch", root)
    said = capfd.readouterr().err
    assert "warning: --write-globe-history: the history goes" in said
    assert "warning: --write-state-only-on-exit: it is not obeyed" in said


def test_a_switch_that_was_made_by_editing_the_unit_is_undone_too(root):
    theirs = STATION["lib/systemd/system/readsb.service"]
    edited = root / "etc/systemd/system/readsb.service"
    edited.write_text(theirs.replace("/usr/bin/readsb", "/usr/local/bin/intent1090 readsb"))
    do("stop", root)
    assert edited.read_text() == theirs
