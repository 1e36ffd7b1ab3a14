"""Start our service, or put us in readsb's place and back, touching only files of our own.

station.py start|switch|switch-back|stop ROOT, where ROOT is empty for this machine.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

OURS = "/usr/local/bin/intent1090 readsb"
READSB = "/usr/bin/readsb"
RIVALS = ("readsb", "dump1090-fa", "dump1090-mutability")
UNIT_FOLDERS = ("etc", "run", "usr/local/lib", "usr/lib", "lib")  # the first that has a file wins

action, prefix = sys.argv[1:]
root = Path(prefix or "/")
units = root / "etc/systemd/system"
drop_in = units / "readsb.service.d/zz-intent1090.conf"  # read last, after the owner's own
edited_unit = units / "readsb.service"  # where `systemctl edit --full` made the switch
is_running = not prefix and Path("/run/systemd/system").is_dir()


def systemctl(*words, check=True):
    if is_running:
        subprocess.run(["systemctl", *words], check=check)
    elif words[0] in ("enable", "disable") and shutil.which("systemctl"):
        subprocess.run(["systemctl", f"--root={root}", *words], capture_output=True)


def is_enabled(name):
    return any(units.glob(f"*.wants/{name}.service")) or any(root.glob(f"etc/rc[2-5].d/S*{name}"))


def is_switched():
    return drop_in.exists() or (edited_unit.is_file() and OURS in edited_unit.read_text())


def readsb_command():
    """The ExecStart that systemd would run, but for our drop-in."""
    folders = [root / folder / "systemd/system" for folder in UNIT_FOLDERS]
    files = [folder / "readsb.service" for folder in folders]
    drop_ins = {p.name: p for f in reversed(folders) for p in f.glob("readsb.service.d/*.conf")}
    drop_ins.pop(drop_in.name, None)
    files = [path for path in files if path.is_file()][:1] + [drop_ins[n] for n in sorted(drop_ins)]
    text = re.sub(r"(?m)^\s*[#;].*\n", "", "\n".join(path.read_text() for path in files))
    commands = re.findall(r"(?m)^\s*ExecStart\s*=\s*?(.*)$", text.replace("\\\n", " "))
    return " ".join(commands[-1].split()) if commands else ""


def restart_readsb():
    systemctl("daemon-reload")
    systemctl("restart", "readsb")


def stop_our_service():
    systemctl("stop", "intent1090", check=False)
    systemctl("disable", "intent1090", check=False)


def switch():
    if not (root / OURS.split()[0][1:]).exists():
        sys.exit("intent1090 is not installed: run `sudo make install` first")
    command, count = re.subn(r"^([-@:+!]*)\S*/readsb(?!\S)", rf"\1{OURS}", readsb_command())
    if not count and OURS not in command:
        sys.exit("there is no readsb.service that starts readsb itself, so nothing was changed")
    stop_our_service()
    drop_in.parent.mkdir(parents=True, exist_ok=True)
    drop_in.write_text(
        f"# Removed by `sudo make switch-back`.\n[Service]\nExecStart=\nExecStart={command}\n"
    )
    restart_readsb()
    print("readsb.service now runs intent1090. The way back is `sudo make switch-back`.")


def switch_back():
    if not is_switched():
        return
    drop_in.unlink(missing_ok=True)
    if drop_in.parent.is_dir() and not any(drop_in.parent.iterdir()):
        drop_in.parent.rmdir()
    if is_switched():
        edited_unit.write_text(edited_unit.read_text().replace(OURS, READSB))
    restart_readsb()
    print("readsb.service runs readsb again.")


def start():
    systemctl("daemon-reload")
    if is_switched():
        systemctl("try-restart", "readsb")
        print("readsb.service runs intent1090, so our own service stays off.")
    elif (rivals := list(filter(is_enabled, RIVALS))) and not is_enabled("intent1090"):
        print(f"{rivals[0]} has the dongle, so our service stays off. See docs/readsb.md.")
    elif not prefix:
        systemctl("enable", "intent1090")
        systemctl("restart", "intent1090")


def stop():
    switch_back()
    stop_our_service()


{"start": start, "switch": switch, "switch-back": switch_back, "stop": stop}[action]()
