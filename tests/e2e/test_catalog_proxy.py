"""The proxy in front of a hub."""

import json

import pytest

from harness.client import Client
from harness.hub import Sender, offer, query_path, rows_of
from harness.news import HOTSPOT_PAGE
from harness.waiting import wait_until
from harness.wire import LAST_CHUNK, chunk, head, response

PRICE_OF = "from=offers&select=price&where=item="


def ask(client, item="a", headers=()):
    reply = client.get(query_path(PRICE_OF + item), headers)
    return reply.source, rows_of(reply)


def is_hit(client, item="a"):
    """Whether it is answered as fresh without a word to the hub."""
    reply = client.get(query_path(PRICE_OF + item), {"Cache-Control": "only-if-cached"})
    return reply.status == 200 and rows_of(reply)


def wait_for_hit(client, price, item="a"):
    wait_until(lambda: is_hit(client, item) == [(price,)], f"{item} is fresh at {price}")


def watched(proxy):
    return [(hub["live"], hub["queries"]) for hub in proxy.report("status")["hubs"]]


# A real hub

@pytest.fixture
def acme(hub):
    sender = Sender(hub)
    sender.send(offer("a", price=100), offer("b", price=200))
    return sender


@pytest.fixture
def shopper(proxy, hub, acme):
    client = Client(proxy, hub)
    for item, price in [("a", 100), ("b", 200)]:
        assert ask(client, item) == ("origin", [(price,)])
        wait_for_hit(client, price, item)
    return client


def test_a_change_reaches_the_cache_unasked_and_is_there_offline(shopper, acme, hub, proxy):
    assert ask(shopper) == ("cache", [(100,)]) and watched(proxy) == [(True, 2)]
    acme.send(offer("a", price=90))
    wait_for_hit(shopper, 90)
    assert is_hit(shopper, "b")
    hub.stop()
    wait_until(lambda: not is_hit(shopper), "the stream has ended")
    assert ask(shopper) == ("stale", [(90,)])
    assert shopper.get(query_path(PRICE_OF + "c")).status == 502


def test_the_client_sees_nothing_of_the_registration(shopper, hub):
    direct, cached = hub.query(PRICE_OF + "a"), shopper.get(query_path(PRICE_OF + "a"))
    added = ["Date", "Age", "Cache-Status", "Soapdish-Source"]
    assert sorted(cached.headers_without(*added)) == sorted(direct.headers_without(*added))
    assert cached.body == direct.body


def test_the_offline_switch_ends_the_stream_and_nothing_is_missed(shopper, acme, proxy):
    proxy.run("offline")
    assert ask(shopper) == ("stale", [(100,)])
    wait_until(lambda: watched(proxy) == [(False, 2)], "the stream has ended")
    acme.send(offer("a", price=90))
    proxy.run("online")
    assert ask(shopper)[1] == [(90,)]
    wait_for_hit(shopper, 200, "b")


def test_after_a_restart_of_either_side_results_are_watched_again(shopper, acme, hub, proxy):
    hub.kill()
    hub.start()
    acme.start_over(offer("a", price=80))
    wait_for_hit(shopper, 80)
    proxy.stop()
    acme.send(offer("a", price=70))
    proxy.start()
    assert ask(shopper) == ("origin", [(70,)])
    acme.send(offer("a", price=60))
    wait_for_hit(shopper, 60)


@pytest.mark.hub(query_lifetime="100ms", heartbeat="200ms")
def test_a_registration_that_expires_is_made_again(shopper, acme, listen):
    listener = listen()
    listener.hold("later", PRICE_OF + "b")
    listener.read_until(lambda _, data: "expired" in data)
    acme.send(offer("a", price=90))
    wait_for_hit(shopper, 90)


@pytest.mark.hub(max_queries=2)
def test_a_query_that_the_hub_will_not_watch_is_validated_until_it_has_room(shopper, acme, proxy):
    for price in (1, 2):
        acme.send(offer("c", price=price))
        assert ask(shopper, "c") == ("origin", [(price,)]) and not is_hit(shopper, "c")
    proxy.run("cache", "purge", "item(=|%3D)a")
    wait_until(lambda: ask(shopper, "c") and is_hit(shopper, "c"), "the other is deregistered")
    proxy.run("cache", "purge")
    wait_until(lambda: watched(proxy) == [], "the stream is closed")


def test_a_client_can_hold_its_own_queries_through_the_proxy(shopper, acme, listen):
    listener = listen()
    reply = shopper.get(query_path(PRICE_OF + "a"), {**listener.identity, "Soapdish-Query": "mine"})
    assert (reply.source, reply.header("Soapdish-Query")) == ("origin", "mine")
    acme.send(offer("a", price=90))
    assert listener.next_change()["queries"] == ["mine"]


@pytest.mark.serve(config="[rule all]\nmatch = .\nfeedback = yes\nlifetime = 1h\n")
def test_no_rule_queues_an_order_or_keeps_an_old_price(shopper, acme, hub, proxy):
    acme.send(offer("a", price=90))
    wait_for_hit(shopper, 90)
    hub.stop()
    order = shopper.request("POST", "/catalog/orders", {"Idempotency-Key": "1"}, "{}")
    assert (order.status, order.source, proxy.queue()) == (502, "proxy", {})


