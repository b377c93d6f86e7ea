"""Whatever is killed, the proxy's answers end up equal to the merchants' databases."""

import contextlib
import random
import threading

import pytest

from harness.client import Client
from harness.hub import query_path, rows_of
from harness.shop import ALL_OFFERS
from harness.waiting import wait_until

pytestmark = pytest.mark.hub(heartbeat="10ms", merchant_timeout="400ms")
SKUS = [f"sku{number}" for number in range(8)]
UNITS = 100  # of each shop, which its transactions only move about


class Shopper:
    """Asks through the proxy, which a missed event would leave wrong for good."""

    def __init__(self, proxy, hub):
        self.proxy, self.client = proxy, Client(proxy, hub)

    def lose_stream(self):
        self.proxy.run("offline")
        wait_until(lambda: not any(hub["live"] for hub in self.proxy.report("status")["hubs"]),
                   "the stream has ended")
        self.proxy.run("online")

    def ask(self, query):
        return self.client.get(query_path(query))

    def wait_for_hit(self, market):
        wait_until(lambda: self.client.get(query_path(ALL_OFFERS),
                                           {"Cache-Control": "only-if-cached"}).status == 200,
                   "it is served without asking the hub")
        market.wait_until_agreed(self.ask)


def trade(shop, chance, done):
    """Commits or rolls back transactions. Only one that is rolled back has a price of 0."""
    stock = dict.fromkeys(SKUS, 0) | {SKUS[0]: UNITS}
    with contextlib.closing(shop.connect()) as connection:
        while not done.wait(0.002):
            giver, taker = chance.sample(SKUS, 2)
            shop.sql("BEGIN", on=connection)
            shop.remove(giver, on=connection)
            if chance.random() < 0.3:
                shop.put(taker, 0, on=connection)
                shop.sql("ROLLBACK", on=connection)
                continue
            stock[taker] += stock[giver]
            stock[giver] = 0
            shop.put(taker, chance.randrange(1, 10000), stock[taker], on=connection)
            shop.sql("COMMIT", on=connection)


def merchants_in(reply):
    """Checks on the way that each one's offers are a state that it has committed."""
    rows = rows_of(reply)
    assert all(price > 0 for _, _, price, _ in rows), "a rolled-back price"
    merchants = {row[0] for row in rows}
    for merchant in merchants:
        assert sum(row[3] for row in rows if row[0] == merchant) == UNITS, "half a transaction"
    return merchants


def kill_and_restart(daemon, **options):
    daemon.kill()
    daemon.start(**options)


@pytest.fixture
def shopper(proxy, hub):
    return Shopper(proxy, hub)


@pytest.mark.parametrize("seed", [1, 2])
def test_killing_anything_at_any_point(market, shopper, background, seed):
    chance, done = random.Random(seed), threading.Event()
    for shop in market.shops:
        shop.put(SKUS[0], 1, UNITS)
    traders = [background(trade, shop, random.Random(chance.random()), done)
               for shop in market.shops]
    blows = [lambda: kill_and_restart(market.hub), shopper.lose_stream,
             lambda: kill_and_restart(market.acme.wrapper, wait=False),
             lambda: kill_and_restart(market.globex.wrapper, wait=False)] * 5
    chance.shuffle(blows)
    try:
        for blow in blows:
            if chance.random() < 0.25:
                wait_until(lambda: len(merchants_in(shopper.ask(ALL_OFFERS))) == 2, "both are back")
            for _ in range(chance.randrange(8)):
                merchants_in(shopper.ask(ALL_OFFERS))
            blow()
    finally:
        done.set()
    for trader in traders:
        trader.result()
    market.wait_until_agreed(shopper.ask)
    shopper.wait_for_hit(market)
    for shop in market.shops:  # one that has only just started would not stop cleanly
        shop.wrapper.wait_for_log("sent a snapshot")


def test_restarting_postgresql(market, shopper, postgres):
    market.globex.put("a", 100)
    market.wait_until_agreed(shopper.ask)
    postgres.stop()
    market.globex.wrapper.wait_for_log("PostgreSQL: .*trying again")
    postgres.start()
    market.globex.connection = market.globex.connect()
    market.globex.put("a", 200)
    market.wait_until_agreed(shopper.ask)
