"""Interception: which hosts, what their clients get, and what stays a tunnel."""

import ssl
import time

import pytest

from harness.client import Client, SecureClient
from harness.features import needs
from harness.origin import HANG_UP
from harness.soap import notes_wsdl
from harness.tls import Certificate
from harness.waiting import wait_until
from harness.wire import LAST_CHUNK, chunk, head, response


@pytest.fixture
def proxy(new_proxy, certificate):
    proxy = new_proxy()
    proxy.start("--intercept", r"^127\.0\.0\.\d$", "--upstream-ca", certificate.file)
    return proxy


@pytest.fixture
def client(proxy, secure_origin):
    return SecureClient(proxy, secure_origin)


def is_tunnelled(proxy, origin, certificate):
    try:
        return SecureClient(proxy, origin, certificate.file).get().source is None
    except ssl.SSLCertVerificationError:
        assert SecureClient(proxy, origin).get().source == "origin"
        return False


@pytest.mark.parametrize("pattern, tunnelled", [
    ("^LOCALHOST$", False), ("local", False), (r"^localhost:\d+$", False), (r"localhost:1$", True),
    (r"127\.0", True)])
def test_a_pattern_chooses_hosts(new_proxy, new_origin, certificate, pattern, tunnelled):
    proxy, origin = new_proxy(), new_origin(tls=certificate.context, name="localhost")
    proxy.start("--intercept", "other", "--intercept", pattern, "--upstream-ca", certificate.file)
    assert is_tunnelled(proxy, origin, certificate) == tunnelled


def test_an_annotated_address_is_intercepted_and_no_other(new_proxy, new_origin, certificate):
    proxy = new_proxy()
    annotated, other = new_origin(tls=certificate.context), new_origin(tls=certificate.context)
    proxy.start("--upstream-ca", certificate.file)
    assert is_tunnelled(proxy, annotated, certificate)

    wsdl = notes_wsdl().replace("http://127.0.0.1", annotated.url)
    (proxy.annotations / "notes.wsdl").write_text(wsdl)
    proxy.reload()
    assert not is_tunnelled(proxy, annotated, certificate)
    assert is_tunnelled(proxy, other, certificate)


def test_a_rule_can_exempt_a_host(new_proxy, secure_origin, certificate):
    proxy = new_proxy(config=f"[rule]\nmatch = ^{secure_origin.url}/\nbypass = true")
    proxy.start("--intercept", ".")
    assert is_tunnelled(proxy, secure_origin, certificate)


def test_it_works_with_an_origin_that_has_never_been_reached(client, proxy, secure_origin):
    secure_origin.stop()
    write = client.queue("SetNote", id=1, text="early")
    assert proxy.report("queue", "show", write)["url"] == secure_origin.url + "/notes"
    secure_origin.start()
    proxy.wait_for_queue({})
    assert secure_origin.seen("text") == ["early"]


@needs("TCP_QUICKACK")
def test_a_first_request_waits_for_no_delayed_acknowledgement(client, proxy):
    shortest_delay = 0.04  # that of Linux

    def is_prompt():
        with client.connect() as connection:
            began = time.monotonic()
            assert client.get(on=connection).source == "proxy"
            return time.monotonic() - began < shortest_delay / 2

    proxy.run("offline")
    assert any(is_prompt() for _ in range(30))


def test_requests_and_replies_pass_unchanged(client, secure_origin):
    upload, download = bytes(range(256)) * 40_000, bytes(range(255)) * 40_000
    secure_origin.will(response(201, download, {"X-Reply": "b"}))
    with client.connect() as connection:
        reply = client.request("PUT", "/a/../%2F?x", {"X-Request": "a"}, upload, connection)
        assert client.get("/_soapdish/health", on=connection).body == b"answer 2"
    assert (reply.status, reply.header("X-Reply"), reply.body == download) == (201, "b", True)
    request = secure_origin.requests[0]
    assert (request.target, request.body == upload) == ("/a/../%2F?x", True)
    assert request.headers_without("Content-Length") == [("Host", secure_origin.authority),
                                                         ("X-Request", "a")]


def test_a_body_that_ends_by_closing_shows_whether_it_is_whole(client, secure_origin):
    start = head("HTTP/1.1 200 OK", {"Transfer-Encoding": "chunked"}) + chunk(b"part")
    secure_origin.will(start + LAST_CHUNK, start)
    request = client.head("DELETE", "/", http="1.0")
    assert client.exchange(request).body == b"part"
    with client.connect() as connection:
        connection.send(request)
        reply = connection.read_head()
        secure_origin.stop()
        with pytest.raises(OSError):
            connection.read_body(reply)


def test_http_and_https_share_no_answers(client, proxy, secure_origin):
    client.call("GetNote", id=1)
    secure_origin.stop()
    secure_origin.url = secure_origin.url.replace("https", "http")
    assert Client(proxy, secure_origin).call("GetNote", id=1).is_proxy_fault


