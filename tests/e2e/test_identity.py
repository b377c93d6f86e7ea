"""One user never receives another's stored reply or cookie."""

import pytest

from harness.client import Client
from harness.soap import notes_wsdl, result, security, username_token
from harness.wire import response

CREDENTIALS = {
    "Authorization": lambda secret: {"headers": {"Authorization": f"Bearer {secret}"}},
    "cookie": lambda secret: {"headers": {"Cookie": f"theme=dark; sid={secret}"}},
    "API key": lambda secret: {"headers": {"X-Api-Key": secret}},
    "WS-Security user": lambda secret: {"header": security(username_token(secret, "shared"))},
    "WS-Security password": lambda secret: {"header": security(username_token("shared", secret))},
}


@pytest.mark.parametrize("signed_in", CREDENTIALS.values(), ids=CREDENTIALS)
def test_each_user_has_their_own_stored_reply(client, origin, signed_in):
    client.call("GetNote", id=1, **signed_in("first"))
    client.call("GetNote", id=1, **signed_in("second"))
    origin.stop()
    assert client.call("GetNote", id=1, **signed_in("first")).answer == ("stale", "answer 1")
    assert client.call("GetNote", id=1, **signed_in("second")).answer == ("stale", "answer 2")
    assert client.call("GetNote", id=1, **signed_in("third")).is_proxy_fault
    assert client.call("GetNote", id=1).is_proxy_fault


def test_so_it_is_under_other_names_for_who_asks(new_proxy, origin):
    proxy = new_proxy(config="[rule]\nmatch = /notes\nidentity-header = x-desk|x-branch")
    proxy.start()
    client = Client(proxy, origin)
    names = ["X-JWT-Assertion", "X-On-Behalf-Of", "sap-client", "X-Org-Id", "client_id",
             "X-Company", "X-Member-Id", "X-Device-Id", "X-MS-Client-Principal", "X-Desk"]
    for name in [*names, "X-Client-Request-Id"]:
        client.call("GetNote", id=name, headers={name: "first"})
    origin.stop()

    def sources(name):
        return [client.call("GetNote", id=name, headers={name: value}).source
                for value in ("first", "second")]

    assert {name: sources(name) for name in names} == dict.fromkeys(names, ["stale", "proxy"])
    assert sources("X-Client-Request-Id") == ["stale", "stale"]


def test_a_digest_is_trusted_only_from_the_same_address(proxy, origin):
    def read(address, digest):
        header = security(username_token("user-1", digest, "PasswordDigest"))
        return Client(proxy, origin, address).call("GetNote", id=1, header=header)

    read("127.0.0.1", "Zmlyc3Q=")
    origin.stop()
    assert read("127.0.0.1", "c2Vjb25k").answer == ("stale", "answer 1")
    assert read("127.0.0.2", "c2Vjb25k").is_proxy_fault


def test_a_reply_on_an_ntlm_connection_is_not_anonymous(proxy, client, origin):
    with client.connect() as connection:
        client.get("/login", {"Authorization": "NTLM dG9rZW4="}, connection)
        assert client.call("GetNote", id=1, on=connection).source == "origin"
    origin.stop()
    assert Client(proxy, origin, "127.0.0.2").call("GetNote", id=1).is_proxy_fault


@pytest.mark.serve(annotations={"GetNote": 'sd:type="query" sd:lifetime="3600"'})
def test_a_cookie_goes_only_to_the_client_it_was_set_for(client, origin):
    origin.will(result("public", headers={"Set-Cookie": "sid=first"}))
    assert client.call("GetNote", id=1).header("Set-Cookie") == "sid=first"
    assert client.call("GetNote", id=1).header("Set-Cookie") is None
    origin.stop()
    later = client.call("GetNote", id=1)
    assert (later.status, later.header("Set-Cookie")) == (200, None)


def test_the_proxy_keeps_no_cookie_jar(client, origin):
    origin.will(response(200, "", {"Set-Cookie": "sid=first"}))
    with client.connect() as connection:
        client.get("/login", on=connection)
        client.get("/account", on=connection)
    assert origin.requests[1].header("Cookie") is None


def test_a_wsdl_behind_a_login_stays_behind_it(client, origin):
    owner = {"Authorization": "Bearer first"}
    origin.will(response(200, notes_wsdl(), {"Content-Type": "text/xml", "Set-Cookie": "sid=1"}))
    client.get("/notes?wsdl", owner)
    origin.stop()
    stored = client.get("/notes?wsdl", owner)
    assert (stored.source, stored.header("Set-Cookie")) == ("stale", None)
    assert client.get("/notes?wsdl").status == 502
