"""The error that the receiver raises, and the kinds of it that its own code tells apart."""

import os
import socket


class ReceiverError(Exception):
    """A source or output cannot go on. The message gives the cause, and the remedy if known."""


class DamagedError(ReceiverError):
    """Compressed data is damaged, cut short or cannot be undone."""


class NotALogError(ReceiverError):
    """A file holds samples, where only a log of frames will do."""


class BusyError(ReceiverError):
    """Another program has the dongle."""


def cause_of(error: OSError) -> str:
    """An operating system error without its number and file name."""
    if error.errno and not isinstance(error, socket.gaierror):
        return os.strerror(error.errno).lower()
    return (error.strerror or str(error) or "timed out").lower()