@pytest.mark.parametrize("flaw", [{}, {"address": "127.0.0.9"}, {"days_left": -1}])
def test_an_origin_that_fails_verification_gets_nothing(new_proxy, new_origin, certificate,
                                                        tmp_path, flaw):
    flawed = Certificate(tmp_path / "flawed.pem", **flaw)
    proxy, origin = new_proxy(), new_origin(tls=flawed.context)
    proxy.start("--intercept", ".", "--upstream-ca", (flawed if flaw else certificate).file)
    client = SecureClient(proxy, origin)
    assert "certificate" in client.call("GetNote", id=1).fault
    write = client.queue("SetNote", id=1)
    assert proxy.flush() == {write: "pending"}
    assert origin.requests == []


def test_a_connection_leads_only_to_the_host_that_it_named(client, origin):
    assert client.exchange(head(f"GET {origin.url}/ HTTP/1.1")).status == 421
    assert client.exchange(head(f"CONNECT {origin.authority} HTTP/1.1")).status == 405
    assert origin.requests == []
    assert client.exchange(head(f"GET {client.origin.url}/ HTTP/1.1")).status == 200


def test_interception_works_through_a_parent_proxy(new_proxy, secure_origin, certificate):
    parent, proxy = new_proxy(), new_proxy()
    parent.start()
    proxy.start("--intercept", ".", "--upstream-ca", certificate.file, "--parent-proxy", parent.url)
    assert SecureClient(proxy, secure_origin).call("GetNote", id=1).source == "origin"
    parent.wait_for_log(f"CONNECT {secure_origin.authority} 200")


def test_plain_http_within_a_connect_is_served_too(proxy, origin):
    client = Client(proxy, origin)
    with client.connect() as connection:
        assert client.ask_for_tunnel(connection).status == 200
        assert client.exchange(head("GET /a HTTP/1.1"), connection).source == "origin"


def echo_after_switching(request):
    request.connection.send(head("HTTP/1.1 101 Switching", {"Upgrade": request.header("Upgrade")}))
    while data := request.connection.reader.read1(1 << 16):
        request.connection.send(data)
    return HANG_UP


def test_a_websocket_passes_through(client, secure_origin):
    secure_origin.will(echo_after_switching)
    with client.connect() as connection:
        connection.send(client.head("GET", "/", {"Connection": "Upgrade", "Upgrade": "websocket"}))
        assert connection.read_head().header("Upgrade") == "websocket"
        for frame in [b"\x81\x00", bytes(range(256)) * 400]:
            connection.send(frame)
            assert connection.read_exactly(len(frame)) == frame
        client.proxy.stop()


def test_a_client_that_offers_only_http_2_is_tunnelled(proxy, secure_origin, certificate):
    client = SecureClient(proxy, secure_origin, certificate.file)
    client.context.set_alpn_protocols(["h2"])
    assert client.get().source is None


def test_so_is_a_name_with_an_underscore(new_proxy, new_origin, certificate):
    origin = new_origin(name="car_rental.localhost", tls=certificate.context)
    proxy = new_proxy()
    proxy.start("--intercept", ".")
    client = SecureClient(proxy, origin, certificate.file)
    client.context.check_hostname = False
    assert client.get().source is None
    proxy.wait_for_log("car_rental.localhost cannot be intercepted")


def test_one_that_offers_both_gets_http_1(client):
    client.context.set_alpn_protocols(["h2", "http/1.1"])
    with client.connect() as connection:
        assert connection.socket.selected_alpn_protocol() == "http/1.1"
        assert client.get(on=connection).source == "origin"


def test_another_protocol_is_tunnelled(proxy, origin):
    client = Client(proxy, origin)
    with client.connect() as connection:
        client.ask_for_tunnel(connection)
        assert client.exchange(head("SSH-2.0-client x"), connection).source is None
    assert origin.requests[0].first_line == "SSH-2.0-client x"


@pytest.mark.parametrize("version", [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3])
def test_a_refusal_of_our_certificate_is_explained(proxy, secure_origin, certificate, version):
    client = SecureClient(proxy, secure_origin, certificate.file)
    client.context.maximum_version = version
    with pytest.raises(ssl.SSLCertVerificationError):
        client.get()
    line = proxy.wait_for_log("refused our certificate for 127.0.0.1")
    assert " warn " in line and "does not trust soapdish's CA" in line


def test_so_is_a_client_that_leaves_on_seeing_it(client, proxy):
    def leave():
        with client.connect():
            pass
        return any("for 127.0.0.1" in line and "pins" in line for line in proxy.log)
    wait_until(leave, "the log names pinning")


def test_so_is_a_client_with_no_cipher_in_common(client, proxy):
    client.context.maximum_version = ssl.TLSVersion.TLSv1_2
    client.context.set_ciphers("aRSA")
    with pytest.raises(ssl.SSLError):
        client.get()
    proxy.wait_for_log("could not agree on TLS for 127.0.0.1")


def test_it_stops_with_clients_at_every_stage(client, proxy, secure_origin, background):
    gate, plain = secure_origin.gate(), Client(proxy, secure_origin)
    secure_origin.will(gate)
    with plain.connect() as greeted, plain.connect() as shaking, client.connect():
        plain.ask_for_tunnel(greeted)
        plain.ask_for_tunnel(shaking)
        shaking.send(b"\x16\x03")
        call = background(client.call, "SetNote", id=1)
        secure_origin.wait_for(1)
        stopped = background(proxy.stop)
        proxy.wait_for_log("stopping")
        gate.open()
        assert call.result().source == "origin"
        stopped.result()
