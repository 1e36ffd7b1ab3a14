"""Many clients, a heavy feed, and a crowded page, all on the loopback address."""

import math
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
from tests.support.running import Running, wait_for

FEED_RATE, FEED_SECONDS = 60_000, 20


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


def heavy_feed():
    """5,000 aircraft into `connect`, which has one core. A sender that is kept waiting is late."""
    traffic, stream, total = Traffic(1, 5000), [], FEED_RATE * FEED_SECONDS
    while len(stream) < total:
        sent = traffic.until(len(stream) / 30_000 + 1)
        stream += [beast.encode(Reception(each.data, each.time)) for each in sent]
    step = FEED_RATE // 20
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"127.0.0.1:{server.getsockname()[1]}"
        with Running("connect", address, "-o", "none", "--http-port", 0) as command:
            process = psutil.Process(command.process.pid)
            process.cpu_affinity(process.cpu_affinity()[:1])
            with server.accept()[0] as connection:
                began = time.monotonic()
                for start in range(0, total, step):
                    time.sleep(max(began + start / FEED_RATE - time.monotonic(), 0))
                    connection.sendall(b"".join(stream[start : start + step]))
            command.await_saying("closed the connection")
            seconds, cpu = time.monotonic() - began, sum(process.cpu_times()[:2])
            fates = "frames", "unconfirmed_frames", "duplicate_frames"
            lost = total - sum(command.metric(f"{each}_total") for each in fates)
    print(f"{FEED_RATE:,} frames a second for {FEED_SECONDS} s: {cpu:.1f} s of CPU")
    print(f"done after {seconds:.1f} s, with {lost:.0f} lost")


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
    many_clients()
    heavy_feed()
    crowded_page()
