"""Many clients, a heavy feed, and a crowded page, all on the loopback address."""

import argparse
import math
import re
import selectors
import shutil
import socket
import statistics
import time
from collections import Counter

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.measuring import scratch
from benchmarks.scoring import save
from receiver.formats import beast
from receiver.reception import Reception
from receiver.simulator import scenes
from receiver.simulator.traffic import Traffic
from tests.support.running import COMMAND, Running, wait_for

ROUNDS = 5


def many_clients():
    """A minute of the busy scene in real time, to 90 clients that read and 10 that do not."""
    busy, received = scratch("busy-2.4.cu8"), Counter()
    save(scenes.busy(2.4e6, 20, seed=1), busy)
    playing = busy, busy, busy, "--rate", "2.4"
    # The run begins with standard input, so that all can connect before the first frame.
    serving = "--speed", "1", "-o", "none", "--beast-port", "0", "--http-port", "0"
    with Running("replay", "-", *playing, "--format", "cu8", *serving) as command:
        clients, selector = [socket.socket() for _ in range(100)], selectors.DefaultSelector()
        for number, client in enumerate(clients):
            if number < 10:
                client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
            else:
                selector.register(client, selectors.EVENT_READ)
            client.connect(("127.0.0.1", command.port("Beast")))
        wait_for(lambda: command.metric("clients") == 100)
        command.send(bytes([127]) * 38_400)  # one chunk, which leaves the cuts where they were
        command.process.stdin.close()
        parser, frames = beast.Parser(), 0
        while (ready := selector.select(1)) or not command.said("has finished"):
            for key, _ in ready:
                received[key.fd] += len(data := key.fileobj.recv(1 << 20))
                frames += len(parser.feed(data)) if key.fileobj is clients[-1] else 0
        print(f"{command.metric('frames_total'):,.0f} frames heard; one reader parsed {frames:,}")
        print(f"readers by the bytes that they got: {dict(Counter(received.values()))}")
        print(f"{command.metric('dropped_clients_total'):.0f} stalled clients dropped")


def heavy_feed(baseline):
    """20,000 frames a second for 30 s, with the page, events and --write-json."""
    traffic, stream = Traffic(1, 5000), []
    while len(stream) < 600_000:
        stream += [
            beast.encode(Reception(each.data, each.time))
            for each in traffic.until(len(stream) / 30_000 + 1)
        ]
    options = "-o", "none", "--http-port", "0", "--net", "--write-json", scratch("json")
    options += tuple(word for feed in ("beast", "avr", "sbs") for word in (f"--{feed}-port", "0"))
    programs = [COMMAND, [baseline]] if baseline else [COMMAND]
    rounds = [[take_feed(program, stream, *options) for program in programs] for _ in range(ROUNDS)]
    if baseline:
        ours, theirs = map(min, zip(*rounds, strict=True))
        print(f"{ours / theirs:.2f} times the baseline's CPU, by the least of {ROUNDS} rounds")


def take_feed(program, stream, *options):
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        Running(
            "connect", f"127.0.0.1:{server.getsockname()[1]}", *options, command=program
        ) as command,
    ):
        with server.accept()[0] as feed:
            began = time.monotonic()
            for step in range(600):
                time.sleep(max(began + step / 20 - time.monotonic(), 0))
                feed.sendall(b"".join(stream[1000 * step : 1000 * (step + 1)]))
        command.await_saying("closed the connection")  # which it sees only after the last frame
        seconds, process = time.monotonic() - began, psutil.Process(command.process.pid)
        cpu, megabytes = sum(process.cpu_times()[:2]), process.memory_info().rss / 1e6
        command.stop()
    print(f"took {seconds:.1f} s; {cpu:.1f} s of CPU, {megabytes:.0f} MB")
    print(summary := command.log[-1])
    fates = re.findall(r"([\d,]+) (?:frames|duplicate|repl)", summary)
    assert sum(int(count.replace(",", "")) for count in fates) == 600_000, "frames went missing"
    return cpu


def pan(page):
    """The milliseconds between frames while the map is dragged in circles."""
    page.evaluate("""() => {
        window.gaps = [];
        let last = performance.now();
        const note = (now) => { gaps.push(now - last); last = now; requestAnimationFrame(note); };
        requestAnimationFrame(note);
    }""")
    page.mouse.move(950, 450)
    page.mouse.down()
    for step in range(300):
        page.mouse.move(750 + 200 * math.cos(step / 20), 450 + 200 * math.sin(step / 20))
    page.mouse.up()
    return page.evaluate("gaps.slice(2)")


def crowded_page():
    traffic, path = Traffic(1, 500), scratch("crowd.csv")
    path.write_text(
        "".join(
            f"{e.time:.6f},{e.data.hex()}\n"
            for second in range(60)
            for e in traffic.until(second + 1)
        )
    )
    sort_and_paint = """async (column) => {
        const began = performance.now();
        document.querySelectorAll("#columns button")[column].click();
        await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
        return performance.now() - began;
    }"""
    with (
        Running("replay", path, "--speed", "1", "-o", "none", "--http-port", "0") as command,
        sync_playwright() as playwright,
    ):
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(
            viewport={"width": 1440, "height": 900}
        )
        page.goto(command.url)
        page.locator("#rows tr").nth(499).wait_for()
        delays = []
        for click in range(40):
            page.wait_for_timeout(500)
            delays.append(page.evaluate(sort_and_paint, click % 5))
        gaps = pan(page)
        page.screenshot(path=scratch("crowded.png"))
        slowest = statistics.quantiles(gaps, n=20)[-1]
        print(
            f"panning: {statistics.median(gaps):.0f} ms a frame, "
            f"95 % within {slowest:.0f}, worst {max(gaps):.0f}"
        )
        median, worst = statistics.median(delays), max(delays)
        print(f"500 aircraft, click to repaint: median {median:.0f} ms, worst {worst:.0f} ms")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", help="the intent1090 of another install, to compare with")
    baseline = parser.parse_args().baseline
    many_clients()
    heavy_feed(baseline)
    crowded_page()
