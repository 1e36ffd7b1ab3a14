"""Compare what an aircraft broadcasts with the second witnesses of the same values."""

from decode.frames.origin import ADSB_RANK
from decode.record import Record
from receiver.archive.check.kinematics import Judge
from receiver.archive.check.replies import Replies
from receiver.archive.check.scatter import Scatter


class Witnesses:
    def __init__(self, judge: Judge) -> None:
        self._replies = Replies(judge)
        self._scatter = Scatter(judge)

    def add(self, record: Record) -> None:
        """Take any record of the flight, also a doubtful one."""
        if record.time is None:
            return
        if record.type_code < 0:
            self._replies.add_reply(record)
        elif record.rank == ADSB_RANK and not record.is_set_aside:
            self._replies.add_squitter(record)
            self._scatter.add(record)
