"""Keep the sources' remarks back, for a file that is only looked at or is one of thousands."""

import contextlib
import logging
from collections.abc import Iterator


@contextlib.contextmanager
def hushed(level: int = logging.CRITICAL) -> Iterator[None]:
    logger = logging.getLogger("receiver.sources")
    before = logger.level
    logger.setLevel(max(level, before))
    try:
        yield
    finally:
        logger.setLevel(before)
