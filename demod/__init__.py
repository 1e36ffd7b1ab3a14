"""IQ samples in, Mode S frames out."""

from demod.demodulator import Demodulator, demodulate
from demod.frame import Frame

__all__ = ["Demodulator", "Frame", "demodulate"]
