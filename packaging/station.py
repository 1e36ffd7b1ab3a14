"""Start our service, or put us in readsb's place and back, touching only files of our own.

station.py start|switch|switch-back|stop ROOT, where ROOT is empty for this machine.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path

OURS = "/usr/local/bin/intent1090 readsb"
READSB = "/usr/bin/readsb"
WATCH_SECONDS = 15
RIVALS = ("readsb", "dump1090-fa", "dump1090-mutability")
UNIT_FOLDERS = ("etc", "run", "usr/local/lib", "usr/lib", "lib")  # the first that has a file wins

if len(sys.argv) != 3 or sys.argv[1] not in ("start", "switch", "switch-back", "stop"):
    sys.exit(__doc__)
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


def readsb_settings(key):
    """Its values in the order that systemd reads them, without our drop-in."""
    folders = [root / folder / "systemd/system" for folder in UNIT_FOLDERS]
    files = [folder / "readsb.service" for folder in folders]
    drop_ins = {p.name: p for f in reversed(folders) for p in f.glob("readsb.service.d/*.conf")}
    drop_ins.pop(drop_in.name, None)
    files = [path for path in files if path.is_file()][:1] + [drop_ins[n] for n in sorted(drop_ins)]
    text = re.sub(r"(?m)^\s*[#;].*\n", "", "\n".join(path.read_text() for path in files))
    found = re.findall(rf"(?m)^\s*{key}\s*=\s*?(.*)$", text.replace("\\\n", " "))
    values = [" ".join(each.split()) for each in found]
    return values[len(values) - values[::-1].index("") :] if "" in values else values


def readsb_environment():
    pairs = [pair for line in readsb_settings("Environment") for pair in shlex.split(line)]
    environment = dict(pair.split("=", 1) for pair in pairs if "=" in pair)
    for name in readsb_settings("EnvironmentFile"):
        path = root / name.lstrip("-/")
        text = path.read_text(errors="replace").replace("\\\n", "") if path.is_file() else ""
        assignments = re.findall(r"""(?m)^\s*(\w+)\s*=[ \t]*(?:"([^"]*)"|'([^']*)'|(.*))""", text)
        environment |= {key: "".join(forms).strip() for key, *forms in assignments}
    return environment


def try_options(command):
    """As systemd would expand them. Our warnings are shown, and a refusal ends the switch."""
    environment, words = readsb_environment(), []
    try:
        for word in shlex.split(command.partition(OURS)[2]):
            if re.fullmatch(r"\$\w+", word):
                words += shlex.split(environment.get(word[1:], ""))
            else:
                words.append(re.sub(r"\$\{(\w+)\}", lambda m: environment.get(m[1], ""), word))
    except ValueError as error:
        sys.exit(f"readsb's options cannot be read ({error}), so nothing was changed")
    trial = [root / OURS.split()[0][1:], "readsb", "--try-options", *words]
    if subprocess.run(trial, env=os.environ | environment).returncode:
        sys.exit("intent1090 cannot run with this station's options, so nothing was changed")


def stays_up():
    """A radio that we cannot open shows only once readsb has let go of it."""
    show = ["systemctl", "show", "readsb", "--property=MainPID,SubState"]
    began = subprocess.check_output(show, text=True)
    time.sleep(WATCH_SECONDS)
    return "SubState=running" in began and subprocess.check_output(show, text=True) == began


def restart_readsb():
    systemctl("daemon-reload")
    systemctl("restart", "readsb")


def stop_our_service():
    systemctl("stop", "intent1090", check=False)
    systemctl("disable", "intent1090", check=False)


def switch():
    if not (root / OURS.split()[0][1:]).exists():
        sys.exit("intent1090 is not installed: run `sudo make install` first")
    theirs = "".join(readsb_settings("ExecStart")[-1:])
    command, count = re.subn(r"^([-@:+!]*)\S*/readsb(?!\S)", rf"\1{OURS}", theirs)
    if not count and OURS not in command:
        sys.exit("there is no readsb.service that starts readsb itself, so nothing was changed")
    try_options(command)
    was_on = is_enabled("intent1090")
    stop_our_service()
    drop_in.parent.mkdir(parents=True, exist_ok=True)
    drop_in.write_text(
        f"# Removed by `sudo make switch-back`.\n[Service]\nExecStart=\nExecStart={command}\n"
    )
    restart_readsb()
    if is_running and not stays_up():
        switch_back()
        if was_on:
            systemctl("enable", "--now", "intent1090")
        sys.exit("intent1090 did not stay up, so the switch was undone. See `journalctl -u readsb`")
    print("readsb.service now runs intent1090. The way back is `sudo make switch-back`.")


def switch_back():
    if not is_switched():
        print("readsb.service does not run intent1090, so there is no switch to undo.")
        return
    drop_in.unlink(missing_ok=True)
    if drop_in.parent.is_dir() and not any(drop_in.parent.iterdir()):
        drop_in.parent.rmdir()
    if is_switched():
        edited_unit.write_text(edited_unit.read_text().replace(OURS, READSB))
    restart_readsb()
    print("readsb.service runs readsb again.")


def start():
    if is_running:
        systemctl("stop", "intent1090", check=False)  # an earlier release's user had this name
        subprocess.run(["systemd-sysusers", "--inline", "u intent1090 - intent1090"], check=True)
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
    if is_switched():
        switch_back()
    stop_our_service()


{"start": start, "switch": switch, "switch-back": switch_back, "stop": stop}[action]()
