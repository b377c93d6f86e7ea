"""Writes that playback could not authenticate."""

import pytest

from harness.client import SecureClient
from harness.origin import windows_server

SCHEMES = pytest.mark.parametrize("scheme", ["NTLM", "Negotiate"])


def sign_in(client, connection, scheme, operation="GetNote"):
    steps = [{}, {"Authorization": f"{scheme} hello"}, {"Authorization": f"{scheme} proof"}]
    replies = [client.call(operation, id=1, headers=step, on=connection) for step in steps]
    assert [reply.status for reply in replies] == [401, 401, 200]
    assert replies[0].header("Proxy-Support") == "Session-Based-Authentication"


def is_refused(reply, scheme):
    return (reply.is_proxy_fault and "neither sent nor queued" in reply.fault
            and scheme in reply.fault)


@SCHEMES
def test_no_step_of_a_write_is_queued(proxy, client, origin, scheme):
    origin.always(windows_server(scheme))
    with client.connect() as connection:
        sign_in(client, connection, scheme, "SetNote")
        assert client.call("SetNote", id=2, on=connection).source == "origin"
        origin.stop()
        assert is_refused(client.call("SetNote", id=3, on=connection), scheme)
    for headers in [{}, {"Cookie": "a=b"}, {"Authorization": f"{scheme} hello"}]:
        assert is_refused(client.call("SetNote", id=3, headers=headers), scheme)
    empty_first_step = client.post_soap("", "SetNote", headers={"Authorization": f"{scheme} hello"})
    assert is_refused(empty_first_step, scheme)
    assert proxy.queue() == {} and proxy.report("cache", "list") == []


@SCHEMES
def test_no_step_of_a_read_is_stored(proxy, client, origin, scheme):
    origin.always(windows_server(scheme))
    with client.connect() as connection:
        sign_in(client, connection, scheme)
    origin.stop()
    assert proxy.report("cache", "list") == []
    for headers in [{}, *({"Authorization": f"{scheme} {step}"} for step in ["hello", "proof"])]:
        assert client.call("GetNote", id=1, headers=headers).is_proxy_fault


def test_the_demand_is_remembered_until_a_write_does_without(proxy, client, origin):
    origin.will(windows_server("NTLM"))
    assert client.call("GetNote", id=1).status == 401
    proxy.run("cache", "purge")
    proxy.restart()
    proxy.run("offline")
    assert is_refused(client.call("SetNote", id=1), "NTLM")
    assert client.queue("SetNote", id=1, path="/other")

    proxy.run("online")
    assert client.call("SetNote", id=2).source == "origin"
    proxy.restart()
    origin.stop()
    assert client.queue("SetNote", id=3)


def test_playback_learns_it_too(proxy, client, origin):
    origin.stop()
    first = client.queue("SetNote", id=1)
    origin.always(windows_server("NTLM"))
    origin.start()
    assert proxy.flush() == {first: "needs-auth"}
    proxy.run("offline")
    assert is_refused(client.call("SetNote", id=2), "NTLM")


def test_a_password_is_asked_for_where_that_will_do(client, origin):
    origin.always(windows_server("NTLM", 'Basic realm="a"'))
    client.call("GetNote", id=1)
    origin.stop()
    assert client.call("SetNote", id=1).all("WWW-Authenticate") == ['Basic realm="a"']
    assert client.queue("SetNote", id=1, headers={"Authorization": "Basic dTpw"})


def test_digest_reads_work_offline_but_writes_are_refused(proxy, client, origin):
    headers = {"Authorization": 'Digest username="u", realm="r", nonce="1", response="2"'}
    client.call("GetNote", id=1, headers=headers)
    origin.stop()
    assert client.call("GetNote", id=1, headers=headers).source == "stale"
    assert is_refused(client.call("SetNote", id=1, headers=headers), "Digest")
    assert proxy.queue() == {}


def test_a_handshake_passes_through_an_intercepted_host(new_proxy, secure_origin, certificate):
    proxy = new_proxy()
    proxy.start("--intercept", ".", "--upstream-ca", certificate.file, "--threads", 1)
    secure_origin.always(windows_server("NTLM"))
    client = SecureClient(proxy, secure_origin)
    with client.connect() as connection:
        sign_in(client, connection, "NTLM", "SetNote")
        assert client.call("GetNote", id=1).status == 401, "another connection is not signed in"
        assert client.call("SetNote", id=2, on=connection).status == 200
