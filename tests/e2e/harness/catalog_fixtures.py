"""Fixtures for the catalog. conftest.py offers them to every test."""

import contextlib
import itertools

import pytest

from .hub import HUB, Hub, Listener
from .shop import MERCHANT, Market, PostgresShop, SqliteShop, start_postgres, why_no_postgres

__all__ = ["closing", "new_hub", "hub", "listen", "postgres", "new_shop", "shop", "market"]


@pytest.fixture
def closing():
    """closing(thing) closes it when the test ends, and returns it."""
    with contextlib.ExitStack() as stack:
        yield lambda thing: stack.enter_context(contextlib.closing(thing))


@pytest.fixture
def new_hub(tmp_path, closing):
    """Makes hubs that are yet to be started."""
    if not HUB.exists():
        pytest.skip("soapdish-hub was not built")
    numbers = itertools.count(1)
    return lambda **settings: closing(Hub(tmp_path / f"hub-{next(numbers)}", **settings))


@pytest.fixture
def hub(request, new_hub):
    """A running hub for acme and globex, set up by @pytest.mark.hub(heartbeat="20ms", ...)."""
    mark = request.node.get_closest_marker("hub", pytest.mark.hub.mark)
    return new_hub(**mark.kwargs).start()


@pytest.fixture
def listen(hub, closing):
    return lambda: closing(Listener(hub))


@pytest.fixture(scope="session")
def postgres():
    if why_no_postgres():
        pytest.skip(why_no_postgres())
    with contextlib.closing(start_postgres()) as server:
        yield server


@pytest.fixture
def new_shop(request, tmp_path, hub, closing):
    """new_shop("sqlite" or "postgresql", name) is empty, and its wrapper is yet to be started."""
    def make(kind, name="acme"):
        if kind == "sqlite":
            return closing(SqliteShop(tmp_path, name, hub))
        return closing(PostgresShop(tmp_path, name, hub, request.getfixturevalue("postgres")))

    if not MERCHANT.exists():
        pytest.skip("soapdish-merchant was not built")
    return make


@pytest.fixture(params=["sqlite", "postgresql"])
def shop(request, new_shop):
    return new_shop(request.param)


@pytest.fixture
def market(hub, new_shop):
    """Both wrappers are running, and both shops are empty."""
    market = Market(hub, new_shop("sqlite", "acme"), new_shop("postgresql", "globex"))
    for shop in market.shops:
        shop.wrapper.start()
    return market
