"""HOST:PORT, and how long to wait before trying one again."""

import re
import socket
from collections.abc import Iterator
from typing import NamedTuple

from receiver.errors import ReceiverError, cause_of

EVERYWHERE = "::"  # IPv6 and IPv4 alike
CONNECT_SECONDS = 3.0
FIRST_RETRY_SECONDS, LONGEST_RETRY_SECONDS = 0.1, 2.0


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def parse(cls, text: str, usual_port: int = 30005) -> "Address":
        found = re.fullmatch(
            r"(?:\[([0-9a-fA-F:.]+)\]|((?:[\w-]{1,63}\.)*[\w-]{1,63}\.?)):(\d{1,5})", text.strip()
        )
        if not found or not 0 < int(found[3]) < 65536:
            raise ValueError(f"expected HOST:PORT, such as 127.0.0.1:{usual_port}, not {text!r}")
        return cls(found[1] or found[2], int(found[3]))

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def listen(self, backlog: int) -> socket.socket:
        if self.host != EVERYWHERE:
            family = socket.getaddrinfo(*self, type=socket.SOCK_STREAM)[0][0]
            return socket.create_server(self, family=family, backlog=backlog)
        if not socket.has_dualstack_ipv6():
            return socket.create_server(("0.0.0.0", self.port), backlog=backlog)
        return socket.create_server(
            self, family=socket.AF_INET6, backlog=backlog, dualstack_ipv6=True
        )

    def connect(self) -> socket.socket:
        connection = socket.create_connection(self, CONNECT_SECONDS)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        return connection


def back_off() -> Iterator[float]:
    """Waits that double, up to one short enough to be hearing again within five seconds."""
    seconds = FIRST_RETRY_SECONDS
    while True:
        yield seconds
        seconds = min(2 * seconds, LONGEST_RETRY_SECONDS)


def cannot_listen(address: Address, error: Exception, option: str) -> ReceiverError:
    cause = cause_of(error) if isinstance(error, OSError) else "not an address"
    remedy = (
        f"Stop what is using it, or choose another with {option}"
        if "in use" in cause
        else "Check --bind and the port"
    )
    return ReceiverError(f"cannot listen on {address}: {cause}. {remedy}")
