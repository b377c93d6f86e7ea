"""While the origin is reachable, both ends see what they would without the proxy."""

import gzip
import subprocess

import pytest

from harness.client import Client
from harness.origin import then_hang_up
from harness.proxy import environment
from harness.soap import envelope, fault, soap_response
from harness.waiting import TIME_LIMIT
from harness.wire import LAST_CHUNK, chunk, head, response

EVERY_BYTE = bytes(range(256))
DATE = ("Date", "Mon, 01 Jan 2001 00:00:00 GMT")
AWKWARD_HEADERS = [("x-lower", "1"), ("X-Twice", "first"), ("X-Empty", ""), ("X-Twice", "second"),
                   ("X-UPPER", 'a  b,"c"; d'), ("X-Latin", "caf\xe9")]


@pytest.mark.parametrize("method", ["POST", "PUT", "PATCH", "DELETE", "PROPFIND", "GET"])
def test_methods_and_bodies_arrive_as_sent(client, origin, method):
    origin.will(response(201, EVERY_BYTE[::-1]))
    reply = client.request(method, "/thing", body=EVERY_BYTE)
    assert (origin.requests[0].method, origin.requests[0].body) == (method, EVERY_BYTE)
    assert (reply.status, reply.source, reply.body) == (201, "origin", EVERY_BYTE[::-1])


def test_the_target_arrives_byte_for_byte(client, origin):
    targets = ["/a%2Fb%2f%20c", "/a/../b/./c", "//twice//", "/?", "/q?a=1&a=2&b&c=%26+%zz",
               "/semi;colon=1", "/[x]{y}|^", "/%00", "/_soapdish/health"]
    for target in targets:
        client.get(target)
    assert [request.target for request in origin.requests] == targets


def test_request_headers_keep_their_case_order_and_emptiness(client, origin):
    headers = [*AWKWARD_HEADERS, ("Cookie", "b=2; a=1;c")]
    client.get("/", headers)
    assert origin.requests[0].headers_without() == [("Host", origin.authority), *headers]


@pytest.mark.parametrize("body", [b"", b"data", bytes(2 << 20)], ids=["empty", "small", "large"])
def test_nothing_is_added_to_a_post(client, origin, body):
    client.request("POST", body=body)
    assert origin.requests[0].headers_without() == [
        ("Host", origin.authority), ("Content-Length", str(len(body)))]


def test_response_headers_keep_their_case_order_and_emptiness(client, origin):
    headers = [DATE, *AWKWARD_HEADERS, ("Set-Cookie", "a=1"), ("Set-Cookie", "b=2")]
    origin.will(response(200, "body", headers))
    reply = client.get()
    assert reply.headers_without("Soapdish-Source", "Cache-Status", "Content-Length") == headers


def test_hop_by_hop_headers_stop_at_the_proxy(client, origin):
    origin.will(response(200, "", {"Connection": "X-Back", "X-Back": "1", "X-Kept": "1"}))
    reply = client.get("/", {"Connection": "X-Hop", "X-Hop": "1", "Proxy-Connection": "keep-alive",
                             "Proxy-Authorization": "Basic eDp5", "Keep-Alive": "300"})
    assert origin.requests[0].headers == [("Host", origin.authority)]
    assert (reply.header("X-Back"), reply.header("X-Kept")) == (None, "1")


def test_statuses_pass_and_redirects_are_left_to_the_client(client, origin):
    statuses = [202, 301, 302, 307, 401, 404, 418, 429, 500, 503]
    for status in statuses:
        origin.will(response(status, "why", {"Location": origin.url + "/elsewhere"}))
        reply = client.request("POST", body="x")
        assert (reply.status, reply.source, reply.body) == (status, "origin", b"why")
    assert [request.target for request in origin.requests] == ["/"] * len(statuses)


@pytest.mark.parametrize("method, status", [("HEAD", 200), ("GET", 304)])
def test_a_bodiless_response_keeps_its_length(client, origin, method, status):
    origin.will(head(f"HTTP/1.1 {status} Status", {"Content-Length": 1234, "ETag": '"v1"'}))
    with client.connect() as connection:
        reply = client.request(method, headers={"If-None-Match": '"v1"'}, on=connection)
        assert (reply.status, reply.header("Content-Length")) == (status, "1234")
        assert client.get("/next", on=connection).body == b"answer 2"


