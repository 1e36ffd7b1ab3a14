import functools
from pathlib import Path

import pytest

from tests.laws import trial


def pytest_collection_modifyitems(items):
    """On new seeds, a law that is known to be broken may happen to hold."""
    laws = [item for item in items if item.path.is_relative_to(Path(__file__).parent)]
    for item in laws if trial.FIRST_SEED else ():
        for mark in item.iter_markers("xfail"):
            mark.kwargs["strict"] = False


@pytest.fixture
def uphold(request):
    """`trial.uphold`, which spends no time on shrinking a breach that is known."""
    is_known = request.node.get_closest_marker("xfail") and not request.config.option.runxfail
    return functools.partial(trial.uphold, shrinks=not is_known)
