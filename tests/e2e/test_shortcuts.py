"""A request that the proxy answers from memory of the same bytes gets what it would have anyway."""

import random

import pytest

from harness.client import Client, basic
from harness.soap import (OLD_TIMESTAMP, addressing, message_id, result, security, timestamp_of,
                          username_token)
from harness.waiting import wait_until
from harness.wire import response

ENOUGH = 4  # repeats to make a shortcut, and to use it
CACHED = {"GetNote": 'sd:type="query" sd:identifier="n:id" sd:lifetime="3600"'}

pytestmark = pytest.mark.serve("--threads", "1", annotations=CACHED)


def related(request):
    relation = addressing("RelatesTo", request.find("MessageID"))
    return result(f"answer {request.number}", header=relation)


def settled(ask):
    """What it gives again and again."""
    ask()
    [answer] = {ask() for _ in range(ENOUGH)}
    return answer


def test_random_requests_get_the_same_as_by_the_full_parse(client, origin):
    """A header that is new each time keeps the second of each pair from any shortcut."""
    chance = random.Random(8)
    origin.always(related)
    with client.connect() as connection:
        for number in range(600):
            token = username_token(chance.choice(["11", "12"]), chance.choice(["11", "12"]),
                                   chance.choice(["PasswordText", "PasswordDigest"]))
            name = chance.choice(["11", "12", "&#49;", "<x/>", *[chance.randrange(20, 99)] * 9])
            call = dict(header=message_id(name) + chance.choice(["", security(token)]),
                        id=chance.choice([11, 12]), on=connection)
            first = client.call("GetNote", **call)
            second = client.call("GetNote", headers={"X-Number": number}, **call)
            assert (second.source, second.find("result"), second.find("RelatesTo")) == (
                "cache", first.find("result"), first.find("RelatesTo"))
            if first.source == "cache":
                assert (first.body, first.headers_without("Age", "Cache-Status")) == (
                    second.body, second.headers_without("Age", "Cache-Status"))


def test_a_write_a_purge_and_a_newer_reply_each_end_it(client, origin, proxy):
    def read():
        return client.call("GetNote", id=1).answer
    assert settled(read) == ("cache", "answer 1")
    client.call("SetNote", id=1)
    assert read() == ("origin", "answer 3") and settled(read) == ("cache", "answer 3")
    proxy.run("cache", "purge")
    assert read() == ("origin", "answer 4") and settled(read) == ("cache", "answer 4")

    origin.always(lambda request: response(200, str(request.number),
                                           {"Cache-Control": "max-age=3600"}))
    assert settled(lambda: client.get().body) == b"5"
    client.get("/", {"Cache-Control": "no-cache"})
    assert client.get().body == b"6"


def test_a_waiting_write_ends_it(client, proxy):
    assert settled(lambda: client.call("GetNote", id=1).source) == "cache"
    proxy.run("offline")
    client.queue("DeleteNote", id=1)
    assert client.call("GetNote", id=1).source != "cache"


def test_it_ends_with_the_lifetime_and_with_the_outage(client, origin, proxy):
    origin.always(response(200, "page", {"Cache-Control": "max-age=2", "ETag": '"1"'}))
    client.get()
    wait_until(lambda: client.get().header("Age") == "1", "it has aged")
    wait_until(lambda: client.get().source == "origin", "it has expired")
    origin.behave()
    client.call("ListNotes")
    proxy.run("offline")
    assert settled(lambda: client.call("ListNotes").source) == "stale"
    proxy.run("online")
    assert client.call("ListNotes").source == "origin"


def test_new_annotations_end_it(client, proxy):
    assert settled(lambda: client.call("GetNote", id=1).source) == "cache"
    proxy.annotate({"GetNote": 'sd:type="query" sd:identifier="n:id"'})
    proxy.reload()
    assert client.call("GetNote", id=1).source == "origin"


def test_it_is_for_one_identity_and_one_client(client, origin, proxy):
    alice, guess = ({"Authorization": basic(login)} for login in ["alice:a", "alice:b"])
    digest = security(username_token("alice", "ZA==", "PasswordDigest"))
    assert settled(lambda: client.call("GetNote", id=1, headers=alice).source) == "cache"
    assert client.call("GetNote", id=1, headers=guess).source == "origin"
    assert settled(lambda: client.call("GetNote", id=1, header=digest).source) == "cache"
    other = Client(proxy, origin, "127.0.0.2")
    assert other.call("GetNote", id=1, header=digest).source == "origin"


def test_a_replys_timestamp_keeps_up_with_the_clock(client, origin):
    origin.will(result("stamped", header=security(OLD_TIMESTAMP)))
    first = [timestamp_of(client.call("GetNote", id=1)) for _ in range(ENOUGH)][-1]
    wait_until(lambda: timestamp_of(client.call("GetNote", id=1)) > first, "it has moved on")


@pytest.mark.serve("--threads", "1", annotations={"GetNote": (
    'sd:type="query" sd:lifetime="3600" sd:identifier="//*[local-name()=\'MessageID\']"')})
def test_a_message_id_counts_if_the_identifier_says_so(client):
    assert settled(lambda: client.call("GetNote", header=message_id("a1")).source) == "cache"
    assert client.call("GetNote", header=message_id("a2")).source == "origin"


def test_it_ends_with_a_cache_that_is_destroyed(new_proxy, origin):
    proxy = new_proxy(annotations=CACHED)
    proxy.env = {"ASAN_OPTIONS": "detect_leaks=0"}  # the old database is given up as it is
    proxy.start("--threads", "1")
    client = Client(proxy, origin)
    assert settled(lambda: client.call("GetNote", id=1).source) == "cache"
    (proxy.state / "cache/data.mdb").write_bytes(b"")
    client.call("GetNote", id=2)
    client.call("SetNote", id=1)
    assert client.call("GetNote", id=1).source == "origin"
