"""Who may use the proxy."""

import pytest

from harness.client import Client, SecureClient
from harness.proxy import soapdish
from harness.soap import security, username_token
from harness.wire import head

LOGIN = "user-1:pä:ss"
PASSWORDS = pytest.mark.serve("--proxy-auth", LOGIN, "--proxy-auth", "user-2:other")


def statuses(client):
    """Of a request, a CONNECT, and a request that takes the proxy for the server."""
    with client.connect() as connection:
        return [client.get().status, client.ask_for_tunnel(connection).status,
                client.exchange(head("GET / HTTP/1.1", client.login)).status]


def test_only_listed_addresses_are_served(new_proxy, origin):
    proxy = new_proxy(config="allow = 127.0.1.0/24, 127.0.0.3\n")
    proxy.start("--allow", "127.0.0.4/32", "--upstream", origin.url)
    for address in ["127.0.0.1", "127.0.0.2", "127.0.2.1"]:
        assert statuses(Client(proxy, origin, address)) == [403] * 3
    assert origin.requests == []
    assert b"127.0.0.2 may not use" in Client(proxy, origin, "127.0.0.2").get().body
    for address in ["127.0.1.200", "127.0.0.3", "127.0.0.4"]:
        assert statuses(Client(proxy, origin, address)) == [200] * 3
    assert proxy.queue() == {}, "commands work whatever is listed"


def test_a_password_is_needed_for_all_but_the_pages(new_proxy, origin):
    proxy = new_proxy()
    proxy.start("--proxy-auth", LOGIN, "--upstream", origin.url)
    for wrong in [None, "user-1:pä", "user-1:", "user-2:pä:ss", LOGIN + "x"]:
        assert statuses(Client(proxy, origin, login=wrong)) == [407] * 3
    stranger = Client(proxy, origin)
    assert stranger.get().header("Proxy-Authenticate").startswith("Basic ")
    assert stranger.get(headers={"Proxy-Authorization": "Basic !"}).status == 407
    assert stranger.exchange(head("GET /_soapdish/health HTTP/1.1")).status == 200
    assert origin.requests == []

    assert statuses(Client(proxy, origin, login=LOGIN)) == [200] * 3
    assert not any(request.header("Proxy-Authorization") for request in origin.requests)
    assert "pä" not in "".join(proxy.log)


@pytest.mark.serve("--proxy-auth", LOGIN, "--allow", "127.0.0.2")
def test_with_both_options_a_client_needs_both(proxy, origin):
    assert Client(proxy, origin, "127.0.0.1", LOGIN).get().status == 403
    assert Client(proxy, origin, "127.0.0.2").get().status == 407
    assert Client(proxy, origin, "127.0.0.2", LOGIN).get().status == 200


@PASSWORDS
def test_a_stranger_gets_nothing_stored_and_queues_nothing(proxy, origin):
    Client(proxy, origin, login=LOGIN).call("GetNote", id=1)
    origin.stop()
    for operation in "GetNote", "SetNote":
        reply = Client(proxy, origin).call(operation, id=1)
        assert reply.status == 407 and "needs a user name" in reply.fault
        assert reply.header("Proxy-Authenticate").startswith("Basic ")
    assert proxy.queue() == {}


@PASSWORDS
def test_the_proxys_password_is_not_queued(proxy, origin):
    origin.stop()
    client = Client(proxy, origin, login=LOGIN)
    client.queue("SetNote", id=1)
    [(_, credentials)] = client.login
    [file] = proxy.state.glob("queue/*")
    assert b"SetNote" in file.read_bytes() and credentials.encode() not in file.read_bytes()


def test_an_unproven_identity_belongs_to_the_proxys_user(new_proxy, secure_origin, certificate):
    def read(login, address):
        header = security(username_token("name", "digest", "PasswordDigest"))
        client = SecureClient(proxy, secure_origin, login=login, address=address)
        return client.call("GetNote", id=1, header=header).source

    proxy = new_proxy()
    proxy.start(*PASSWORDS.args, "--intercept", ".", "--upstream-ca", certificate.file)
    assert read(LOGIN, "127.0.0.2") == "origin"
    secure_origin.stop()
    assert read(LOGIN, "127.0.0.3") == "stale"
    assert read("user-2:other", "127.0.0.2") == "proxy"


@pytest.mark.parametrize("command", [["serve"], ["replay", "."]])
@pytest.mark.parametrize("address", ["0.0.0.0:0", "[::]:0"])
def test_it_is_never_open_by_accident(command, address):
    stderr = soapdish(*command, "--listen", address, expect=2).stderr
    assert "--allow" in stderr and "--proxy-auth" in stderr


@pytest.mark.parametrize("option, value, cause", [
    ("--allow", "192.168.1", "not an address"), ("--allow", "10.0.0.0/33", "from 0 to 32"),
    ("--allow", "10.0.0.0/", "from 0 to 32"), ("--allow", " ", "empty"),
    ("--proxy-auth", "hunter2", "USER:PASSWORD"), ("--proxy-auth", "hunter2:", "empty"),
    ("--intercept", "(", "bad pattern"), ("--intercept", "", "empty"),
    ("--intercept", "https://shop", "not a URL"), ("--intercept", "*.shop", "regular expression"),
    ("--client-cert", "me.pem", "HOST="), ("--client-password", "https://a/=hunter2", "HOST=")])
def test_a_bad_value_is_explained(option, value, cause):
    stderr = soapdish("serve", option, value, expect=2).stderr
    assert option in stderr and cause in stderr and "hunter2" not in stderr


JAVA = """
import java.net.*;
class Fetch {
    public static void main(String[] url) throws Exception {
        Authenticator.setDefault(new Authenticator() {
            protected PasswordAuthentication getPasswordAuthentication() {
                return new PasswordAuthentication("user", "word".toCharArray());
            }
        });
        URI.create(url[0]).toURL().openStream().transferTo(System.out);
    }
}
"""


@pytest.mark.parametrize("command", [
    ["curl", "-sS", "--proxy-anyauth"],
    ["java", "-XX:TieredStopAtLevel=1", "-Djdk.http.auth.tunneling.disabledSchemes=",
     "Fetch.java"]], ids=["curl", "Java"])
def test_a_client_may_wait_to_be_asked_for_the_password(tape, secure_origin, certificate, command,
                                                        tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "Fetch.java").write_text(JAVA)
    done = tape.run("record", "--proxy-auth", "user:word", "--upstream-ca", certificate.file, "--",
                    *command, secure_origin.url)
    assert " 407 " in done.stderr and done.stdout == "answer 1"
