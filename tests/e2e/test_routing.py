"""Where requests go: tunnels, --upstream, --parent-proxy, and never round in circles."""

import socket
import ssl

import pytest

from harness.client import Client
from harness.origin import bound_socket
from harness.soap import envelope
from harness.wire import Connection, head, response


def direct(proxy, path, body=None):
    """A request from a client that takes the proxy for the server."""
    headers = {"Host": proxy.authority}
    if body is None:
        return head(f"GET {path} HTTP/1.1", headers)
    headers |= {"Content-Type": "text/xml", "Content-Length": len(body)}
    return head(f"POST {path} HTTP/1.1", headers) + body.encode()


@pytest.fixture
def free_address():
    with bound_socket() as reservation:
        yield "%s:%d" % reservation.getsockname()


def test_tls_passes_through_a_tunnel_untouched(client, new_origin, certificate):
    secure = new_origin(tls=certificate.context)
    secure.will(response(200, bytes(1 << 20)))
    trust = ssl.create_default_context(cafile=certificate.file)
    with client.connect() as connection:
        assert Client(client.proxy, secure).ask_for_tunnel(connection).status == 200
        with trust.wrap_socket(connection.socket, server_hostname=secure.host) as tls:
            reply = client.exchange(head("GET /secret HTTP/1.1"), Connection(tls))
    assert (reply.source, len(reply.body)) == (None, 1 << 20)


def test_a_tunnel_passes_on_each_end_of_stream(client):
    with client.connect() as connection:
        assert client.ask_for_tunnel(connection).status == 200
        connection.send(head("GET / HTTP/1.1"))
        connection.socket.shutdown(socket.SHUT_WR)
        assert connection.read_response().body == b"answer 1"
        assert connection.read_head() is None


def test_a_tunnel_to_nowhere_is_refused(client, origin):
    origin.stop()
    with client.connect() as connection:
        assert client.ask_for_tunnel(connection).status == 502


def test_upstream_serves_clients_with_no_proxy_setting(new_proxy, origin):
    proxy = new_proxy()
    proxy.start("--upstream", origin.url)
    client = Client(proxy, origin)
    read = direct(proxy, "/notes?a=%2F", envelope("GetNote", id=1))
    assert client.exchange(read).answer == ("origin", "answer 1")
    [request] = origin.requests
    assert (request.target, request.header("Host")) == ("/notes?a=%2F", origin.authority)
    assert request.header("Via")

    origin.stop()
    assert client.exchange(read).answer == ("stale", "answer 1")


def test_upstream_leaves_proxy_requests_alone(new_proxy, new_origin, origin):
    proxy, other = new_proxy(), new_origin()
    proxy.start("--upstream", origin.url)
    assert Client(proxy, other).get().status == 200
    assert (len(origin.requests), len(other.requests)) == (0, 1)


def test_without_upstream_a_direct_request_is_told_so(proxy, client):
    reply = client.exchange(direct(proxy, "/notes"))
    assert (reply.status, reply.source) == (400, "proxy")
    assert b"--upstream" in reply.body


def test_an_https_upstream_gets_requests_once_it_is_trusted(new_proxy, new_origin, certificate):
    origin, proxy = new_origin(tls=certificate.context), new_proxy()
    client = Client(proxy, origin)
    proxy.start("--upstream", origin.url)
    refusal = client.exchange(direct(proxy, "/notes", envelope("GetNote", id="read")))
    assert refusal.is_proxy_fault and "certificate" in refusal.fault
    queued = client.exchange(direct(proxy, "/notes", envelope("SetNote", id="write")))
    assert proxy.flush() == {queued.header("Soapdish-Queued"): "pending"}
    assert origin.requests == []

    proxy.restart("--upstream", origin.url, "--upstream-ca", certificate.file)
    proxy.wait_for_queue({})
    assert origin.seen() == ["write"]


def test_a_trusted_certificate_for_another_host_gets_no_request(new_proxy, new_origin,
                                                                certificate):
    origin, proxy = new_origin(host="127.0.0.2", tls=certificate.context), new_proxy()
    proxy.start("--upstream-ca", certificate.file)
    assert Client(proxy, origin).get().status == 502
    assert origin.requests == []


def test_requests_go_through_the_parent_proxy(new_proxy, new_origin, origin):
    parent, proxy = new_origin(), new_proxy()
    proxy.start("--parent-proxy", parent.url)
    assert Client(proxy, origin).get("/a/../b?%2F").body == b"answer 1"
    assert parent.requests[0].target == origin.url + "/a/../b?%2F"
    assert parent.requests[0].header("Via")
    assert origin.requests == []


def test_so_do_tunnels(new_proxy, origin):
    parent, proxy = new_proxy(), new_proxy()
    parent.start()
    proxy.start("--parent-proxy", parent.url)
    client = Client(proxy, origin)
    with client.connect() as connection:
        assert client.ask_for_tunnel(connection).status == 200
        assert client.exchange(head("GET / HTTP/1.1"), connection).body == b"answer 1"
    parent.stop()
    with client.connect() as connection:
        assert client.ask_for_tunnel(connection).status == 502


def test_a_parent_that_is_gone_means_offline(new_proxy, origin):
    parent, proxy = new_proxy(), new_proxy()
    parent.start("--unannotated", "tunnel")
    proxy.start("--parent-proxy", parent.url)
    client = Client(proxy, origin)
    assert client.call("GetNote", id=1).find("result") == "answer 1"
    parent.stop()
    assert client.call("GetNote", id=1).answer == ("stale", "answer 1")


def test_proxy_variables_in_the_environment_are_ignored(new_proxy, new_origin, origin):
    decoy, proxy = new_origin(), new_proxy()
    proxy.env |= dict.fromkeys(["http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"], decoy.url)
    proxy.start()
    Client(proxy, origin).get()
    assert (len(origin.requests), len(decoy.requests)) == (1, 0)


def test_no_proxy_does_not_bypass_the_parent(new_proxy, new_origin, origin):
    parent, proxy = new_origin(), new_proxy()
    proxy.env["no_proxy"] = "*"
    proxy.start("--parent-proxy", parent.url)
    Client(proxy, origin).get()
    assert (len(origin.requests), len(parent.requests)) == (0, 1)


def test_two_proxies_that_are_each_others_parent(new_proxy, origin, free_address):
    first, second = new_proxy(), new_proxy()
    first.start("--parent-proxy", f"http://{free_address}")
    second.start("--listen", free_address, "--parent-proxy", first.url)
    assert Client(first, origin).get().status == 508


def test_a_proxy_that_is_its_own_upstream(new_proxy, origin, free_address):
    proxy = new_proxy()
    proxy.start("--listen", free_address, "--upstream", f"http://{free_address}")
    assert Client(proxy, origin).exchange(direct(proxy, "/")).status == 508


def test_a_request_for_the_proxy_itself_does_not_go_round(proxy):
    assert Client(proxy, origin=proxy).get("/notes").status == 508


def test_the_health_page_is_open_to_all_and_the_dashboard_is_not(proxy, client):
    assert client.exchange(direct(proxy, "/_soapdish/health")).status == 200
    for path in ["/_soapdish/", "/_soapdish/api/status", "/_soapdish/api/queue"]:
        assert client.exchange(direct(proxy, path)).status == 401
