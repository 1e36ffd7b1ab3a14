"""Run the real command, and talk to it."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from functools import partial

from decode.build import SWITCH
from tests.support import forked

COMMAND = [sys.executable, "-m", "receiver"]
PATIENCE = 60


def environment(extra=None):
    """Without the developer's own options, but on the build that the tests were started on."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith("INTENT1090_") or k == SWITCH}
    return kept | (extra or {})


def run(*arguments, env=None, status=0, text=True, command=COMMAND, **options):
    command = [*command, *map(str, arguments)]
    start = partial(subprocess.run, capture_output=True)
    start = forked.run if forked.suits(command, env, options) else start
    done = start(command, text=text, env=environment(env), timeout=300, **options)
    assert "Traceback" not in str(done.stderr), done.stderr
    assert status in (None, done.returncode), done.stderr
    return done


def records(*arguments, **options):
    return [
        json.loads(line) for line in run(*arguments, "-o", "json", **options).stdout.splitlines()
    ]


def wait_for(condition, seconds=PATIENCE):
    began = time.monotonic()
    while not (result := condition()):
        waited = time.monotonic() - began
        assert waited < seconds, "it never happened"
        time.sleep(min(0.01 + waited / 10, 0.1))  # asking costs CPU, here and in the station
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def connect_to(port):
    def attempt():
        try:
            return socket.create_connection(("127.0.0.1", port), PATIENCE)
        except ConnectionRefusedError:
            return None

    return wait_for(attempt)


def read_to_end(connection):
    with connection, connection.makefile("rb") as stream:
        return stream.read()


class Running:
    """A command in the background, with its lines gathered as they come."""

    def __init__(self, *arguments, env=None, read_stdout=True, command=COMMAND, **options):
        command = [*command, *map(str, arguments)]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        start = partial(subprocess.Popen, **pipes, **options)
        start = forked.Popen if forked.suits(command, env, options) else start
        self.process = start(command, env=environment(env))
        self.lines, self.log = [], []
        streams = [(self.process.stderr, self.log)] + [
            (self.process.stdout, self.lines)
        ] * read_stdout
        self._readers = [
            threading.Thread(target=self._gather, args=each, daemon=True) for each in streams
        ]
        for reader in self._readers:
            reader.start()

    @staticmethod
    def _gather(stream, lines):
        for line in stream:
            lines.append(line.decode().rstrip("\n"))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        for reader in self._readers:
            reader.join()
        for stream in (self.process.stdin, self.process.stdout, self.process.stderr):
            stream.close()

    def said(self, pattern):
        return [found for line in list(self.log) if (found := re.search(pattern, line))]

    def await_saying(self, pattern, times=1):
        return wait_for(lambda: len(found := self.said(pattern)) >= times and found)[-1]

    def await_lines(self, count=1):
        """This many more."""
        wanted = len(self.lines) + count
        wait_for(lambda: len(self.lines) >= wanted)

    def records(self):
        return [json.loads(line) for line in list(self.lines)]

    def port(self, feed):
        return int(self.await_saying(rf"Serving {feed} on .*:(\d+)")[1])

    @property
    def url(self):
        return self.await_saying(r"http://\S+")[0]

    def get(self, path):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(self.url + path, timeout=PATIENCE) as response:
            return response.read().decode()

    def json(self, path):
        return json.loads(self.get(path))

    def input_port(self, form="Beast"):
        return int(self.await_saying(rf"Taking {form} in on .*:(\d+)")[1])

    def feed(self, frames, port=None):
        """Into its AVR input, until it has counted them all."""
        wanted = self.metric("frames_total") + len(frames)
        with connect_to(port or self.input_port("AVR")) as sender:
            sender.sendall("".join(f"*{data.hex()};\n" for _, data in frames).encode())
            wait_for(lambda: self.metric("frames_total") >= wanted)

    def metric(self, name):
        found = re.findall(
            rf"^intent1090_{name}(?:{{.*}})? (\S+)$", self.get("metrics"), re.MULTILINE
        )
        return sum(map(float, found))

    def send(self, data):
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def finish(self):
        self.process.stdin.close()
        status = self.process.wait(PATIENCE)
        for reader in self._readers:
            reader.join()
        assert not self.said("Traceback")
        return status

    def stop(self, number=signal.SIGINT):
        self.process.send_signal(number)
        return self.finish()


def saved(folder, content, name="log"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
