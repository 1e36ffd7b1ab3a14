"""Count frames into a station's health."""

from decode.frames.header import format_of, type_code
from decode.record import TARGET_TYPE_CODE
from receiver.reception import MODE_AC_BYTES, REMOTE, Reception
from receiver.station.health import STRONG_DBFS, Health


def count_frames(frames: list[Reception], health: Health) -> None:
    by_format = [0] * 32
    levels = []
    mode_ac = remote = targets = repaired = by_one_bit = strong = 0
    for frame in frames:
        if len(frame.data) == MODE_AC_BYTES:
            mode_ac += 1
            continue
        by_format[format_of(frame.data)] += 1
        remote += frame.marks & REMOTE != 0
        targets += type_code(frame.data) == TARGET_TYPE_CODE
        if frame.corrected_bits:
            repaired += 1
            by_one_bit += frame.corrected_bits == 1
        if frame.rssi_dbfs is not None:
            levels.append(frame.rssi_dbfs)
            strong += frame.rssi_dbfs > STRONG_DBFS
    health.frames += len(frames) - mode_ac
    health.mode_ac_replies += mode_ac
    health.remote_frames += remote
    health.target_states += targets
    health.repaired += repaired
    health.repaired_by_one_bit += by_one_bit
    health.strong += strong
    health.levels.extend(levels)
    for df, count in enumerate(by_format):
        if count:
            health.by_format[df] += count
