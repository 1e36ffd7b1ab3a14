"""One gain for a radio that has several stages, where its module's own would be wrong."""

import math

Elements = dict[str, float]
Ranges = dict[str, tuple[float, float]]


class HackrfGain:
    """Its module shares out the highest gains so that libhackrf refuses the VGA's part."""

    def __init__(self, ranges: Ranges) -> None:
        self._lna, self._vga, self._amp = (ranges[name][1] for name in ("LNA", "VGA", "AMP"))
        self.steps = [*map(float, range(0, int(self._lna + self._vga + self._amp) + 1, 2))]

    def elements(self, gain: float) -> Elements:
        amp = self._amp if gain > self._lna + self._vga else 0.0
        lna = min(8 * math.floor((gain - amp) / 16), self._lna)  # its steps are 8 dB
        return {"AMP": amp, "LNA": lna, "VGA": gain - amp - lna}

    def total(self, elements: Elements) -> float:
        return sum(elements.values())


class SdrplayGain:
    """Its elements are reductions: IFGR in dB, and RFGR in steps of the LNA, each counted as 1."""

    def __init__(self, ranges: Ranges) -> None:
        (self._least_if, self._most_if), self._most_rf = ranges["IFGR"], ranges["RFGR"][1]
        self.steps = [*map(float, range(int(self._most_if - self._least_if + self._most_rf) + 1))]

    def elements(self, gain: float) -> Elements:
        """The LNA is turned down last, since it sets the noise figure."""
        rf = max(self._most_rf - gain, 0.0)
        return {"RFGR": rf, "IFGR": self._least_if + self.steps[-1] - gain - rf}

    def total(self, elements: Elements) -> float:
        return self.steps[-1] - (elements["IFGR"] - self._least_if) - elements["RFGR"]


def stages_of(ranges: Ranges) -> HackrfGain | SdrplayGain | None:
    if ranges.keys() >= {"IFGR", "RFGR"}:
        return SdrplayGain(ranges)
    return HackrfGain(ranges) if ranges.keys() == {"LNA", "VGA", "AMP"} else None
