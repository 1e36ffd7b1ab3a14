"""The one error that the receiver raises."""

import os
import socket


class ReceiverError(Exception):
    """A source or output cannot go on. The message gives the cause, and the remedy if known."""


def cause_of(error: OSError) -> str:
    """An operating system error without its number and file name."""
    if error.errno and not isinstance(error, socket.gaierror):
        return os.strerror(error.errno).lower()
    return (error.strerror or str(error) or "timed out").lower()
