"""Mocks of the services that phones use, on the loopback address, with their documented limits."""

import email
import json
import socketserver
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qs


class Taken(NamedTuple):
    text: str  # with its title
    priority: str


class _Service:
    """`refuses` is a word for which any message is refused for good."""

    daemon_threads = True
    handler = None

    def __init__(self):
        super().__init__(("127.0.0.1", 0), self.handler)
        self.taken, self.refuses, self.refusals = [], None, 0
        self.port = self.server_address[1]
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def take(self, text, priority="", most=10**6):
        if len(text) > most or (self.refuses and self.refuses in text):
            self.refusals += 1
            return False
        self.taken.append(Taken(text, str(priority)))
        return True

    def all_text(self):
        return "\n".join(each.text for each in self.taken)


class _Request(BaseHTTPRequestHandler):
    def _answer(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        status, answer = self.server.answer(self.path, self.headers, body)
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())

    do_GET = do_POST = do_PUT = _answer  # noqa: N815

    def log_message(self, *_):
        pass


class _Http(_Service, ThreadingHTTPServer):
    handler = _Request

    def aim(self, monkeypatch):
        """Return its Apprise URL, with any plugin whose host is fixed pointed here."""
        raise NotImplementedError


class Ntfy(_Http):
    """As ntfy.sh: 4,096 bytes in a message, and 250 messages a day."""

    quota = 250

    def aim(self, _monkeypatch):
        return f"ntfy://127.0.0.1:{self.port}/topic?mode=private"

    def answer(self, _path, headers, body):
        if len(self.taken) >= self.quota:
            return 429, {"code": 42908, "http": 429, "error": "limit reached"}
        sent = json.loads(body)
        text = f"{sent.get('title', '')}\n{sent['message']}"
        if self.take(text, headers.get("X-Priority", ""), 4096):
            return 200, {}
        return 400, {"code": 40000, "http": 400, "error": "invalid request"}


class Discord(_Http):
    """2,000 characters in a message, with its title."""

    def aim(self, monkeypatch):
        from apprise.plugins.discord import NotifyDiscord

        monkeypatch.setattr(NotifyDiscord, "notify_url", f"http://127.0.0.1:{self.port}")
        return f"discord://{'1' * 18}/{'t' * 64}"

    def answer(self, _path, _headers, body):
        return (200, {}) if self.take(json.loads(body)["content"], most=2000) else (400, {})


class Pushover(_Http):
    """1,024 characters in a message, and 250 in its title."""

    def aim(self, monkeypatch):
        from apprise.plugins.pushover import NotifyPushover

        monkeypatch.setattr(NotifyPushover, "notify_url", f"http://127.0.0.1:{self.port}/")
        return f"pover://{'u' * 30}@{'t' * 30}"

    def answer(self, _path, _headers, body):
        sent = {key: values[0] for key, values in parse_qs(body).items()}
        fits = len(sent["message"]) <= 1024 and len(sent["title"]) <= 250
        text = f"{sent['title']}\n{sent['message']}"
        return (200, {}) if fits and self.take(text, sent["priority"]) else (400, {})


class Matrix(_Http):
    """As Synapse, which blocks a sixth login in a row."""

    logins = 0

    def aim(self, _monkeypatch):
        return f"matrix://owner:hunter2@127.0.0.1:{self.port}/!room:here?discovery=no&e2ee=no"

    def answer(self, path, _headers, body):
        if path.endswith("/login"):
            self.logins += 1
            known = {"access_token": "token", "user_id": "@owner:here", "home_server": "here"}
            return (200, known) if self.logins <= 5 else (403, {"errcode": "M_LIMIT_EXCEEDED"})
        if "/send/" in path and not self.take(json.loads(body)["body"], most=65_000):
            return 413, {"errcode": "M_TOO_LARGE"}
        return 200, {"room_id": "!room:here", "event_id": "$1"}


class _Smtp(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 here\r\n")
        for line in self.rfile:
            answer = b"250 OK"
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 Go on\r\n")
                lines = iter(lambda: self.rfile.readline() or b".\r\n", b".\r\n")
                mail = email.message_from_bytes(b"".join(lines))
                text = next(p for p in mail.walk() if not p.is_multipart()).get_payload(decode=True)
                subject = email.header.make_header(email.header.decode_header(mail["Subject"]))
                priority = email.header.decode_header(mail["X-Priority"] or "")
                if not self.server.take(
                    f"{subject}\n{text.decode()}", email.header.make_header(priority)
                ):
                    answer = b"554 Refused"
            elif line.upper().startswith(b"QUIT"):
                answer = b"221 Bye"
            self.wfile.write(answer + b"\r\n")


class Mail(_Service, socketserver.ThreadingTCPServer):
    handler = _Smtp

    def aim(self, _monkeypatch):
        return (
            f"mailto://127.0.0.1:{self.port}?from=shed@example.org&to=owner@example.org&format=text"
        )
