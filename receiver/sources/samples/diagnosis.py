"""Why might a run have heard nothing?"""

from typing import TYPE_CHECKING, Any

from receiver.station.health import Health

if TYPE_CHECKING:
    from numpy.typing import NDArray

STRIDE = 7  # samples; enough of them are looked at to catch any frame
CLIPPED_SHARE = 0.05
FLAT = 1e-6  # of full scale
NOISE_CREST = 7.0  # Gaussian noise stays within this many standard deviations


class Diagnosis:
    """Looks at the samples for as long as no frame has come."""

    def __init__(self, health: Health) -> None:
        self._health = health
        self._count = 0
        self._clipped = self._power = self._peak = 0.0
        self._suspicion: str | None = None

    def suspect(self, cause: str) -> None:
        self._suspicion = cause

    def look(self, values: "NDArray[Any]") -> None:
        if self._health.frames or not len(values):
            return
        from demod.cutter import as_values

        part = as_values(values[:: 2 * STRIDE]).astype(float)
        if values.dtype.kind == "u":
            part = (part - 127.5) / 127.5
        self._count += len(part)
        self._clipped += float((abs(abs(part) - 1) < 0.01).sum())
        part -= part.mean()
        self._power += float((part * part).sum())
        self._peak = max(self._peak, float(abs(part).max()))

    def cause(self) -> str | None:
        """None if there were frames, or no samples to judge by."""
        if self._health.frames or not self._count:
            return None
        rms = (self._power / self._count) ** 0.5
        if self._suspicion:
            return self._suspicion
        if rms < FLAT:
            return "there is no signal at all, as the samples do not vary"
        if (clipped := self._clipped / self._count) > CLIPPED_SHARE:
            return f"{clipped:.0%} of the samples are clipped. Lower the gain"
        if self._peak < NOISE_CREST * rms:
            return "there is only noise. Check the antenna, the gain and the tuning"
        return "there is only noise, and pulses that are not Mode S. Check the rate and the tuning"
