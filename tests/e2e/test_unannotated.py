"""Services that no annotated WSDL describes."""

import pytest

from harness.soap import UNANNOTATED


@pytest.fixture
def call(client):
    return lambda operation, **fields: client.call(operation, namespace=UNANNOTATED, **fields)


def cached(call, origin, operations):
    """Those that can be repeated offline."""
    def survives(operation):
        origin.start()
        call(operation)
        origin.stop()
        return call(operation).source == "stale"
    return [operation for operation in operations if survives(operation)]


def test_by_default_only_names_that_clearly_read_are_cached(call, origin):
    reads = ["getPrice", "doGetPrice", "PriceQuery", "consultaPreco"]
    others = ["getOrCreatePrice", "checkOut", "setPrice", "frobnicate"]
    assert cached(call, origin, reads + others) == reads


def test_by_default_an_offline_write_gets_a_fault_that_says_what_to_do(proxy, call, origin):
    origin.stop()
    reply = call("setPrice", id=1)
    assert reply.is_proxy_fault and "annotat" in reply.fault.lower()
    assert proxy.queue() == {}


def test_an_inferred_write_invalidates(call, origin):
    call("getPrice", id=1)
    call("getWeather", id=1)
    call("updatePrice", id=1)
    origin.stop()
    assert call("getPrice", id=1).is_proxy_fault
    assert call("getWeather", id=1).source == "stale"


@pytest.mark.serve("--unannotated", "all")
def test_all_caches_whatever_the_name(call, origin):
    call("frobnicate", id=1)
    origin.stop()
    assert call("frobnicate", id=1).answer == ("stale", "answer 1")


@pytest.mark.serve("--unannotated", "all")
def test_all_queues_whatever_the_name(proxy, call, origin):
    call("setPrice", id="seen before")
    origin.stop()
    replies = [call("setPrice", id="seen before"), call("frobnicate", id="new")]
    assert list(proxy.queue()) == [reply.header("Soapdish-Queued") for reply in replies]
    origin.start()
    assert proxy.flush() == {}
    assert origin.seen() == ["seen before", "seen before", "new"]


@pytest.mark.serve("--unannotated", "tunnel")
def test_tunnel_only_relays(proxy, call, origin):
    assert call("getPrice").answer == ("origin", "answer 1")
    origin.stop()
    assert call("getPrice").is_proxy_fault and call("setPrice").is_proxy_fault
    assert (proxy.report("cache", "list"), proxy.queue()) == ([], {})


@pytest.mark.serve("--unannotated", "tunnel")
def test_tunnel_leaves_annotated_services_their_annotations(client, origin):
    client.call("GetNote", id=1)
    origin.stop()
    assert client.call("GetNote", id=1).source == "stale"
    assert client.call("SetNote", id=2).source == "fabricated"
