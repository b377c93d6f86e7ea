"""What the cache keeps, for how long, and what it lets go first."""

import random
import signal

import pytest

from harness.origin import then_hang_up
from harness.soap import fault, notes_wsdl, result, soap_response
from harness.waiting import wait_until
from harness.wire import response

XML = {"Content-Type": "text/xml"}
SCHEMA = '<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:types"/>'


def stored(client, ids):
    """Which of these notes can be read offline."""
    client.origin.stop()
    return [id for id in ids if client.call("GetNote", id=id).source == "stale"]


def test_online_the_origin_is_asked_and_its_latest_reply_kept(client, origin):
    assert client.call("GetNote", id=1).answer == ("origin", "answer 1")
    assert client.call("GetNote", id=1).answer == ("origin", "answer 2")
    origin.stop()
    assert client.call("GetNote", id=1).answer == ("stale", "answer 2")


@pytest.mark.parametrize("bad", [
    fault(), fault(status=200), soap_response("<s:Envelope"), response(404, "gone"),
    then_hang_up(result("cut short")[:-5])],
    ids=["a Fault", "a Fault with 200", "ill-formed", "404", "cut short"])
def test_a_bad_reply_never_replaces_a_good_one(client, origin, bad):
    client.call("GetNote", id=1)
    origin.always(bad)
    client.call("GetNote", id=1)
    origin.stop()
    assert client.call("GetNote", id=1).answer == ("stale", "answer 1")


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_the_cache_survives_a_restart(proxy, client, how):
    client.call("GetNote", id=1)
    wait_until(lambda: proxy.report("cache", "list"), "the reply is stored")
    proxy.stop(how)
    proxy.start()
    assert stored(client, [1, 2]) == [1]


@pytest.mark.serve("--max-entries", 3)
def test_the_least_recently_used_entry_goes_first(client, origin):
    for id in [1, 2, 3]:
        client.call("GetNote", id=id)
    assert stored(client, [1]) == [1]
    origin.start()
    client.call("GetNote", id=4)
    assert stored(client, [1, 2, 3, 4]) == [1, 3, 4]


@pytest.mark.serve("--max-size", "1M")
def test_the_cache_stays_within_its_size(proxy, client, origin):
    origin.always(lambda request: result(random.randbytes(50_000).hex()))
    for id in range(30):
        client.call("GetNote", id=id)
    assert 500_000 < proxy.report("status")["cache"]["bytes"] <= 1 << 20
    assert stored(client, [0, 29]) == [29]


@pytest.mark.serve("--max-size", "1M")
def test_a_reply_larger_than_the_cache_is_relayed_and_evicts_nothing(client, origin):
    client.call("GetNote", id="small")
    origin.will(result(random.randbytes(2 << 20).hex()))
    assert len(client.call("GetNote", id="large").find("result")) == 4 << 20
    assert stored(client, ["small", "large"]) == ["small"]


def test_a_lower_limit_applies_at_the_next_start(proxy, client):
    for id in range(5):
        client.call("GetNote", id=id)
    proxy.restart("--max-entries", 2)
    assert stored(client, range(5)) == [3, 4]


@pytest.mark.serve("--retain", "1s")
def test_old_entries_are_not_served(client, origin):
    assert client.call("GetNote", id=1).header("Cache-Status") == "soapdish; fwd=miss; stored"
    origin.stop()
    wait_until(lambda: client.call("GetNote", id=1).is_proxy_fault, "the entry is too old")


def test_a_damaged_cache_is_rebuilt_and_the_queue_kept(proxy, client, origin):
    client.call("GetNote", id=1)
    origin.stop()
    write = client.queue("SetNote", id=2)
    proxy.stop()
    [database] = [file for file in proxy.state.rglob("*.mdb") if "lock" not in file.name]
    database.write_bytes(b"damage" * 5000)
    proxy.start()

    assert client.call("GetNote", id=1).is_proxy_fault
    assert proxy.queue() == {write: "pending"}
    origin.start()
    assert proxy.flush() == {}
    client.call("GetNote", id=1)
    assert stored(client, [1]) == [1]


@pytest.mark.parametrize("path, body", [("/notes?wsdl", notes_wsdl()), ("/types", SCHEMA)],
                         ids=["WSDL", "schema"])
def test_descriptions_are_kept_whatever_their_headers_say(proxy, client, origin, path, body):
    origin.will(response(200, body, {**XML, "Cache-Control": "private, no-store, max-age=0"}))
    client.get(path)
    origin.stop()
    proxy.restart()
    reply = client.get(path)
    assert (reply.status, reply.source, reply.body) == (200, "stale", body.encode())


def test_online_a_changed_description_is_seen_at_once(client, origin):
    changed = SCHEMA.replace("urn:types", "urn:changed")
    origin.will(response(200, SCHEMA, XML), response(200, changed, XML))
    client.get("/types")
    assert client.get("/types").body == changed.encode()
    origin.stop()
    assert client.get("/types").body == changed.encode()


@pytest.mark.serve("--max-entries", 3)
def test_descriptions_are_evicted_last(client, origin):
    origin.will(response(200, notes_wsdl(), XML))
    client.get("/notes?wsdl")
    for id in range(5):
        client.call("GetNote", id=id)
    assert stored(client, range(5)) == [3, 4]
    assert client.get("/notes?wsdl").source == "stale"


def test_list_show_and_purge(proxy, client, origin):
    client.call("GetNote", id=1)
    client.call("ListNotes")
    client.call("ListNotes", path="/archive")

    def entries():
        return {(entry["operation"], entry["url"].removeprefix(origin.url)): entry
                for entry in proxy.report("cache", "list")}

    entry = entries()["GetNote", "/notes"]
    assert entry["size"] > 0 and 0 <= entry["age"] < 600
    assert "answer 1" in proxy.run("cache", "show", entry["key"]).stdout
    assert "GetNote" in proxy.run("cache", "list").stdout

    proxy.run("cache", "purge", "^Get")
    assert set(entries()) == {("ListNotes", "/notes"), ("ListNotes", "/archive")}
    proxy.run("cache", "purge", "/arch(ive)?$")
    assert set(entries()) == {("ListNotes", "/notes")}
    proxy.run("cache", "purge")
    assert entries() == {}
    assert stored(client, [1]) == []
    proxy.run("cache", "show", entry["key"], expect=1)


def test_a_bad_purge_pattern_purges_nothing(proxy, client):
    client.call("GetNote", id=1)
    assert "bad pattern" in proxy.run("cache", "purge", "(", expect=2).stderr
    assert stored(client, [1]) == [1]
