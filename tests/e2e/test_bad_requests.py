"""Bad input gets a clear error, and nothing doubtful is stored or passed on."""

import bisect
import contextlib

import pytest

from harness.soap import SOAP12, envelope, wrap
from harness.wire import LAST_CHUNK, chunk, head, response

UNPARSEABLE = {
    "ill-formed": envelope("SetNote", id="<open>"),
    "truncated": envelope("SetNote", id=1)[:-20],
    "empty": "",
    "with a DTD": '<!DOCTYPE s:Envelope [<!ENTITY e "1">]>' + envelope("SetNote", id="&e;"),
    "too deep": envelope("SetNote", id="<a>" * 300 + "</a>" * 300),
}


@pytest.mark.parametrize("body", UNPARSEABLE.values(), ids=UNPARSEABLE)
def test_unparseable_soap_is_relayed_online_and_a_fault_offline(proxy, client, origin, body):
    origin.will(response(400, "the server's verdict"))
    reply = client.post_soap(body, "SetNote")
    assert (reply.status, reply.body) == (400, b"the server's verdict")
    assert origin.requests[0].body == body.encode()

    origin.stop()
    assert client.post_soap(body, "SetNote").is_proxy_fault
    assert proxy.queue() == {}


def test_the_fault_for_ill_formed_soap_1_2_is_in_soap_1_2(client, origin):
    origin.stop()
    reply = client.post_soap(wrap("<open>", version=SOAP12), "SetNote", version=SOAP12)
    assert reply.is_proxy_fault and reply.xml.tag == f"{{{SOAP12}}}Envelope"


def test_an_external_entity_is_not_fetched(client, origin, new_origin):
    bystander = new_origin()
    doctype = (f'<!DOCTYPE s:Envelope SYSTEM "{bystander.url}/dtd" '
               f'[<!ENTITY e SYSTEM "{bystander.url}/entity">]>')
    origin.will(response(400))
    assert client.post_soap(doctype + envelope("GetNote", id="&e;"), "GetNote").status == 400
    assert bystander.requests == []


@pytest.mark.parametrize("headers, body", [
    ([("Content-Length", 3), ("Content-Length", 5)], b"12345"),
    ([("Content-Length", 3), ("Transfer-Encoding", "chunked")], chunk(b"12345") + LAST_CHUNK),
    ([("Content-Length", "five")], b"12345"),
], ids=["two lengths", "length and chunks", "not a number"])
def test_an_ambiguous_length_is_refused(client, origin, headers, body):
    with client.connect() as connection:
        assert client.exchange(client.head("POST", "/", headers) + body, connection).status == 400
        assert connection.read_head() is None
    assert origin.requests == []


def test_headers_may_fill_64_kib_and_no_more(client, origin):
    cookie = "big=" + "x" * (60 << 10)
    origin.will(response(200, "", {"Set-Cookie": cookie}))
    assert client.get("/", {"Cookie": cookie}).header("Set-Cookie") == cookie
    assert origin.requests[0].header("Cookie") == cookie

    refusal = client.get("/", {"X-Big": "x" * (65 << 10)})
    assert refusal.status == 431 and b"64 KiB" in refusal.body
    assert len(origin.requests) == 1


def test_either_head_may_fill_64_kib_on_a_connection_that_began_with_less(client, origin):
    big = "x" * (63 << 10)
    origin.will(response(), response(200, "", {"X-Big": big}))
    with client.connect() as connection:
        assert client.get(on=connection).status == 200
        assert client.get(on=connection).header("X-Big") == big
        assert client.get("/", {"X-Big": big}, on=connection).source == "origin"
        assert client.get("/", {"Cookie": "a=" + big[:32 << 10]}, on=connection).source == "origin"


def test_only_http_urls_are_proxied(client, origin):
    for scheme in ["ftp", "gopher"]:
        request = head(f"GET {scheme}://{origin.authority}/ HTTP/1.1", {"Host": origin.authority})
        assert client.exchange(request).status == 400
    assert origin.requests == []


@pytest.mark.parametrize("nonsense", [b"SSH-2.0-server\r\n\r\n",
                                      response(200, "x", {"X-Big": "x" * (70 << 10)})],
                         ids=["not HTTP", "huge headers"])
def test_a_nonsensical_response_is_an_error(client, origin, nonsense):
    origin.always(nonsense)
    reply = client.get()
    assert (reply.status, reply.source) == (502, "proxy")
    assert client.call("GetNote", id=1).is_proxy_fault


def test_a_write_that_the_client_never_finished_goes_nowhere(proxy, client, origin):
    body = envelope("SetNote", id="unfinished").encode()
    headers = {"SOAPAction": "SetNote", "Content-Length": len(body) + 1}
    origin.stop()
    with client.connect() as connection:
        connection.send(client.head("POST", "/notes", headers) + body)
    client.queue("SetNote", id="whole")
    origin.start()
    assert proxy.flush() == {}
    assert origin.seen() == ["whole"]


def test_a_folded_header_is_refused(client, origin):
    reply = client.get("/", {"Authorization": "Basic\r\n dXNlcjpwYXNz"})
    assert reply.status == 400 and b"folded" in reply.body
    assert origin.requests == []


def test_thousands_of_parameters_pass(client, origin):
    target = "/?" + "a=1&" * 10000
    assert client.get(target).status == 200
    assert origin.requests[0].target == target


def test_a_transfer_coding_that_would_be_lost_is_an_error(client, origin):
    origin.will(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: gzip, chunked\r\n\r\n0\r\n\r\n")
    reply = client.get()
    assert reply.status == 502 and b"Transfer-Encoding" in reply.body


@pytest.mark.parametrize("headers", [
    {"Padding": "x" * 40000}, {f"Field-{n}": "x" * 250 for n in range(120)},
    {"Cookie": "; ".join(f"c{n}={'x' * 150}" for n in range(100))}],
    ids=["a long header", "many headers", "cookies"])
def test_a_write_is_answered_though_the_heads_outgrow_their_connection(client, origin, headers):
    def fits(size):
        origin.always(response(200, "done", {"Padding": "x" * size}))
        with client.connect() as connection:
            client.get("/short", {"Cache-Control": "only-if-cached"}, connection)
            reply = client.call("SetNote", id=1, headers=headers, on=connection)
        assert reply.body == b"done" or "delivered and answered with 200" in reply.fault
        return reply.body == b"done"

    limit = bisect.bisect(range(60000), False, key=lambda size: not fits(size))
    assert 30000 < limit < 60000


def write_on_a_lean_connection(client, data):
    """Returns the status, or None for a hang-up."""
    with client.connect() as connection, contextlib.suppress(EOFError, ConnectionError):
        client.get("/short", {"Cache-Control": "only-if-cached"}, connection)
        return client.exchange(data, connection).status
    return None


def test_a_write_that_leaves_no_room_for_its_answer_is_not_sent(client, origin):
    statuses = [write_on_a_lean_connection(
        client, client.head("POST", "/", {"Cookie": "c=" + "x" * size, "Content-Length": 0}))
        for size in range(37500, 39500, 50)]
    assert 431 in statuses and 502 not in statuses
    assert statuses.count(200) == len(origin.requests) > 0


def test_trailers_take_room_from_the_answer(client, origin):
    origin.will(response(200, "done", {"Padding": "x" * 50000}))
    data = (client.head("POST", "/", {"Transfer-Encoding": "chunked"}) + chunk(b"x")
            + b"0\r\nTrailing: " + b"x" * 30000 + b"\r\n\r\n")
    assert write_on_a_lean_connection(client, data) == 502
