"""Record and replay, with HTTPS intercepted."""

import sys

import pytest

from harness.client import SecureClient
from harness.tape import JAVA_FETCH, MISSED, replayed, summary

ZEEP = """
import sys, zeep
service = zeep.Client(sys.argv[1]).service
service.SetBooking({"id": "B-1", "customer": "c", "car": "van", "days": 3})
print(service.GetBooking("B-1").car)
"""
CLIENTS = {
    "curl": ["curl", "-sS"],
    "urllib": [sys.executable, "-c", "import sys, urllib.request as r; "
               "print(r.urlopen(sys.argv[1]).read().decode(), end='')"],
    "Java": JAVA_FETCH,
}


@pytest.mark.parametrize("client", CLIENTS)
def test_a_command_needs_no_setting(tape, secure_origin, certificate, client, tmp_path,
                                    monkeypatch):
    scratch = tmp_path / "with space"
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    command = ["--", *CLIENTS[client], secure_origin.url + "/a"]
    assert tape.run("record", "--upstream-ca", certificate.file, *command).stdout == "answer 1"
    assert f"GET {secure_origin.url}/a" in tape.text
    secure_origin.stop()
    assert tape.run("replay", *command).stdout == "answer 1"
    assert not list(scratch.iterdir()) and not (tmp_path / "XDG_STATE_HOME").exists()


def test_zeep_against_spyne(tape, rental, certificate):
    rental.start(tls=certificate)
    for mode in ["record", "replay"]:
        done = tape.run(mode, "--upstream-ca", certificate.file, "--",
                        sys.executable, "-c", ZEEP, rental.wsdl)
        assert done.stdout == "van\n"
        rental.stop()
    assert summary(done.stderr) == (3, 0, 0)


def test_other_clients_trust_the_ca_of_the_state_directory(tape, secure_origin, certificate):
    state = ["--state", tape.deck.state]
    with tape.record(*state, "--upstream-ca", certificate.file):
        client = SecureClient(tape.deck, secure_origin)
        client.call("GetNote", id=1, headers={"Authorization": "Bearer hunter22"})
    assert "hunter22" not in tape.text
    with tape.replay(*state, expect=MISSED):
        reply = client.call("GetNote", id=1, headers={"Authorization": "Bearer other"})
        assert replayed(reply).find("result") == "answer 1"
        assert "no recording" in client.call("GetNote", id=2).fault
    assert len(secure_origin.requests) == 1


def test_an_origin_is_verified_while_recording(tape, secure_origin):
    done = tape.run("record", "--", "curl", "-sS", secure_origin.url)
    assert "certificate" in done.stdout
    assert secure_origin.requests == [] and tape.names == []


def test_a_bypassed_host_is_tunnelled_and_still_trusted(tape, secure_origin, certificate, tmp_path):
    (tmp_path / "rules.ini").write_text(f"[rule]\nmatch = ^{secure_origin.url}/\nbypass = yes\n")
    options = ["--config", tmp_path / "rules.ini", "--upstream-ca", certificate.file]
    command = ["--", "curl", "-sS", secure_origin.url]
    assert tape.run("record", *options, *command).stdout == "answer 1"
    assert tape.names == []


def test_a_command_is_given_the_proxys_password(tape, origin):
    done = tape.run("record", "--proxy-auth", "user:p@ss/word", "--", "curl", "-sS", origin.url)
    assert done.stdout == "answer 1"
