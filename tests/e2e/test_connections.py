"""Keep-alive on both sides, and what must not be shared along with a connection."""

import itertools
import socket
from pathlib import Path
from types import SimpleNamespace

import pytest

from harness.client import Client, SecureClient
from harness.origin import HANG_UP, numbered_answer, then_hang_up, windows_server
from harness.soap import UNANNOTATED
from harness.waiting import wait_until
from harness.wire import head, response

# One thread has one pool of connections, so whatever can be reused will be.
pytestmark = pytest.mark.serve("--threads", 1)


def connections(origin):
    return len({request.connection for request in origin.requests})


def test_one_connection_on_each_side_carries_many_reads(client, origin):
    with client.connect() as connection:
        assert client.get("/a", on=connection).body == b"answer 1"
        assert client.call("GetNote", id=1, on=connection).answer == ("origin", "answer 2")
        assert client.get("/b", on=connection).body == b"answer 3"
    assert connections(origin) == 1


def test_nothing_of_a_request_carries_over_to_the_next(client, origin):
    origin.always(lambda request: head("HTTP/1.1 200 OK", {"Content-Length": 2})
                  + (b"" if request.method == "HEAD" else b"ok"))
    kinds = [("GET", {}), ("HEAD", {}), ("OPTIONS", {"Cookie": "a=b"}),
             ("GET", {"Authorization": "Basic eDp5"}), ("SOAP", {})]
    pairs = [kind for pair in itertools.product(kinds, repeat=2) for kind in pair]
    seen = {}
    for number, (method, headers) in enumerate(pairs):
        if method == "SOAP":
            reply = client.call("GetNote", id=1)
        else:
            reply = client.request(method, f"/{number}", headers)
        assert reply.body == (b"" if method == "HEAD" else b"ok")
        request = origin.requests[number]
        sent = (request.method, request.headers, request.body)
        assert sent == seen.setdefault((method, str(headers)), sent)
    assert connections(origin) == 1


def test_any_number_of_reads_survive_a_connection_that_dies_under_them(client, origin):
    for n in range(8):
        origin.will(numbered_answer, HANG_UP, numbered_answer)
        assert client.get(f"/warm/{n}").status == client.get(f"/again/{n}").status == 200


def test_pipelined_requests_are_answered_in_order(client, origin):
    origin.always(lambda request: response(200, request.target))
    with client.connect() as connection:
        connection.send(b"".join(client.head("GET", f"/{n}") for n in range(3)))
        assert [connection.read_response().body for _ in range(3)] == [b"/0", b"/1", b"/2"]


def test_http_1_0_stays_open_only_if_asked(client):
    with client.connect() as connection:
        client.exchange(client.head("GET", "/a", {"Connection": "keep-alive"}, "1.0"), connection)
        assert client.exchange(client.head("GET", "/b", http="1.0"), connection).status == 200
        assert connection.read_head() is None


def test_connection_close_is_obeyed(client):
    with client.connect() as connection:
        assert client.get("/", {"Connection": "close"}, connection).status == 200
        assert connection.read_head() is None


def test_an_origin_that_closes_after_each_reply_is_not_offline(client, origin):
    origin.always(lambda request: then_hang_up(numbered_answer(request)))
    with client.connect() as connection:
        for n in range(1, 6):
            assert client.call("GetNote", id=n, on=connection).answer == ("origin", f"answer {n}")


def test_the_proxy_sleeps_when_an_origin_closes_an_idle_connection(proxy, client, origin):
    def is_asleep():
        threads = Path(f"/proc/{proxy.process.pid}/task").glob("*/status")
        return all("State:\tS" in thread.read_text() for thread in threads)

    gate = origin.gate()
    origin.will(gate)
    with client.connect() as connection:
        connection.send(client.head("GET", "/a"))
        origin.wait_for(1)
        wait_until(is_asleep, "the proxy awaits the reply")
        gate.open()
        assert connection.read_response().body == b"answer 1"
        origin.start()
        wait_until(is_asleep, "the proxy has nothing to do")
        assert client.get("/b", on=connection).body == b"answer 2"


def leave_idle_connections(client, origin, background):
    """More than libcurl would try for one request."""
    gate = origin.gate()
    origin.will(*[gate] * 8)
    replies = [background(client.get, f"/{n}") for n in range(8)]
    origin.wait_for(8)
    gate.open()
    assert all(reply.result().status == 200 for reply in replies)
    return [request.connection for request in origin.requests]


@pytest.mark.parametrize("method, body", [("GET", None), ("POST", "data"), ("PUT", "x" * 300000)],
                         ids=["read", "write", "upload"])
