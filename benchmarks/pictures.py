"""Take the docs' screenshots again, in Chromium. The table's needs tmux."""

import io
import shlex
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright
from rich.console import Console
from rich.terminal_theme import MONOKAI
from rich.text import Text

from benchmarks.real_data import real
from tests.support.running import COMMAND, Running, run
from tests.support.store import serving

IMAGES = Path(__file__).parent.parent / "docs/images"
KLM1302_DESCENDING = "#486257?at=1698146250"


def page(tab, _folder):
    with Running("replay", real("telnet-log.txt"), "-o", "none", "--http-port", 0) as station:
        station.await_saying("has finished")
        tab.goto(station.url + "#4ca25a")
        tab.wait_for_timeout(4000)
        return tab.screenshot()


def history(tab, folder):
    run("replay", real("klm1302.csv.gz"), "-o", "none", "--state-dir", folder)
    with serving(folder) as station:
        tab.goto(station.url + KLM1302_DESCENDING)
        tab.wait_for_timeout(4000)
        return tab.screenshot()


def report(tab, folder):
    run("report", real("klm1302.csv.gz"), "--aircraft", "486257", "--to", folder / "flight.html")
    tab.set_viewport_size({"width": 880, "height": 1240})
    tab.goto((folder / "flight.html").as_uri())
    tab.wait_for_timeout(1000)
    return tab.screenshot()


def table(tab, folder):
    tmux = "tmux", "-u", "-S", folder / "tmux"
    subprocess.run([*tmux, "new", "-d", "-x80", "-y28", shlex.join([*COMMAND, "demo"])], check=True)
    time.sleep(23)
    screen = subprocess.check_output([*tmux, "capture-pane", "-pe"], text=True)
    subprocess.run([*tmux, "kill-server"], check=True)
    console = Console(record=True, width=80, file=io.StringIO())
    console.print(Text.from_ansi(screen.rstrip()))
    tab.set_content(console.export_html(theme=MONOKAI))
    tab.add_style_tag(content="pre { display: inline-block; padding: 12px; font-size: 14px }")
    return tab.locator("pre").screenshot()


if __name__ == "__main__":
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for take in (page, history, report, table):
            tab = browser.new_page(viewport={"width": 1440, "height": 900}, timezone_id="UTC")
            with tempfile.TemporaryDirectory() as name:
                (IMAGES / f"{take.__name__}.png").write_bytes(take(tab, Path(name)))
            tab.close()
