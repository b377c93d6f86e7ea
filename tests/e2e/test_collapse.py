"""Simultaneous misses for one read make one request to the origin."""

import contextlib
import socket

import pytest

from harness.origin import HANG_UP
from harness.wire import response

CROWD = 12
PAGE = response(200, "page", {"Cache-Control": "max-age=3600"})

# With one thread, a request that is answered shows that those before it have been taken in.
pytestmark = pytest.mark.serve("--threads", "1")


@pytest.fixture
def send(client):
    """Sends requests, each on a connection of its own, and returns those once the proxy has all."""
    def send_all(requests):
        connections = [stack.enter_context(client.connect()) for _ in requests]
        for connection, request in zip(connections, requests):
            connection.send(request)
        for _ in range(2):
            assert client.get("/none", {"Cache-Control": "only-if-cached"}).status == 504
        return connections

    with contextlib.ExitStack() as stack:
        yield send_all


def replies(connections):
    return [connection.read_response() for connection in connections]


def test_a_crowd_for_one_page_makes_one_request(client, origin, send):
    gate = origin.gate(PAGE)
    origin.will(gate)
    crowd = send([client.head("GET", "/")] * CROWD)
    gate.open()
    got = replies(crowd)
    assert {reply.body for reply in got} == {b"page"} and len(origin.requests) == 1
    assert sum("collapsed" in reply.header("Cache-Status") for reply in got) == CROWD - 1


def test_so_does_a_crowd_for_one_soap_query(client, origin, send):
    gate = origin.gate()
    origin.will(gate)
    crowd = send([client.call_bytes("GetNote", id=1)] * CROWD)
    gate.open()
    assert {reply.find("result") for reply in replies(crowd)} == {"answer 1"}
    assert len(origin.requests) == 1


def test_other_users_and_other_questions_are_asked_apart(client, origin, send):
    gate = origin.gate()
    origin.always(gate)
    crowd = send([client.call_bytes("GetNote", {"Authorization": f"Bearer {user}"}, id=note)
                  for user in "ab" for note in (1, 2)])
    origin.wait_for(4)
    gate.open()
    assert len({reply.find("result") for reply in replies(crowd)}) == 4


def test_equal_writes_are_each_sent(client, origin, send):
    gate = origin.gate()
    origin.always(gate)
    crowd = send([client.call_bytes("AddNote", id=1)] * 3)
    gate.open()
    assert len({reply.find("result") for reply in replies(crowd)}) == 3


@pytest.mark.parametrize("directives", ["private, max-age=60", "no-store", "no-cache"])
def test_a_reply_that_is_not_for_others_is_not_shared(client, origin, send, directives):
    gate = origin.gate(lambda request: response(200, f"for {request.number}",
                                                {"Cache-Control": directives}))
    origin.always(gate)
    crowd = send([client.head("GET", "/")] * 4)
    gate.open()
    assert len({reply.body for reply in replies(crowd)}) == 4


def test_the_others_ask_for_themselves_if_the_first_gets_nothing(client, origin, send):
    gate = origin.gate(HANG_UP)
    origin.will(gate)
    origin.always(PAGE)
    crowd = send([client.head("GET", "/")] * 4)
    gate.open()
    assert {reply.body for reply in replies(crowd[1:])} == {b"page"}


def test_the_others_are_answered_if_the_first_client_leaves(client, origin, send):
    gate = origin.gate(PAGE)
    origin.will(gate)
    origin.always(PAGE)
    first, *others = send([client.head("GET", "/")] * 4)
    first.socket.shutdown(socket.SHUT_RDWR)
    gate.open()
    assert {reply.body for reply in replies(others)} == {b"page"}


def test_a_read_after_a_write_does_not_join_one_from_before_it(client, origin, send):
    gate = origin.gate()
    origin.will(gate)
    [early] = send([client.call_bytes("GetNote", id=1)])
    origin.wait_for(1)
    client.call("AddNote", id=1)
    assert client.call("GetNote", id=1).answer == ("origin", "answer 3")
    gate.open()
    assert early.read_response().find("result") == "answer 1"


def test_replies_that_come_together_are_each_stored(client, origin, send):
    gate = origin.gate(lambda request: response(
        200, request.target + request.header("Flavour"),
        {"Cache-Control": "max-age=3600", "Vary": "Flavour"}))
    origin.always(gate)
    wanted = [(f"/{n // 3}", "abc"[n % 3]) for n in range(90)]
    crowd = send([client.head("GET", path, {"Flavour": flavour, "Cache-Control": "no-cache"})
                  for path, flavour in wanted])
    origin.wait_for(len(wanted))
    gate.open()
    assert all("stored" in reply.header("Cache-Status") for reply in replies(crowd))
    for path, flavour in wanted:
        reply = client.get(path, {"Flavour": flavour})
        assert (reply.source, reply.body.decode()) == ("cache", path + flavour)
