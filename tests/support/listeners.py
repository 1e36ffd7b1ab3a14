"""A webhook and Debian's Mosquitto, on the loopback address."""

import contextlib
import json
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.support.running import connect_to, free_port, wait_for


def webhook_url(port):
    return f"json://owner:hunter2@127.0.0.1:{port}/hunter2"


class Webhook(ThreadingHTTPServer):
    def __init__(self, port=0):
        self.messages, self.may_answer = [], threading.Event()
        self.levels, self.titles, self.times, self.status = [], [], [], 200
        self.may_answer.set()
        super().__init__(("127.0.0.1", port), _Posted)
        self.url = webhook_url(self.server_port)
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def status_for(self, _message):
        """The HTTP status to answer with, or None to drop the message and hang up."""
        return self.status

    def __exit__(self, *_):
        self.may_answer.set()
        self.shutdown()
        self.server_close()


class _Posted(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if (status := self.server.status_for(body["message"])) is None:
            return
        if status == 200:
            self.server.levels.append(body["type"])
            self.server.titles.append(body["title"])
            self.server.times.append(time.time())
            self.server.messages.append(body["message"])
        self.server.may_answer.wait()
        with contextlib.suppress(OSError):
            self.send_response(status)
            self.end_headers()

    def log_message(self, *_):
        pass


class Mosquitto:
    """`port` is open to all. `tls_port` takes owner and hunter2, and shows `certificate`.

    `reading_port` denies all publishing. Our subscription outlasts a restart.
    """

    def __init__(self, folder, program):
        self.reading_port = free_port()
        (folder / "acl").write_text("topic read #\n")
        self.port, self.tls_port, self.heard = free_port(), free_port(), []
        self.certificate, key, passwords = (folder / name for name in ("crt", "key", "passwords"))
        request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
        files = "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", self.certificate
        for command in (
            [program("openssl"), *request.split(), *files],
            [program("mosquitto_passwd"), "-c", "-b", passwords, "owner", "hunter2"],
        ):
            subprocess.run(command, check=True, capture_output=True)
        (folder / "conf").write_text(
            f"user root\nper_listener_settings true\n"
            f"persistence true\npersistence_location {folder}/\nmax_queued_messages 0\n"
            f"listener {self.port} 127.0.0.1\nallow_anonymous true\n"
            f"listener {self.tls_port} 127.0.0.1\npassword_file {passwords}\n"
            f"certfile {self.certificate}\nkeyfile {key}\n"
            f"listener {self.reading_port} 127.0.0.1\nallow_anonymous true\n"
            f"acl_file {folder / 'acl'}\n"
        )
        self._command = [program("mosquitto"), "-c", folder / "conf"]
        self.start()

    def start(self):
        self._process = subprocess.Popen(self._command, stderr=subprocess.DEVNULL)
        connect_to(self.port).close()
        client = Client(CallbackAPIVersion.VERSION2, "listener", clean_session=False)
        subscribed = []
        client.on_message = lambda _c, _u, each: self.heard.append((each.topic, each.payload))
        client.on_subscribe = lambda *_: subscribed.append(True)
        client.connect("127.0.0.1", self.port)
        client.subscribe("#", 1)
        client.loop_start()
        self._client = client
        wait_for(lambda: subscribed)

    def close(self):
        self._client.disconnect()
        self._client.loop_stop()
        self._process.terminate()
        self._process.wait()

    def publish(self, topic, text):
        self._client.publish(topic, text, retain=True)

    def under(self, topic):
        return [payload.decode() for name, payload in list(self.heard) if name == topic]
