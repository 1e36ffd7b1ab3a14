"""One Apprise URL: how to load its plugin, how long a message may be, and why one failed."""

import importlib
import logging
import re
import sys
import threading
import traceback
from contextvars import ContextVar
from typing import Any, NamedTuple

from receiver.errors import ReceiverError
from receiver.outputs.alerts.outbox import Outcome
from receiver.outputs.alerts.secrets import name_of
from receiver.system.optional import require_extra

log = logging.getLogger(__name__)

URGENT_LEVEL = "failure"


class _Service(NamedTuple):
    """What we know of a common service. Any other is found among all of Apprise's plugins."""

    plugin: str  # its module and class
    urgency: str = ""  # the parameter that makes a message ring, even in quiet hours
    is_metered: bool = False  # it takes only so many messages a day, or a month
    logs_in: bool = False  # so its plugin is kept, as a server limits logins
    most_bytes: int = sys.maxsize  # if that is less than its plugin says


_BY_SCHEMES = {
    # ntfy makes an attachment of a message over 4,096 bytes.
    "ntfy ntfys": _Service("ntfy.NotifyNtfy", "priority=max", is_metered=True, most_bytes=4000),
    "pover": _Service("pushover.NotifyPushover", "priority=high", is_metered=True),
    "mailto mailtos": _Service("email.NotifyEmail", "+X-Priority=1", is_metered=True),
    "gotify gotifys": _Service("gotify.NotifyGotify", "priority=high"),
    "matrix matrixs": _Service("matrix.NotifyMatrix", logs_in=True),
    "discord": _Service("discord.NotifyDiscord"),
    "tgram": _Service("telegram.NotifyTelegram"),
    "slack": _Service("slack.NotifySlack"),
    "json jsons": _Service("custom_json.NotifyJSON"),
}
_SERVICES = {scheme: each for schemes, each in _BY_SCHEMES.items() for scheme in schemes.split()}

UNANSWERED = "it took the message and did not answer"
UNGREETED = "it stalls or hangs up while connecting"
_CAUSES = {  # by the names of the errors of requests and smtplib
    **dict.fromkeys(
        ("ReadTimeoutError", "RemoteDisconnected", "SMTPServerDisconnected"), UNANSWERED
    ),
    **dict.fromkeys(("BadStatusLine", "IncompleteRead"), UNANSWERED),
    # A server that closes with the request unread resets the connection.
    **dict.fromkeys(("ConnectionResetError", "BrokenPipeError"), "the connection was reset"),
    "ConnectionRefusedError": "the connection is refused",
    "ConnectTimeout": "it cannot be reached",
    "gaierror": "its host name is not found",
    "SSLError": "TLS fails, or its certificate is not trusted",
    "SMTPAuthenticationError": "it refuses the user or the password",
}
_STATUS = "it answers with HTTP status {}"
_REFUSED_BY_MAIL = "it refuses the message"
# The same message would meet the same answer again.
_FOR_GOOD = {*map(_STATUS.format, (400, 413, 422)), _REFUSED_BY_MAIL}


def _was_connecting(error: BaseException) -> bool:
    """Whether it was raised in a TLS handshake or a mail server's greeting, before any message."""
    calls = {frame.f_code.co_name for frame, _ in traceback.walk_tb(error.__traceback__)}
    return not calls.isdisjoint(("connect", "do_handshake"))


def _cause_of(error: BaseException) -> str | None:
    if type(error).__name__ == "SMTPDataError":
        is_final = getattr(error, "smtp_code", 0) >= 500
        return _REFUSED_BY_MAIL if is_final else "it cannot take the message now"
    return _CAUSES.get(type(error).__name__)


def _causes_of(error: BaseException | None) -> list[str]:
    chain: list[BaseException] = []
    while error is not None and len(chain) < 8:
        chain.append(error)
        error = error.__cause__ or error.__context__
    causes = list(filter(None, map(_cause_of, chain)))
    if any(map(_was_connecting, chain)):
        return [UNGREETED if cause == UNANSWERED else cause for cause in causes]
    return causes


