"""URLs that hold passwords or tokens, which must never be shown."""

import re
from collections.abc import Sequence

from receiver.errors import ReceiverError, cause_of

MOST_BYTES = 65_536
MOST_URLS = 16


def urls_in(values: Sequence[str], option: str) -> list[str]:
    """@FILE stands for the lines of that file, which other users need not be able to read."""
    urls = []
    for value in values:
        if not value.startswith("@"):
            urls.append(value.strip())
            continue
        try:
            with open(value[1:], "rb") as file:
                data = file.read(MOST_BYTES + 1)
        except OSError as error:
            raise ReceiverError(f"{option}: cannot read {value[1:]}: {cause_of(error)}") from None
        if len(data) > MOST_BYTES:
            raise ReceiverError(f"{option}: {value[1:]} is past the limit of {MOST_BYTES:,} bytes")
        encoding = "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
        lines = [line.strip() for line in data.decode(encoding, "replace").splitlines()]
        if not (found := [line for line in lines if line and not line.startswith("#")]):
            raise ReceiverError(f"{option}: there is no URL in {value[1:]}")
        urls += found
    if len(urls) > MOST_URLS:
        raise ReceiverError(f"{option} takes at most {MOST_URLS} URLs")
    return list(dict.fromkeys(urls))


def name_of(url: str) -> str:
    """Its scheme alone: to many services even the host is a token."""
    found = re.match(r"\w{1,20}://", url)
    return f"{found[0]}..." if found else "(with no scheme)"
