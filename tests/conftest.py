import contextlib
import gc
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from decode import build
from tests.support import usb

ROOT = Path(__file__).parent.parent
OLDEST_APPRISE = Path(sys.prefix) / "oldest-apprise"
REAL_DATA = "REAL_RECORDINGS"
SLOW_FILES = (
    "test_install",
    "test_first_start",
    "test_alert",
    "test_live",
    "test_chips",
    "test_feeds",
)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("seeded"), derandomize=False, max_examples=20_000
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Compile once, before the workers and the commands that they run all try to."""
    if not hasattr(config, "workerinput"):
        from demod.stages import warm_up

        warm_up()


def pytest_collection_modifyitems(items):
    """The slow go first, so that they wait while the other workers have the cores."""
    items.sort(key=lambda item: not item.path.name.startswith(SLOW_FILES))
    gc.freeze()  # or each collection walks all that the tests import
    gc.set_threshold(100_000)


def absent(what):
    if os.getenv("NO_SKIPS"):
        pytest.fail(what)
    pytest.skip(what)


@pytest.fixture(scope="session")
def real():
    if not os.getenv(REAL_DATA):
        absent(f"{REAL_DATA} does not name a folder of off-air recordings (docs/development.md)")
    return Path(os.environ[REAL_DATA]).resolve()


@pytest.fixture
def compiled():
    if build.WHY_INTERPRETED:
        absent(f"the compiled build is {build.WHY_INTERPRETED}: run `make fast`")


@pytest.fixture(scope="session")
def compiled_checkout(tmp_path_factory, program):
    """This one after `make fast`. Otherwise a copy, in which two modules are compiled."""
    if not build.why_not_current(ROOT):
        return ROOT
    program("cc")
    copy = copy_of_checkout(tmp_path_factory.mktemp("checkout"))
    project, few = copy / "pyproject.toml", 'compiled = ["decode/air.py", "decode/earth.py"]'
    project.write_text(re.sub(r"(?ms)^compiled = \[.*?^\]", few, project.read_text()))
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        absent("Python's headers are not installed")
    command, env = [sys.executable, "packaging/compile.py"], {"INTENT1090_COMPILE": "1"}
    subprocess.run(command, cwd=copy, env=os.environ | env, check=True)
    return copy


def copy_of_checkout(folder):
    left_out = ".*", "*.so", "compiled*.json", "tests", "benchmarks", "node_modules"
    ignored = shutil.ignore_patterns(*left_out)
    return shutil.copytree(ROOT, folder, ignore=ignored, dirs_exist_ok=True)


@pytest.fixture(scope="session")
def program():
    path = f"{os.environ['PATH']}:/usr/sbin"
    return lambda name: shutil.which(name, path=path) or absent(f"{name} is not installed")


@pytest.fixture(scope="session")
def recording():
    return ROOT / "recordings" / "do260b.sigmf-data"


@pytest.fixture(scope="session")
def usb_model(tmp_path_factory, program):
    program("cc")
    if not usb.HEADER.exists():
        absent("libusb-1.0-0-dev is not installed")
    return usb.build(tmp_path_factory.mktemp("model"))


@pytest.fixture
def dongle(usb_model, tmp_path_factory, recording):
    return usb.UsbDongle(usb_model, tmp_path_factory.mktemp("dongle"), recording)


@pytest.fixture
def soapy():
    if not list(Path("/usr/lib").glob("*/SoapySDR/modules0.8/librtlsdrSupport.so")):
        absent("soapysdr0.8-module-rtlsdr is not installed")
    return "--device", "soapy:driver=rtlsdr"


@pytest.fixture(params=["bundled", "system", "soapy"])
def driver(request, program):
    """The options that reach the dongle through each library."""
    if request.param == "system":
        program("rtl_sdr")
    if request.param == "soapy":
        return request.getfixturevalue("soapy")
    return "--rtlsdr-library", request.param


@pytest.fixture
def webhook():
    from tests.support.listeners import Webhook

    with Webhook() as server:
        yield server


@pytest.fixture
def broker(tmp_path, program):
    from tests.support.listeners import Mosquitto

    with contextlib.closing(Mosquitto(tmp_path, program)) as server:
        yield server


@pytest.fixture(params=["newest", "oldest"])
def apprise(request):
    """The environment of a command that runs on that version of Apprise."""
    if request.param == "newest":
        return {}
    if not (OLDEST_APPRISE / "apprise").exists():
        absent("the oldest Apprise is not installed: `make test` does that")
    return {"PYTHONPATH": str(OLDEST_APPRISE)}


@pytest.fixture(scope="session")
def browser(program):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        lighter = shutil.which("chromium-headless-shell")
        yield playwright.chromium.launch(executable_path=lighter or program("chromium"))


@pytest.fixture
def zone():
    return "Asia/Dhaka"


@pytest.fixture
def page(browser, zone):
    from tests.support.page import watched_page

    with watched_page(browser, {"width": 1440, "height": 900}, zone) as page:
        yield page
