"""Registered queries, and the stream that tells their holders of changes."""

import pytest

from harness.hub import Sender, item, json_of, offer, query_path
from harness.waiting import wait_until

pytestmark = pytest.mark.hub(heartbeat="10ms")
KETTLE = "from=offers&where=item=k&select=price"


@pytest.fixture
def acme(hub):
    acme = Sender(hub)
    acme.send(item("k", name="Kettle", category="kitchen"), offer("k", price=999, stock=3))
    return acme


def register(listener, name, query):
    return listener.hub.request("PUT", query_path(query, f"/catalog/queries/{name}"),
                                listener.identity)


def test_only_those_whose_result_changes_are_told(acme, listen):
    ann, bob = listen(), listen()
    ann.hold("price", KETTLE)
    ann.hold("cheap", "from=items,offers&join=id=item&where=price<900&select=name")
    bob.hold("stock", "from=offers&select=item,stock")
    bob.hold("garden", "from=items,offers&join=id=item&where=category=garden")
    for change, for_ann, for_bob in [(offer("k", price=950), {"price"}, set()),
                                     (offer("k", price=850), {"price", "cheap"}, set()),
                                     (offer("k", price=850, stock=2), set(), {"stock"}),
                                     (item("k", category="garden"), set(), {"garden"}),
                                     (item("k", name="Can"), {"cheap"}, {"garden"})]:
        acme.send(change)
        assert (ann.news(), bob.news()) == (for_ann, for_bob), change


def test_registering_replacing_and_deregistering(hub, acme, listen):
    listener = listen()
    for name in "abcd":
        assert json_of(register(listener, name, KETTLE))["run"] == listener.hello["run"]
    register(listener, "b", "from=items")
    assert hub.request("DELETE", "/catalog/queries/c,d,e", listener.identity).status == 204
    acme.send(offer("k", price=1))
    assert listener.news() == {"a"}


@pytest.mark.hub(max_queries=2, max_total_queries=3, max_clients=2)
def test_registrations_and_clients_are_bounded(hub, acme, listen):
    ann, bob = listen(), listen()
    for listener, name in [(ann, "a"), (ann, "b"), (ann, "a"), (bob, "a")]:
        listener.hold(name, KETTLE)
    for listener in [ann, bob]:
        reply = listener.query("c", KETTLE)
        assert (reply.status, reply.header("Soapdish-Query")) == (200, None)
        assert reply.header("Soapdish-Refusal") == "too-many-queries"
    assert register(ann, "c", KETTLE).status == 429
    assert "max-clients" in json_of(hub.request("GET", "/catalog/events"), 503)["error"]


def test_a_stranger_or_a_bad_id_registers_nothing(listen):
    listener = listen()
    assert "letters, digits" in json_of(listener.query("a b", KETTLE), 400)["error"]
    listener.identity = {"Soapdish-Client": "0" * 32}
    assert listener.query("a", KETTLE).header("Soapdish-Refusal") == "unknown-client"
    assert register(listener, "a", KETTLE).status == 404


@pytest.mark.hub(heartbeat="10ms", query_lifetime="50ms")
def test_a_registration_expires_and_its_holder_is_told(acme, listen):
    listener = listen()
    version = int(listener.query("a", KETTLE).header("Soapdish-Version"))
    change = listener.next_change()
    assert change["queries"] == change["expired"] == ["a"] and change["version"] > version
    acme.send(offer("k", price=1))
    assert listener.news() == set()


def test_a_resumed_stream_tells_what_was_missed(acme, listen):
    listener = listen()
    client = listener.identity
    listener.hold("price", KETTLE)
    listener.hold("stock", "from=offers&select=stock")
    listener.hold("name", "from=items")
    acme.send(offer("k", price=1))  # sent into the stream, and never read
    listener.close()
    acme.send(offer("k", stock=1))
    [(name, change)] = listener.open()
    assert (name, sorted(change["queries"])) == ("change", ["price", "stock"])
    assert listener.open() == [] and listener.identity == client


@pytest.mark.hub(heartbeat="10ms", client_timeout="20ms")
def test_a_client_that_is_gone_too_long_or_outlives_the_hub_starts_again(hub, listen):
    listener = listen()
    listener.close()
    wait_until(lambda: register(listener, "a", KETTLE).status == 404, "the hub gives up on it")
    assert [name for name, _ in listener.open()] == ["reset"]
    run = listener.hello["run"]
    hub.kill()
    hub.start()
    assert listener.open() == [("reset", {"run": listener.hello["run"]})]
    assert listener.hello["run"] != run


@pytest.mark.hub()
def test_a_listener_that_does_not_read_holds_up_nobody_and_misses_nothing(acme, listen):
    slow, quick = listen(), listen()
    quick.hold("q", KETTLE)
    for number in range(1000):
        slow.hold(f"{number:064}", KETTLE)
    rounds = 200  # of 67 kB each, which is more than the sockets can buffer
    for price in range(rounds):
        acme.send(offer("k", price=price))
        last = quick.next_change()["version"]
    events = slow.read_until(lambda name, data: name == "change" and data["version"] == last)
    assert len(events) < rounds and len(events[-1][1]["queries"]) == 1000


@pytest.mark.hub(heartbeat="10ms", optimise_interval="10ms")
def test_optimising_the_index_shares_nodes_and_keeps_every_holder(hub, acme, listen):
    hub.stop()
    hub.start("--log-level", "debug")
    acme.start_over()
    listener = listen()
    for limit in "123":
        listener.hold(limit, f"from=offers&where=price<{limit}&where=stock>0")
    hub.wait_for_log("optimised the index: 3 queries in 5 nodes")
    acme.send(offer("k", price=1, stock=1))
    assert listener.news() == {"2", "3"}
