#!/usr/bin/python3
"""The catalog's benchmarks, all on loopback.

usage: contrib/dev bench catalog [latency] [throughput] [index] [nodes]

The programs are beside $SOAPDISH, or else in build.
"""

import contextlib
import io
import json
import random
import selectors
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from catalog_queries import CATEGORIES, ITEMS, PRICES, papers_sets, shoppers_queries

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness.client import Client  # noqa: E402
from harness.hub import Hub, Listener, Sender, item, offer, query_path, rows_of  # noqa: E402
from harness.proxy import SOAPDISH, Proxy  # noqa: E402
from harness.shop import PostgresShop, SqliteShop, start_postgres  # noqa: E402

QUERIES, CLIENTS = 100_000, 100
BATCHES, BATCH_SIZE = 200, 1000
COMMITS = 1000
PRICE = "from=offers&where=item=k&select=price"


class Stage(contextlib.ExitStack):
    """A directory and a hub. What it keeps is closed quietly."""

    def __init__(self) -> None:
        super().__init__()
        self.directory = Path(self.enter_context(tempfile.TemporaryDirectory()))
        self.hub = self.keep(Hub(self.directory / "hub", merchant_timeout="1h")).start()

    def keep(self, thing: Any) -> Any:
        return self.enter_context(contextlib.closing(thing))

    def __exit__(self, *details: Any) -> bool:
        with contextlib.redirect_stdout(io.StringIO()):
            return super().__exit__(*details)


# Latency. An observer returns a function that waits until it knows of a new price.

def event_listener(stage: Stage) -> Callable[[int], object]:
    listener = stage.keep(Listener(stage.hub))
    listener.hold("q", PRICE)
    return lambda price: listener.next_change()


def proxy_cache(stage: Stage) -> Callable[[int], object]:
    """It asks again and again, until the answer has the new price."""
    proxy = Proxy(stage.directory / "proxy")
    stage.callback(proxy.stop)
    proxy.start("--log-level", "warn")
    client = Client(proxy, stage.hub)
    connection = stage.enter_context(client.connect())

    def wait_for(price: int) -> None:
        while rows_of(client.get(query_path(PRICE), on=connection)) != [(price,)]:
            time.sleep(0.0002)
    wait_for(0)
    return wait_for


OBSERVERS = {"a listener": event_listener, "the proxy's cache": proxy_cache}


def time_commits(shop: Any, wait_for: Callable[[int], object]) -> list[float]:
    """From just before the COMMIT, so its own sync counts."""
    times, chance = [], random.Random(1)
    for price in range(1, COMMITS + 1):
        time.sleep(chance.uniform(0, 0.01))  # or it would keep in step with the wrapper
        shop.sql("BEGIN")
        shop.put("k", price)
        start = time.perf_counter()
        shop.sql("COMMIT")
        wait_for(price)
        times.append(1000 * (time.perf_counter() - start))
    return times


def open_shop(stage: Stage, database: str) -> Any:
    if database == "PostgreSQL":
        server = stage.keep(start_postgres(durable=True))
        return stage.keep(PostgresShop(stage.directory, "acme", stage.hub, server))
    shop = stage.keep(SqliteShop(stage.directory, "acme", stage.hub))
    shop.sql("PRAGMA journal_mode = WAL")
    shop.sql("PRAGMA synchronous = FULL")
    return shop


def latency() -> None:
    for database in ["PostgreSQL", "SQLite"]:
        for name, observer in OBSERVERS.items():
            with Stage() as stage:
                shop = open_shop(stage, database)
                shop.put("k", 0)
                shop.wrapper.start()
                cuts = statistics.quantiles(time_commits(shop, observer(stage)), n=100)
            print(f"commit in {database} to {name}: "
                  f"median {cuts[49]:.1f} ms, p99 {cuts[98]:.1f} ms")


# Throughput

