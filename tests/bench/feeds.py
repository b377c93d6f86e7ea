#!/usr/bin/python3
"""How much sooner a known feed opens through soapdish, and what prefetching adds to the hit ratio.

usage: tests/bench/feeds.py

The program is $SOAPDISH, or else build/soapdish.
"""

import contextlib
import random
import socket
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from timing import median_ms, stopping

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness.client import Client  # noqa: E402
from harness.news import Site, item, rss  # noqa: E402
from harness.origin import Origin  # noqa: E402
from harness.proxy import Proxy  # noqa: E402
from harness.wire import Connection, Message, head, response  # noqa: E402

DELAY = 0.1
FEEDS, VISITS, NEW_ITEMS, SHOWN = 4, 8, 2, 10
ARTICLE = response(200, "x" * 20000, {"Cache-Control": "max-age=3600"})


@contextlib.contextmanager
def slow_site(config: str | None = None) -> Iterator[tuple[Site, Client]]:
    def slowly(request: Message) -> object:
        time.sleep(DELAY)
        return site.pages.get(request.target, ARTICLE)

    with tempfile.TemporaryDirectory() as name, contextlib.closing(Origin()) as origin:
        site, proxy = Site(origin), Proxy(Path(name), config=config)
        origin.always(slowly)
        proxy.start()
        with stopping(proxy):
            yield site, Client(proxy, origin)


def time_a_known_feed() -> None:
    text = f"<description>{'word ' * 200}</description>"
    with slow_site() as (site, client):
        site.publish("/news", rss(*(item(str(number), extra=text) for number in range(50))))
        size = len(client.get("/news").body)

        def directly() -> None:
            address = site.origin.host, site.origin.port
            with contextlib.closing(Connection(socket.create_connection(address))) as connection:
                client.exchange(head("GET /news HTTP/1.1", {"Host": "news"}), connection)
        direct, proxied = median_ms(directly, 20), median_ms(lambda: client.get("/news"))
    print(f"a feed of {size // 1000} KB: {direct:.1f} ms directly, {proxied:.2f} ms known, "
          f"{direct / proxied:.0f} times faster")


def wait_until_quiet(site: Site) -> None:
    count = -1
    while count != len(site.origin.requests):
        count = len(site.origin.requests)
        time.sleep(3 * DELAY)


def read_the_news(name: str, config: str | None) -> None:
    """Between visits each feed gains items and is polled. Newer items are opened more often."""
    chance, sources = random.Random(1), []
    with slow_site(config) as (site, client):
        for visit in range(1, VISITS + 1):
            shown = {f"/news{feed}": [f"/article/{feed}/{number}"
                                      for number in range(visit * NEW_ITEMS, 0, -1)][:SHOWN]
                     for feed in range(FEEDS)}
            for path, links in shown.items():
                site.publish(path, rss(*(item(link, link) for link in links)))
                client.proxy.run("feed", "add", site.origin.url + path)
            wait_until_quiet(site)
            sources += [client.get(link).source for links in shown.values()
                        for rank, link in enumerate(links, 1) if chance.random() < 0.5 / rank]
        fetched = sum("/article/" in request.target for request in site.origin.requests)
    hits = len(sources) - sources.count("origin")
    print(f"{name}: {hits} of {len(sources)} articles were hits ({hits / len(sources):.2f}), "
          f"{fetched} were fetched")


if __name__ == "__main__":
    time_a_known_feed()
    read_the_news("without prefetch", None)
    read_the_news("with prefetch", "[rule news]\nmatch = /news\nprefetch = yes\n")