def test_a_204_has_no_body(client, origin):
    origin.will(head("HTTP/1.1 204 No Content"))
    with client.connect() as connection:
        assert client.request("DELETE", on=connection).status == 204
        assert client.get(on=connection).body == b"answer 2"


def test_chunked_bodies_pass_both_ways(client, origin):
    chunked = {"Transfer-Encoding": "chunked"}
    body = chunk(b"one ") + chunk(EVERY_BYTE) + LAST_CHUNK
    origin.will(head("HTTP/1.1 200 OK", chunked) + body)
    reply = client.exchange(client.head("POST", "/", chunked) + body)
    assert origin.requests[0].body == reply.body == b"one " + EVERY_BYTE


def test_a_body_ended_by_hanging_up_arrives_whole(client, origin):
    origin.will(then_hang_up(head("HTTP/1.0 200 OK") + b"to the end"))
    assert client.get().body == b"to the end"


def test_an_http_1_0_client_gets_no_chunks(client, origin):
    origin.will(head("HTTP/1.1 200 OK", {"Transfer-Encoding": "chunked"})
                + chunk(b"one ") + chunk(b"two") + LAST_CHUNK)
    reply = client.exchange(head(f"GET {origin.url}/ HTTP/1.0"))
    assert (reply.header("Transfer-Encoding"), reply.body) == (None, b"one two")


@pytest.mark.parametrize("operation", ["GetNote", "SetNote"])
def test_soap_is_not_rewritten(client, origin, operation):
    sent = f"<?xml version='1.0'?>\r\n<!-- kept -->{envelope(operation, id='&#49;')}\n"
    answered = gzip.compress(envelope(operation + "Response", result="<![CDATA[x]]>").encode())
    origin.will(soap_response(answered, headers={"Content-Encoding": "gzip"}))
    reply = client.post_soap(sent, operation, headers={"Accept-Encoding": "gzip"})
    assert origin.requests[0].body == sent.encode()
    assert (reply.header("Content-Encoding"), reply.body) == ("gzip", answered)


def test_a_fault_passes(client, origin):
    origin.will(fault("no such note"))
    reply = client.call("GetNote", id=1)
    assert (reply.status, reply.source, reply.fault) == (500, "origin", "no such note")


@pytest.mark.parametrize("body", ["plain", envelope("SetNote", id=1)], ids=["plain", "soap"])
def test_the_proxy_answers_expect_itself(client, origin, body):
    headers = {"Expect": "100-continue", "Content-Type": "text/xml", "Content-Length": len(body)}
    with client.connect() as connection:
        assert client.exchange(client.head("POST", "/", headers), connection).status == 100
        connection.send(body.encode())
        assert connection.read_response().status == 200
    assert (origin.requests[0].header("Expect"), origin.requests[0].body) == (None, body.encode())


def test_an_unrequested_100_does_not_hide_the_response(client, origin):
    origin.will(head("HTTP/1.1 100 Continue", {"X-Interim": "1"}) + response(200, "final"))
    reply = client.request("POST", body="x")
    assert (reply.status, reply.body, reply.header("X-Interim")) == (200, b"final", None)


def test_ipv6_on_both_sides(new_proxy, new_origin):
    try:
        origin = new_origin(host="::1")
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    proxy = new_proxy()
    proxy.start("--listen", "[::1]:0")
    assert Client(proxy, origin).call("GetNote", id=1).answer == ("origin", "answer 1")
    assert origin.requests[0].header("Host") == origin.authority


def test_curl_needs_only_the_usual_variable(proxy, origin):
    done = subprocess.run(["curl", "-qsSi", origin.url], env=environment(http_proxy=proxy.url),
                          capture_output=True, text=True, timeout=TIME_LIMIT)
    assert "Soapdish-Source: origin" in done.stdout and done.stdout.endswith("answer 1")
