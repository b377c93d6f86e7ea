"""A client on another machine, which is a network namespace of its own."""

import subprocess
import time

from harness.client import Client, SecureClient
from harness.features import needs
from harness.namespaces import Machine, in_namespaces, run
from harness.proxy import environment
from harness.soap import envelope
from harness.tls import Certificate
from harness.waiting import TIME_LIMIT, wait_until
from harness.wire import head, response

LOGIN = "phone:pass word"


def start_for(phone, proxy, *options):
    proxy.start("--listen", "0.0.0.0:0", "--proxy-auth", LOGIN, *options)
    proxy.host = phone.gateway


@needs("TCP_INFO")
@in_namespaces
def test_a_phone_works_while_the_origins_packets_are_dropped(new_proxy, new_origin, tmp_path):
    timeout = 2  # the default
    phone, server = Machine("phone", "198.51.100"), Machine("server", "192.0.2")
    certificate = Certificate(tmp_path / "server.pem", server.address)
    with server.entered():
        origin = new_origin(host=server.address, tls=certificate.context)
    proxy = new_proxy()
    start_for(phone, proxy, "--intercept", server.address, "--upstream-ca", certificate.file,
              "--threads", 1)

    def timed_read(id):
        began = time.monotonic()
        assert client.call("GetNote", id=id).answer == ("stale", f"answer {id}")
        return time.monotonic() - began

    with phone.entered():
        # It is set up as a person would: the CA first, with no proxy setting and no password.
        ca = tmp_path / "installed.pem"
        subprocess.run(["curl", "-fsSo", ca, f"http://{proxy.host}:{proxy.port}/_soapdish/ca.pem"],
                       env=environment(), timeout=TIME_LIMIT, check=True)
        stranger = Client(proxy, origin)
        with stranger.connect() as connection:
            assert stranger.ask_for_tunnel(connection).status == 407
        client = SecureClient(proxy, origin, ca, login=LOGIN)
        assert [client.call("GetNote", id=id).source for id in (1, 2, 3)] == ["origin"] * 3

    with server.dropping_packets(), phone.entered():
        assert timeout * 0.9 < timed_read(1) < timeout * 3  # --patience is a minute here
        assert timed_read(2) + timed_read(3) + timed_read(1) < timeout
        client.queue("SetNote", id="made offline")

    proxy.wait_for_queue({})
    assert origin.seen().count("made offline") == 1
    with phone.entered():
        wait_until(lambda: client.call("GetNote", id=1).source == "origin", "reads are live again")


def is_barred(reply):
    return reply.source == "proxy" and b"allow-local" in reply.body


def call_loopback(name, tmp_path):
    """Makes the name stand for 127.0.0.1."""
    (tmp_path / "hosts").write_text(f"127.0.0.1 localhost {name}\n")
    run(f"mount --bind {tmp_path / 'hosts'} /etc/hosts")


@in_namespaces
def test_a_phone_cannot_reach_this_machines_loopback(new_proxy, new_origin, tmp_path):
    call_loopback("inside.test", tmp_path)
    phone, proxy, origin = Machine("phone", "198.51.100"), new_proxy(), new_origin()
    start_for(phone, proxy)
    client = Client(proxy, origin, login=LOGIN)
    for host in ["127.0.0.1", "localhost", "2130706433", "0x7f.1", "0.0.0.0", "[::ffff:127.0.0.1]",
                 "inside.test"]:
        origin.authority = f"{host}:{origin.port}"
        origin.url = f"http://{origin.authority}"
        with phone.entered(), client.connect() as connection:
            assert is_barred(client.get()) and client.get().status == 403, host
            assert is_barred(client.call("SetNote", id=1)), host
            assert client.ask_for_tunnel(connection).status == 403, host
    assert origin.requests == [] and proxy.queue() == {}
    assert proxy.report("status")["origins"] == []


@in_namespaces
def test_nor_by_way_of_what_this_machines_clients_leave_behind(new_proxy, new_origin, tmp_path):
    call_loopback("inside.test", tmp_path)
    phone, origin = Machine("phone", "198.51.100"), new_origin(name="inside.test")
    proxy = new_proxy(annotations={"GetNote": 'sd:type="query" sd:lifetime="600"'})
    proxy.start("--listen", "0.0.0.0:0", "--allow", "0.0.0.0/0", "--threads", 1)
    client = Client(proxy, origin)
    proxy.host = "127.0.0.1"
    assert [client.call("GetNote", id=1).source for _ in range(2)] == ["origin", "cache"]

    proxy.host = phone.gateway
    with phone.entered():
        assert is_barred(client.get())  # though a connection to it is open
        assert is_barred(client.call("GetNote", id=1))  # though its reply is stored
    proxy.run("offline")
    with phone.entered():
        assert client.call("GetNote", id=1).is_proxy_fault
        write = client.queue("SetNote", id=2)  # no name is looked up while offline
    proxy.restart()
    assert proxy.flush() == {write: "failed"}
    assert "allow-local" in proxy.report("queue", "show", write)["reason"]
    assert len(origin.requests) == 1


@in_namespaces
def test_nor_by_way_of_a_redirect_or_a_parent_proxy(new_proxy, new_origin, tmp_path):
    phone, proxy, inner = Machine("phone", "198.51.100"), new_proxy(), new_origin()
    outer, parent = new_origin(host=phone.gateway), new_origin()
    start_for(phone, proxy)
    outer.will(response(302, headers={"Location": inner.url + "/admin"}))
    with phone.entered():
        assert Client(proxy, outer, login=LOGIN).call("GetNote", id=1).status == 302
    proxy.stop()
    start_for(phone, proxy, "--parent-proxy", parent.url)
    with phone.entered():
        assert is_barred(Client(proxy, inner, login=LOGIN).get())
        assert Client(proxy, outer, login=LOGIN).get().status == 200
    assert (len(inner.requests), len(parent.requests)) == (0, 1)


@in_namespaces
def test_a_rule_or_an_upstream_lets_it(new_proxy, new_origin, tmp_path):
    phone, origin, upstream = Machine("phone", "198.51.100"), new_origin(), new_origin()
    proxy = new_proxy(config=f"[rule]\nmatch = :{origin.port}/notes$\nallow-local = true\n")
    start_for(phone, proxy, "--upstream", upstream.url)
    client, body = Client(proxy, origin, login=LOGIN), envelope("GetNote", id=1).encode()
    direct = head("POST /notes HTTP/1.1", [*client.login, ("Content-Length", len(body))]) + body
    with phone.entered():
        assert client.call("GetNote", id=1).source == "origin"
        assert is_barred(client.get("/other"))
        assert client.exchange(direct).source == "origin"
        origin.authority, origin.url = proxy.authority, f"http://{proxy.host}:{proxy.port}"
        assert client.get("/_soapdish/health").status == 200
