"""The two kernels that Python calls. They take only flat arrays, and leave their results in one."""

import importlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from demod.common.burst import BURST
from demod.judge.state import ACCEPTED, STATE
from demod.listen.workspace import CHUNK, FRONT_END, REPLY, WORK


class Entry(NamedTuple):
    name: str
    module: str
    types: tuple[np.dtype[Any], ...]  # of its arrays

    def function(self) -> Callable[..., None]:
        function: Callable[..., None] = getattr(
            importlib.import_module(self.module), self.name
        ).function
        return function


_U1, _F4, _I8 = map(np.dtype, ("u1", "f4", "i8"))
LISTEN = Entry(
    "listen", "demod.listen.search", (FRONT_END, _U1, _F4, _I8, CHUNK, WORK, BURST, REPLY, _F4, _I8)
)
JUDGE = Entry("judge", "demod.judge.verdict", (STATE, BURST, _I8, ACCEPTED, _I8))
ENTRIES = LISTEN, JUDGE