@pytest.mark.parametrize("status, then_close", [(200, False), (408, True)])
def test_what_comes_on_an_idle_connection_answers_nobody(client, origin, background, method, body,
                                                         status, then_close):
    for connection in leave_idle_connections(client, origin, background):
        connection.send(response(status, "unasked"))
        if then_close:
            connection.socket.shutdown(socket.SHUT_WR)
    for number in (9, 10):
        assert client.request(method, body=body).body == f"answer {number}".encode()
        assert origin.requests[-1].body == (body or "").encode()


def test_nor_does_it_over_tls(new_proxy, secure_origin, certificate, background):
    proxy = new_proxy()
    proxy.start("--threads", 1, "--intercept", ".", "--upstream-ca", certificate.file)
    client = SecureClient(proxy, secure_origin)
    for connection in leave_idle_connections(client, secure_origin, background):
        connection.send(response(200, "unasked"))
    assert client.request("POST", body="data").body == b"answer 9"


def test_nor_from_a_parent_proxy(new_proxy, origin, background):
    proxy = new_proxy()
    proxy.start("--threads", 1, "--parent-proxy", origin.url)
    client = Client(proxy, SimpleNamespace(authority="far.invalid", url="http://far.invalid"))
    for connection in leave_idle_connections(client, origin, background):
        connection.send(response(200, "unasked"))
    assert client.get().body == b"answer 9"


@pytest.mark.parametrize("operation, contents", [
    ("SetNote", {}), ("SetNote", {"namespace": UNANNOTATED}),
    ("Frobnicate", {"namespace": UNANNOTATED})])
def test_a_write_that_kills_a_warm_connection_is_sent_once(proxy, client, origin, operation,
                                                           contents):
    origin.will(numbered_answer, HANG_UP)
    with client.connect() as connection:
        client.call("GetNote", id="warm-up", on=connection)
        reply = client.call(operation, id="write", on=connection, **contents)
    assert reply.is_proxy_fault and "unknown" in reply.fault
    assert proxy.flush() == {}
    assert origin.seen() == ["warm-up", "write"]


@pytest.mark.parametrize("body", ["data", ""])
def test_nor_is_a_plain_post_sent_twice(client, origin, body):
    origin.will(numbered_answer, HANG_UP)
    with client.connect() as connection:
        client.get(on=connection)
        reply = client.request("POST", body=body, on=connection)
    assert (reply.status, reply.source) == (502, "proxy")
    assert [request.method for request in origin.requests] == ["GET", "POST"]


@pytest.mark.parametrize("method", ["GET", "POST"])
@pytest.mark.parametrize("scheme", ["NTLM", "Negotiate"])
def test_an_authenticated_connection_stays_with_its_client(client, origin, scheme, method):
    def send(connection, token=None):
        headers = {"Authorization": f"{scheme} {token}"} if token else {}
        reply = client.request(method, "/", headers, "x" if method == "POST" else None, connection)
        return reply.status, reply.body

    origin.always(windows_server(scheme, then=lambda user: response(200, user)))
    with client.connect() as first, client.connect() as second:
        assert send(first, "hello") == send(second, "hello") == (401, b"")
        assert send(first, "user-1") == (200, b"user-1")
        assert send(second, "user-2") == (200, b"user-2")
        assert send(None) == (401, b"")
        assert send(first) == (200, b"user-1")
    assert send(None) == (401, b"")


def test_a_slow_origin_delays_nobody_else(client, origin, background):
    gate = origin.gate()
    origin.will(*[gate] * 16)
    stalled = [background(client.get, f"/{n}") for n in range(8)]
    stalled += [background(client.call, "GetNote", id=n) for n in range(8)]
    origin.wait_for(16)

    assert client.call("GetNote", id="quick").answer == ("origin", "answer 17")
    assert not any(call.done() for call in stalled)
    gate.open()
    assert [call.result().status for call in stalled] == [200] * 16


def test_a_slow_client_delays_nobody_else(client):
    with client.connect() as in_head, client.connect() as in_body:
        in_head.send(b"POST http://")
        in_body.send(client.head("POST", "/", {"SOAPAction": "x", "Content-Length": 99}) + b"<")
        assert client.get().status == 200


def test_a_client_that_leaves_does_no_harm(client, origin):
    gate = origin.gate(head("HTTP/1.1 200 OK", {"Content-Length": 1 << 20}) + bytes(1 << 20))
    origin.will(gate)
    with client.connect() as connection:
        connection.send(client.head("GET", "/"))
        origin.wait_for(1)
    gate.open()
    assert client.get().body == b"answer 2"
