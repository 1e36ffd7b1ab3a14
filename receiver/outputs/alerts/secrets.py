"""URLs that hold passwords or tokens, which must never be shown."""

import os
import re
from collections.abc import Sequence

from receiver.errors import ReceiverError, cause_of

MOST_BYTES = 65_536
MOST_URLS = 16


def lines_in(path: str, option: str, what: str, most_bytes: int = MOST_BYTES) -> list[str]:
    """The lines of an option's @FILE, without empty ones and comments."""
    try:
        with open(os.path.expanduser(path), "rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise ReceiverError(f"{option}: cannot read {path}: {cause_of(error)}") from None
    if len(data) > most_bytes:
        raise ReceiverError(f"{option}: {path} is past the limit of {most_bytes:,} bytes")
    encoding = "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    lines = [line.strip() for line in data.decode(encoding, "replace").splitlines()]
    if not (found := [line for line in lines if line and not line.startswith("#")]):
        raise ReceiverError(f"{option}: there is no {what} in {path}")
    return found


def urls_in(values: Sequence[str], option: str) -> list[str]:
    """@FILE stands for the lines of that file, which other users need not be able to read."""
    urls = []
    for value in values:
        urls += lines_in(value[1:], option, "URL") if value.startswith("@") else [value.strip()]
    if len(urls) > MOST_URLS:
        raise ReceiverError(f"{option} takes at most {MOST_URLS} URLs")
    return list(dict.fromkeys(urls))


def name_of(url: str) -> str:
    """Its scheme alone: to many services even the host is a token."""
    found = re.match(r"\w{1,20}://", url)
    return f"{found[0]}..." if found else "(with no scheme)"