def fill(hub: Any) -> Any:
    chance = random.Random(1)
    for sender in [Sender(hub, "globex"), Sender(hub, "acme")]:
        for first in range(0, ITEMS, BATCH_SIZE):
            numbers = range(first, first + BATCH_SIZE)
            sender.send(*(item(f"i{n}", name=f"i{n}", category=f"c{n % CATEGORIES}")
                          for n in numbers),
                        *(offer(f"i{n}", price=chance.randrange(PRICES), currency="EUR", stock=5)
                          for n in numbers))
    return sender


def register(hub: Any, listener: Any, queries: list[str]) -> None:
    with contextlib.closing(hub.connect()) as connection:
        for number, query in enumerate(queries):
            path = query_path(query, f"/catalog/queries/q{number}")
            connection.send(hub.message("PUT", path, listener.identity))
            assert connection.read_response().status == 200


def drain(listeners: list[Any], done: threading.Event) -> None:
    with selectors.DefaultSelector() as selector:
        for listener in listeners:
            selector.register(listener.connection.socket, selectors.EVENT_READ, listener)
        while not done.is_set():
            for key, _ in selector.select(0.1):
                key.data.connection.socket.recv(1 << 20)


def time_batches(sender: Any) -> float:
    chance = random.Random(2)
    bodies = [json.dumps({"seq": sender.seq + number, "changes": [
        offer(f"i{n}", price=chance.randrange(PRICES))
        for n in chance.sample(range(ITEMS), BATCH_SIZE)]}).encode() for number in range(BATCHES)]
    start = time.perf_counter()
    for body in bodies:
        assert json.loads(sender.post(body).body)["applied"]
    return time.perf_counter() - start


def throughput() -> None:
    with Stage() as stage:
        sender, queries, done = fill(stage.hub), shoppers_queries(QUERIES), threading.Event()
        listeners = [stage.keep(Listener(stage.hub)) for _ in range(CLIENTS)]
        for number, listener in enumerate(listeners):
            register(stage.hub, listener, queries[number::CLIENTS])
        reader = threading.Thread(target=drain, args=[listeners, done])
        reader.start()
        stage.callback(reader.join)
        stage.callback(done.set)
        rate = BATCHES * BATCH_SIZE / time_batches(sender)
    print(f"{rate:,.0f} changes a second, in batches of {BATCH_SIZE:,}, with {QUERIES:,} queries "
          f"held by {CLIENTS} listeners")


# The index alone

def run_index(queries: list[str], *arguments: object) -> Any:
    command = [str(SOAPDISH.parent / "tests/bench/query_index"), *map(str, arguments)]
    return json.loads(subprocess.check_output(command, input="\n".join(queries), text=True))


def index() -> None:
    took = run_index(shoppers_queries(QUERIES), "speed", ITEMS, CATEGORIES)
    print(f"registration: {took['register_us']:.1f} us\n"
          f"relevance check: {took['check_us']:.1f} us, telling {took['told']:.0f} of {QUERIES:,}; "
          f"scan: {took['scan_us']:,.0f} us, {took['scan_us'] / took['check_us']:.0f} times that\n"
          f"once optimised: {took['optimised_check_us']:.1f} us; "
          f"the optimiser's longest pause: {took['pause_us'] / 1000:.0f} ms")


def nodes() -> None:
    print("length   queries  selections  predicates   nodes  saved  optimised  saved more")
    for lengths, queries in papers_sets():
        predicates = [predicate for query in queries for predicate in query[1:]]
        selections = {each for each in predicates if each.startswith("where")}
        found = run_index(["&".join(query) for query in queries], "nodes")
        plain, optimised = found["nodes"], found["optimised"]
        print(f"{lengths:8} {len(queries):7} {len(selections):11} {len(predicates):11} {plain:7} "
              f"{1 - plain / len(predicates):6.0%} {optimised:10} {1 - optimised / plain:11.0%}")


def main() -> None:
    parts = {part.__name__: part for part in [latency, throughput, index, nodes]}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()
