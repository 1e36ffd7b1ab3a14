"""The command, with the alerts' timers on the clock of the frames that it replays."""

import time

from receiver.cli.main import main
from receiver.outputs.alerts import notifier, outbox, phone
from receiver.reception import REMOTE


class LogClock:
    now, perf_counter = None, staticmethod(time.perf_counter)

    def time(self):
        return self.now or 0.0

    monotonic = time


def _write(self, update, write=notifier.Notifier.write):
    if update.frames and not update.frames[-1].marks & REMOTE:  # those have today's date
        clock.now = update.frames[-1].timestamp
    write(self, update)


if __name__ == "__main__":
    import sys

    outbox.time = phone.time = clock = LogClock()
    clock.now, outbox.LOOK_SECONDS = float(sys.argv.pop(1)), 0.01
    notifier.Notifier.write = _write
    main()
