"""Frames to and from the rows of a spool, and which of them are copies."""

from typing import Any, Final

from decode.frames.header import sender_of
from decode.recent import Recent
from receiver.reception import Reception

LONGEST: Final = 14
MOST_STATIONS: Final = 4096  # named in one file
MOST_REMEMBERED: Final = 200_000
MOST_REPEATS: Final = 32
NO_LEVEL: Final = 1e9
NO_TIME: Final = -1.0
SAME_SECONDS: Final = 0.25  # no squitter is sent again within 0.4 s
SAME_WHOLE_SECONDS: Final = 0.65  # times that are cut to those, once they are centred


class Columns:
    """Gathers the columns of spool.ROW. A frame with no date takes that of the one before."""

    def __init__(self, station: str) -> None:
        self.stations = {station: 0}
        self._latest = 0
        self.clear()

    def clear(self) -> None:
        self.micros: list[int] = []
        self.time: list[float] = []
        self.rssi: list[float] = []
        self.address: list[int] = []
        self.station: list[int] = []
        self.corrected: list[int] = []
        self.marks: list[int] = []
        self.length: list[int] = []
        self.data: list[bytes] = []

    def add(self, frames: list[Reception], is_dated: bool) -> None:
        for frame in frames:
            if frame.timestamp is not None:
                self._latest = round(frame.timestamp * 1e6)
            elif is_dated and not self._latest:
                self._latest = round(1e6 * next((f.timestamp for f in frames if f.timestamp), 0.0))
            self.micros.append(self._latest if is_dated or frame.timestamp else 0)
            is_own = frame.time is not None and (frame.timestamp is not None or not is_dated)
            self.time.append(frame.time if is_own and frame.time is not None else NO_TIME)
            self.rssi.append(NO_LEVEL if frame.rssi_dbfs is None else frame.rssi_dbfs)
            self.address.append(sender_of(frame.data))
            self.station.append(0 if frame.station is None else self._number_of(frame.station))
            self.corrected.append(-1 if frame.corrected_bits is None else frame.corrected_bits)
            self.marks.append(frame.marks)
            self.length.append(len(frame.data))
            data = frame.data
            self.data.append(data if len(data) == LONGEST else data.ljust(LONGEST, b"\0"))

    def _number_of(self, station: str) -> int:
        if station not in self.stations and len(self.stations) < MOST_STATIONS:
            self.stations[station] = len(self.stations)
        return self.stations.get(station, 0)


def frames_of(rows: Any, stations: list[str]) -> list[Reception]:
    micros: list[int] = rows["micros"].tolist()
    times: list[float] = rows["time"].tolist()
    levels: list[float] = rows["rssi"].tolist()
    station: list[int] = rows["station"].tolist()
    corrected: list[int] = rows["corrected"].tolist()
    marks: list[int] = rows["marks"].tolist()
    length: list[int] = rows["length"].tolist()
    data: bytes = rows["data"].tobytes()
    frames = []
    for i in range(len(micros)):
        frame = Reception(data[LONGEST * i : LONGEST * i + length[i]])
        if micros[i]:
            frame.timestamp = micros[i] / 1e6
        if times[i] != NO_TIME:
            frame.time = times[i]
        if levels[i] != NO_LEVEL:
            frame.rssi_dbfs = levels[i]
        if corrected[i] >= 0:
            frame.corrected_bits = corrected[i]
        frame.marks, frame.station = marks[i], stations[station[i]]
        frames.append(frame)
    return frames


class _Sent:
    """The same bits, heard within a moment: a radar may ask for them several times over."""

    def __init__(self, frame: Reception, time: float) -> None:
        self.time = time
        self.originals = [frame]
        self.counts: dict[str | None, int] | None = None  # by station, once there are two frames


class Copies:
    """Gives each frame that another station heard first its `original`."""

    def __init__(self) -> None:
        self._new: dict[bytes, _Sent] = {}
        self._old: dict[bytes, _Sent] = {}
        self._began = 0.0

    def mark(self, frames: list[Reception]) -> int:
        """Returns how many are copies."""
        copies = 0
        for frame in frames:
            time = frame.time or 0.0
            if time - self._began > 2 * SAME_SECONDS:
                self._new, self._old, self._began = {}, self._new, time
            sent = self._new.get(frame.data) or self._old.get(frame.data)
            if sent is None or time - sent.time > SAME_SECONDS:
                self._new[frame.data] = _Sent(frame, time)
                continue
            counts = sent.counts = sent.counts or {sent.originals[0].station: 1}
            count = counts.get(frame.station, 0)
            counts[frame.station] = count + 1
            if count < len(sent.originals):
                frame.original, copies = sent.originals[count], copies + 1
            else:
                sent.originals.append(frame)
        return copies


class CoarseCopies:
    """For a window in which a squitter may be sent again, so that each needs one of its own."""

    def __init__(self) -> None:
        self._heard: Recent[bytes, list[tuple[Reception, set[str | None]]]] = Recent(
            SAME_WHOLE_SECONDS, MOST_REMEMBERED
        )

    def mark(self, frames: list[Reception]) -> int:
        copies = 0
        for frame in frames:
            time = frame.time or 0.0
            since, before = time - SAME_WHOLE_SECONDS, self._heard.get(frame.data, time) or []
            heard = [each for each in before[-MOST_REPEATS:] if (each[0].time or 0.0) >= since]
            for original, stations in heard:
                if frame.station not in stations:
                    stations.add(frame.station)
                    frame.original, copies = original, copies + 1
                    break
            else:
                self._heard.put(frame.data, [*heard, (frame, {frame.station})], time)
        return copies