# A hub played by the test, for what depends on timing

class PlayedHub:
    def __init__(self, origin):
        self.origin, self.heartbeat_ms = origin, 60000
        self.version, self.price, self.streams, self.id = 1, 100, [], None
        self.events = "/catalog/events"
        self.next_result = None
        origin.always(self.answer)

    def result(self, request):
        self.id = request.header("Soapdish-Query") or self.id
        echo = {"Soapdish-Query": self.id} if request.header("Soapdish-Query") else {}
        return response(200, json.dumps({"rows": [{"price": self.price}]}), {
            "Cache-Control": "max-age=0", "Soapdish-Events": self.events, "Soapdish-Run": "r",
            "Soapdish-Version": self.version, **echo})

    def answer(self, request):
        if request.target != "/catalog/events":
            action, self.next_result = self.next_result or self.result, None
            return action
        self.streams.append(request)
        request.connection.send(head("HTTP/1.1 200 OK", {"Content-Type": "text/event-stream",
                                                         "Transfer-Encoding": "chunked"}))
        if len(self.streams) == 1:
            self.hello()
        return b""

    def tell(self, name, **data):
        event = f"id: c.{self.version}\nevent: {name}\ndata: {json.dumps(data)}\n\n".encode()
        self.streams[-1].connection.send(chunk(event[:9]) + chunk(event[9:]))

    def hello(self):
        self.tell("hello", client="c", run="r", version=self.version,
                  heartbeat_ms=self.heartbeat_ms)

    def change(self, price):
        self.version, self.price = self.version + 1, price
        self.tell("change", version=self.version, queries=[self.id])


@pytest.fixture
def played(client, origin):
    hub = PlayedHub(origin)
    ask(client)
    wait_for_hit(client, 100)
    return hub


def test_a_change_that_overtakes_a_fetch_never_leaves_the_old_result_fresh(client, origin, played,
                                                                           background):
    gate = origin.gate()

    def late(request):
        gate.then = played.result(request)
        return gate
    played.next_result = late
    slow = background(ask, client, headers={"Cache-Control": "no-cache"})
    wait_until(lambda: not callable(gate.then), "the old result is on its way")
    played.change(90)
    wait_for_hit(client, 90)
    refresh = played.next_result = origin.gate(played.result)
    gate.open()
    assert slow.result() == ("origin", [(100,)])
    assert is_hit(client) != [(100,)]
    refresh.open()
    wait_for_hit(client, 90)


def test_a_read_does_not_join_a_fetch_from_before_the_change(client, origin, played):
    count = len(origin.requests)
    played.next_result = origin.gate()
    played.change(90)
    origin.wait_for(count + 1)
    played.change(80)
    assert ask(client) == ("origin", [(80,)])


def test_with_the_stream_down_every_read_is_validated_and_then_it_resumes(client, played):
    played.streams[0].connection.send(LAST_CHUNK)
    wait_until(lambda: len(played.streams) == 2, "it has connected again")
    assert played.streams[1].header("Last-Event-ID") == "c.1"
    played.version, played.price = 2, 90
    assert ask(client) == ("origin", [(90,)]) and not is_hit(client)
    played.change(80)
    played.hello()
    wait_for_hit(client, 80)


def test_a_silent_stream_vouches_for_nothing(client, played):
    played.heartbeat_ms = 50
    played.hello()
    wait_until(lambda: len(played.streams) == 2, "it has given the stream up")
    assert not is_hit(client)


def test_an_event_that_makes_no_sense_voids_every_registration(client, played):
    played.tell("change", version="2")
    wait_until(lambda: len(played.streams) == 2, "it has connected again")
    assert not played.streams[1].header("Last-Event-ID") and not is_hit(client)


def test_a_hotspot_never_replaces_a_result(client, played):
    played.next_result = HOTSPOT_PAGE
    assert ask(client, headers={"Cache-Control": "no-cache"}) == ("stale", [(100,)])


def test_a_stream_at_another_origin_is_not_opened(client, origin, new_origin, proxy):
    other = new_origin()
    PlayedHub(origin).events = f"{other.url}/catalog/events"
    assert [ask(client), ask(client)] == [("origin", [(100,)])] * 2
    assert watched(proxy) == [] and not other.requests


@pytest.mark.serve(config="[rule]\nmatch = /catalog\nidentity-header = x-desk")
@pytest.mark.parametrize("name", ["Authorization", "X-Desk"])
def test_each_identity_has_its_own_stream_and_results(client, origin, name):
    hub = PlayedHub(origin)
    for user in "ab":
        assert ask(client, headers={name: f"Bearer {user}"})[0] == "origin"
    wait_until(lambda: len(hub.streams) == 2, "both streams are open")
    assert {each.header(name) for each in hub.streams} == {"Bearer a", "Bearer b"}
