"""Not compiled, so that other programs may subclass and pickle it."""


class FrameError(ValueError):
    """The input is not a whole, intact Mode S frame."""
