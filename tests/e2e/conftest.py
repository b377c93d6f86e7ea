"""Fixtures. The program under test is $SOAPDISH, or else build/soapdish."""

import contextlib
import itertools
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.browser import clean_browser, what_is_missing
from harness.catalog_fixtures import *  # noqa: F401, F403
from harness.client import Client
from harness.news import Site
from harness.origin import Origin
from harness.proxy import Proxy
from harness.rental import RentalServer
from harness.tape import Tape
from harness.tls import Certificate
from harness.trips import TripSetting

# A shell starts background jobs with SIGINT ignored, which the programs under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)  # and so does nohup with this one


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    """Keeps every command away from the user's own state and annotations."""
    for name in ["XDG_CONFIG_HOME", "XDG_STATE_HOME"]:
        monkeypatch.setenv(name, str(tmp_path / name))


@pytest.fixture
def new_origin():
    with contextlib.ExitStack() as stack:
        yield lambda **options: stack.enter_context(contextlib.closing(Origin(**options)))


@pytest.fixture
def origin(new_origin):
    return new_origin()


@pytest.fixture
def new_proxy(request, tmp_path):
    """Makes proxies that are yet to be started. Each must exit cleanly when the test ends."""
    numbers = itertools.count(1)

    def make(**settings):
        proxy = Proxy(tmp_path / f"proxy-{next(numbers)}", **settings)
        if not request.node.get_closest_marker("refreshes"):  # they would upset an origin's script
            proxy.defaults["--refresh-budget"] = 0
        stack.callback(proxy.stop)
        return proxy

    with contextlib.ExitStack() as stack:
        yield make


@pytest.fixture
def proxy(request, new_proxy):
    """A running proxy, set up by @pytest.mark.serve(*options, annotations={...}, config="...")."""
    mark = request.node.get_closest_marker("serve", pytest.mark.serve.mark)
    proxy = new_proxy(**mark.kwargs)
    proxy.start(*mark.args)
    return proxy


@pytest.fixture
def client(proxy, origin):
    return Client(proxy, origin)


@pytest.fixture
def new_tape(tmp_path, origin):
    numbers = itertools.count(1)
    return lambda **settings: Tape(tmp_path / f"tape-{next(numbers)}", origin, **settings)


@pytest.fixture
def tape(new_tape):
    return new_tape()


@pytest.fixture
def background():
    """background(function, ...) runs it in another thread, and returns its future."""
    pool = ThreadPoolExecutor(32)
    yield pool.submit
    pool.shutdown(wait=False)


@pytest.fixture
def certificate(tmp_path):
    return Certificate(tmp_path / "origin.pem")


@pytest.fixture
def secure_origin(new_origin, certificate):
    return new_origin(tls=certificate.context)


@pytest.fixture
def browser():
    """Its tests are marked xdist_group("browser"), so that only one process starts Chromium."""
    if what_is_missing():
        pytest.skip(what_is_missing())
    return clean_browser()


@pytest.fixture
def rental(tmp_path):
    with contextlib.closing(RentalServer(tmp_path)) as server:
        yield server


@pytest.fixture
def trips(origin, new_proxy):
    return TripSetting(origin, new_proxy())


@pytest.fixture
def site(origin):
    return Site(origin)
