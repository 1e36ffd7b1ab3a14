"""Plan an export: what is left to do, and how it is shared out."""

import itertools
import os
from pathlib import Path

from receiver.archive.parts import (
    DRAFTS,
    WARM_UP_SECONDS,
    Run,
    first_needed,
    parts_of,
    state_on_disk,
)
from receiver.archive.playing import Job, order_of
from receiver.errors import ReceiverError, cause_of
from receiver.sources.files.reader import STANDARD_INPUT

MOST_IN_RUN = 200  # files, so that a slow or lost worker holds up little


def _size(path: str) -> int:
    return os.path.getsize(path) if os.path.isfile(path) else 0


class Export:
    def __init__(self, paths: list[str], job: Job, folder: str, kinds: tuple[str, ...]) -> None:
        self._job, self._folder, self._kinds = job, Path(folder).absolute(), kinds
        whole = (path if path == STANDARD_INPUT else os.path.abspath(path) for path in paths)
        self._order = order_of(list(dict.fromkeys(whole)), job)
        self.parts = parts_of(self._order, job)
        on_disk = [state_on_disk(part, self._folder, kinds) for part in self.parts]
        self.left = [index for index, (is_done, _) in enumerate(on_disk) if not is_done]
        self.problems = [problem for is_done, problem in on_disk if is_done and problem]
        try:
            for kind in kinds:
                (self._folder / kind).mkdir(parents=True, exist_ok=True)
                for index in self.left:
                    (self._folder / kind / self.parts[index].name).unlink(missing_ok=True)
            self.remove_drafts()
        except OSError as error:
            raise ReceiverError(f"cannot write in {folder}: {cause_of(error)}") from None

    def remove_drafts(self) -> None:
        for kind in self._kinds:
            for draft in (self._folder / kind).glob(DRAFTS):
                draft.unlink(missing_ok=True)

    def count_done(self) -> int:
        written = set(os.listdir(self._folder / self._kinds[-1]))
        return sum(part.name in written for part in self.parts)

    def runs(self, workers: int) -> list[Run]:
        """As few as keep the workers equally busy, since each must first play what came before."""
        if not self._order.starts:
            return [self._run(list(range(self.left[0], self.left[-1] + 1)))] if self.left else []
        sizes = [_size(self.parts[index].path) + 1 for index in self.left]
        shares = workers * -(-len(sizes) // (workers * MOST_IN_RUN))
        total, ends = sum(sizes), itertools.accumulate(sizes)
        # Files stay together while they follow each other and fall in one share.
        keys = [
            (index - place, int((end - size / 2) / total * shares))
            for place, (index, size, end) in enumerate(zip(self.left, sizes, ends, strict=True))
        ]
        groups = itertools.groupby(zip(keys, self.left, strict=True), lambda pair: pair[0])
        return [self._run([index for _, index in group]) for _, group in groups]

    def _run(self, indices: list[int]) -> Run:
        order, first = self._order, indices[0]
        return Run(
            *(self._job, self._folder, self._kinds, order.origin),
            order.paths[first_needed(order, first) : first],
            order.starts[first] - WARM_UP_SECONDS if order.starts else -1.0,
            [self.parts[index] for index in indices],
        )
