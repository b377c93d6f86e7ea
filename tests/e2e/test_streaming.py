"""Bodies flow as they come, at the pace of the slower end."""

import queue
import random
import threading

import pytest

from harness.origin import then_hang_up
from harness.soap import envelope
from harness.waiting import TIME_LIMIT
from harness.wire import LAST_CHUNK, chunk, head

CHUNKED = {"Transfer-Encoding": "chunked"}


@pytest.fixture(scope="module")
def large():
    """Far more than the kernel's socket buffers hold."""
    return random.Random(0).randbytes(1 << 20) * 64


def test_a_response_starts_before_the_origin_has_finished(client, origin):
    gate = origin.gate(chunk(b"second") + LAST_CHUNK)

    def start(request):
        request.connection.send(head("HTTP/1.1 200 OK", CHUNKED) + chunk(b"first"))
        return gate

    origin.will(start)
    with client.connect() as connection:
        connection.send(client.head("GET", "/"))
        reply = connection.read_head()
        assert connection.read_chunk() == b"first"
        gate.open()
        assert connection.read_body(reply).body == b"second"


def test_an_upload_starts_before_the_client_has_finished(client, origin):
    chunks = queue.Queue()
    origin.before_body = lambda request: chunks.put(request.connection.read_chunk())
    with client.connect() as connection:
        connection.send(client.head("PUT", "/", CHUNKED) + chunk(b"first"))
        assert chunks.get(timeout=TIME_LIMIT) == b"first"
        connection.send(chunk(b"second") + LAST_CHUNK)
        assert connection.read_response().status == 200
    assert origin.requests[0].body == b"second"


def test_a_client_that_does_not_read_holds_the_origin_back(client, origin, large):
    unsent = queue.Queue()

    def flood(request):
        request.connection.send(head("HTTP/1.1 200 OK", {"Content-Length": len(large)}))
        rest = request.connection.send_until_blocked(large)
        unsent.put(len(rest))
        return rest

    origin.will(flood)
    with client.connect() as connection:
        connection.send(client.head("GET", "/"))
        assert unsent.get(timeout=TIME_LIMIT) > len(large) / 4
        intact = connection.read_response().body == large
    assert intact


def test_an_origin_that_does_not_read_holds_the_client_back(client, origin, large):
    reading = threading.Event()
    origin.before_body = lambda request: reading.wait(TIME_LIMIT)
    with client.connect() as connection:
        connection.send(client.head("PUT", "/", {"Content-Length": len(large)}))
        rest = connection.send_until_blocked(large)
        assert len(rest) > len(large) / 4
        reading.set()
        connection.send(rest)
        assert connection.read_response().status == 200
    intact = origin.requests[0].body == large
    assert intact


@pytest.mark.parametrize("start", [
    head("HTTP/1.1 200 OK", {"Content-Length": 100}) + b"half",
    head("HTTP/1.1 200 OK", CHUNKED) + chunk(b"half")], ids=["length", "chunked"])
def test_a_response_that_is_cut_short_does_not_look_whole(client, origin, start):
    def outcome():
        try:
            return client.get().status
        except (EOFError, ConnectionError):
            return "cut short"

    origin.always(then_hang_up(start))
    # The hang-up may be noticed together with the data or after it.
    assert {outcome() for _ in range(20)} <= {"cut short", 502}


def test_soap_over_the_size_limit_is_relayed_but_refused_offline(proxy, client, origin):
    body = envelope("SetNote", id=1, text=("<line>" + "x" * 1024 + "</line>") * (17 << 10))
    assert client.post_soap(body, "SetNote").source == "origin"
    intact = origin.requests[0].body == body.encode()
    assert intact

    origin.stop()
    reply = client.post_soap(body, "SetNote")
    assert reply.is_proxy_fault and "16 MiB" in reply.fault
    assert proxy.queue() == {}