class _Errors(logging.Handler):
    """Gathers the causes of a failure from Apprise's log, as it returns only that it failed.

    Its words are never passed on, since they may hold the URL.
    """

    def emit(self, record: logging.LogRecord) -> None:
        causes = _causes.get([])
        # ntfy's own codes are the status and two more digits.
        said = record.getMessage() if record.levelno >= logging.WARNING else ""
        if status := re.search(r"error=(\d{3})(\d\d)?\b", said):
            causes.append(_STATUS.format(status[1]))
        causes += _causes_of(sys.exception())


_errors = _Errors()
_causes: ContextVar[list[str]] = ContextVar("causes")  # Apprise 2 has threads


def _plugin(url: str, service: _Service | None) -> Any:
    """Apprise's plugin for a URL, or None. Loading only the one that is known spares 15 MB."""
    import apprise

    asset = apprise.AppriseAsset(async_mode=False)
    if service is not None:
        module, _, name = service.plugin.partition(".")
        try:
            kind = getattr(importlib.import_module(f"apprise.plugins.{module}"), name)
            return kind(**kind.parse_url(url.replace("/#", "/%23")) | {"asset": asset})
        except Exception:  # Apprise's own way is the judge of a URL, and logs no secret
            log.debug("Looking among all of Apprise's plugins for %s", name_of(url))
    return apprise.Apprise.instantiate(url, asset)


class Destination:
    def __init__(self, url: str, number: int = 1) -> None:
        require_extra("notify", "--notify")
        theirs = logging.getLogger("apprise")
        theirs.handlers, theirs.propagate = [_errors], False
        theirs.setLevel(logging.DEBUG)  # Apprise 2 logs why a mail failed only at that level
        self.name = name_of(url) if number == 1 else f"{name_of(url)} (URL {number})"
        self.cause = ""
        self._url = url
        self._service = _SERVICES.get(url.partition("://")[0].lower())
        self._is_failing = False
        self._of_lane = threading.local()  # each lane sends on a thread of its own
        if (plugin := _plugin(url, self._service)) is None:
            hint = "see the list of services in Apprise's own documentation"
            if url.lower().startswith(("http://", "https://")):
                hint = "for a webhook, write json:// in place of http://, or jsons:// for https://"
            raise ReceiverError(f"--notify: Apprise does not take the URL {self.name}; {hint}")
        most_bytes = self._service.most_bytes if self._service else sys.maxsize
        self.most_bytes: int = min(plugin.body_maxlen, most_bytes)  # of a title and its text
        self.most_in_title: int = plugin.title_maxlen or self.most_bytes
        self.is_metered = bool(self._service and self._service.is_metered)

    def _plugin_for(self, level: str) -> Any:
        """A new one each time, or Apprise 1.9 would wait 5.5 s after every message."""
        url, service = self._url, self._service
        if service and service.logs_in:
            if not hasattr(self._of_lane, "plugin"):
                self._of_lane.plugin = _plugin(url, service)
            return self._of_lane.plugin
        is_urgent = level == URGENT_LEVEL and "priority=" not in url.lower()
        if service and service.urgency and is_urgent:
            url += ("&" if "?" in url else "?") + service.urgency
        return _plugin(url, service)

    def send(self, title: str, text: str, level: str = "info") -> Outcome:
        import apprise

        sender = apprise.Apprise(asset=apprise.AppriseAsset(async_mode=False))
        sender.add(self._plugin_for(level))
        _causes.set(causes := list[str]())
        title = title[: self.most_in_title]
        if result := sender.notify(text, title, notify_type=level, body_format="text"):
            return Outcome.SENT
        if getattr(getattr(result, "status", None), "name", "") == "TIMEOUT":
            causes.append(UNANSWERED)
        self.cause = causes[-1] if causes else "Apprise gives no reason"
        if UNANSWERED in causes:
            return Outcome.UNSURE
        return Outcome.REFUSED if self.cause in _FOR_GOOD else Outcome.NOT_SENT

    def note_outcome(self, outcome: Outcome) -> None:
        was_failing = self._is_failing
        self._is_failing = outcome in (Outcome.NOT_SENT, Outcome.REFUSED)
        if self._is_failing and not was_failing:
            then = " Trying again." if outcome is Outcome.NOT_SENT else ""
            log.warning("Cannot notify %s: %s.%s", self.name, self.cause, then)
        elif was_failing and outcome is Outcome.SENT:
            log.info("Messages are reaching %s again.", self.name)
