"""Browsers to open the page in, and what it draws on its canvas."""

import asyncio
import contextlib
import json
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import aiohttp

from tests.support.running import connect_to, free_port

PHONE = {"width": 360, "height": 740}
_WATCH = """
window.drawn = [];
const pen = CanvasRenderingContext2D.prototype;
function note(name, what) {
  const own = pen[name];
  pen[name] = function (...values) {
    drawn.push(what.apply(this, values));
    return own.apply(this, values);
  };
}
note("setTransform", () => { drawn.length = 0; return {}; });
note("fillText", function (text, x) {
  const left = this.canvas.getBoundingClientRect().left + x;
  const isWhole = left >= 0 && left + this.measureText(text).width <= innerWidth;
  return { text, font: this.font, isWhole };
});
note("fill", function (path, rule) {
  return { shape: Boolean(path) && !rule, alpha: this.globalAlpha };
});
note("stroke", function () { return { dashed: this.getLineDash().length > 0 }; });
"""


@contextlib.contextmanager
def watched_page(browser, viewport, zone):
    """A page in a fresh browser context. Any error in it fails, as does a request to another host.

    A test that breaks a request on purpose sets `may_fail` to a pattern for its error and its URL.
    """
    page = browser.new_page(viewport=viewport, timezone_id=zone)
    page.add_init_script(path=Path(__file__).with_name("page_probes.js"))
    page.may_fail = None
    page.problems = problems = []
    here = "http://127.0.0.1:", "file:"
    page.on("console", lambda said: problems.append(f"{said.text} {said.location['url']}"))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", lambda request: request.url.startswith(here) or problems.append(request.url))
    try:
        yield page
    finally:
        page.close()
    assert [each for each in problems if not re.search(page.may_fail or "^$", each)] == []


def settled(page):
    """Wait until the page has the answer to what its address asks."""
    page.wait_for_selector("body[aria-busy=false]:not(:has([aria-busy=true]))")


def watch_the_map(page):
    """Then `drawn` has the calls that made its latest picture."""
    page.add_init_script(_WATCH)
    return page


def labels(page):
    for _ in range(100):
        if found := page.evaluate("drawn.filter((d) => d.font?.startsWith('600'))"):
            break
        page.wait_for_timeout(100)
    return page.evaluate("drawn.filter((d) => d.text).map((d) => d.text)") if found else []


class Firefox:
    """Debian's own, through WebDriver BiDi. Playwright drives only its own build."""

    def __init__(self, program, folder):
        self._port, self._count, self._loop = free_port(), 0, asyncio.new_event_loop()
        # A proxy on a closed port keeps its own requests from leaving this machine.
        proxy = {
            "type": 1,
            "socks": "127.0.0.1",
            "socks_port": free_port(),
            "socks_remote_dns": True,
        }
        lines = [f'user_pref("network.proxy.{k}", {json.dumps(v)});' for k, v in proxy.items()]
        (folder / "user.js").write_text("\n".join(lines))
        options = "--headless", "--profile", folder, "--remote-debugging-port", str(self._port)
        self._process = subprocess.Popen(
            [program, *options],
            env={"TZ": "Asia/Dhaka", "HOME": str(folder), "PATH": "/usr/bin:/bin"},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )

    def __enter__(self):
        async def connect():
            self._session = aiohttp.ClientSession()
            return await self._session.ws_connect(f"ws://127.0.0.1:{self._port}/session")

        connect_to(self._port).close()
        self._socket = self._run(connect())
        self._ask("session.new", capabilities={})
        self._context = self._ask("browsingContext.create", type="tab")["context"]
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()
        with contextlib.closing(self._loop):
            self._run(self._session.close())

    def _run(self, work):
        # On a thread, since Playwright may have a loop running on this one.
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(self._loop.run_until_complete, work).result()

    def _ask(self, method, **params):
        self._count += 1
        self._run(self._socket.send_json({"id": self._count, "method": method, "params": params}))
        while (answer := self._run(self._socket.receive_json(timeout=60))).get("id") != self._count:
            pass
        assert answer["type"] == "success", answer
        return answer["result"]

    def goto(self, url):
        self._ask("browsingContext.navigate", context=self._context, url=url, wait="complete")

    def evaluate(self, expression):
        target = {"context": self._context}
        answer = self._ask(
            "script.evaluate", expression=expression, target=target, awaitPromise=True
        )
        assert answer["type"] == "success", answer
        return answer["result"].get("value")
