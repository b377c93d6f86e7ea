"""Redaction and matching leave alone what is no secret, and a bad run costs no tape."""

import sys

import pytest

from harness.origin import HANG_UP
from harness.soap import envelope, soap_response
from harness.tape import EVERY_BYTE, JSON, MISSED, json_response, mtom, replayed
from harness.wire import response

HARMLESS = {
    "a binary": ("application/zip", EVERY_BYTE + b" password=changeme "),
    "a script": ("text/javascript", b"this.token=e.token;if(a.password==b)go()"),
    "fields about secrets": ("text/xml", envelope(
        "Account", Secretary="someone", PasswordStatus="expired", SyncToken="7",
        LastPassword="2026-01-31", DaysToExpirePassword="30", key="colour").encode()),
}


@pytest.mark.parametrize("media_type, body", HARMLESS.values(), ids=HARMLESS)
def test_what_only_looks_secret_comes_back_as_it_was(tape, origin, media_type, body):
    headers = {"Content-Type": media_type, "Access-Control-Allow-Credentials": "true"}
    origin.will(response(200, body, headers))
    with tape.record() as client:
        client.get()
    with tape.replay() as client:
        reply = client.get()
    assert reply.body == body and reply.header("Access-Control-Allow-Credentials") == "true"


def test_a_field_can_be_kept(tape):
    with tape.record("--keep-field", "sessionId") as client:
        answers = [client.call("GetTalk", sessionId=name).body for name in ["keynote", "closing"]]
    with tape.replay("--keep-field", "sessionId") as client:
        assert client.call("GetTalk", sessionId="closing").body == answers[1]


@pytest.mark.parametrize("password", ["password", "tester"])
def test_a_password_that_is_an_ordinary_word_spoils_nothing(tape, origin, password):
    origin.will(soap_response(envelope("LoginResponse", text="tester: your password expires")))
    with tape.record() as client:
        client.call("Login", user="tester", password=password)
        client.call("GetAccount", user="tester")
    with tape.replay(expect=MISSED) as client:
        assert "tester: your password" in client.call("Login", user="tester", password="x").find(
            "text")
        assert client.call("GetAccount", user="another").source == "proxy"


def test_a_token_that_is_a_json_number_comes_back_and_matches(tape, origin):
    origin.will(json_response({"session_id": 47114711}))
    with tape.record() as client:
        client.get("/start")
        client.request("POST", "/", JSON, '{"s": 47114711}')
    assert "47114711" not in tape.text
    with tape.replay() as client:
        token = client.get("/start").body.decode().split(": ")[1].rstrip("}")
        replayed(client.request("POST", "/", JSON, f'{{"s": {token}}}'))


@pytest.mark.parametrize("ask", [
    lambda client, which: client.get(f"/?key={which}"),
    lambda client, which: client.get("/", {"Accept": f"text/{which}"}),
    lambda client, which: client.post_soap("", which)], ids=["key", "Accept", "SOAPAction"])
def test_requests_that_differ_get_their_own_replies_in_any_order(tape, ask):
    with tape.record() as client:
        answers = [ask(client, which).body for which in ["plain", "csv"]]
    with tape.replay() as client:
        assert [ask(client, which).body for which in ["csv", "plain"]] == answers[::-1]


def test_only_new_records_a_read_again_after_a_new_write(tape):
    def story(client):
        return [client.call(operation, id=1).find("result")
                for operation in ["GetNote", "SetNote", "GetNote"]]

    with tape.record() as client:
        client.call("GetNote", id=1)
    with tape.record("--only-new") as client:
        answers = story(client)
    with tape.replay() as client:
        assert story(client) == answers == ["answer 1", "answer 2", "answer 3"]


@pytest.mark.parametrize("status, names", [(0, ["0001-GET-new.http"]),
                                           (5, ["0001-GET-a.http", "0002-GET-b.http"])])
def test_only_a_run_that_passes_replaces_the_tape(tape, origin, status, names):
    with tape.record() as client:
        client.get("/a")
        client.get("/b")
    script = f"import urllib.request as u; u.urlopen('{origin.url}/new'); exit({status})"
    done = tape.run("record", "--", sys.executable, "-c", script, expect=status)
    assert tape.names == names
    assert (tape.directory / ".draft").exists() == ("left as it was" in done.stderr) == bool(status)


@pytest.mark.parametrize("outage, reason", [
    (HANG_UP, "1 got no reply"),
    *((response(status), "may be down") for status in [502, 504, 511])],
    ids=["no reply", "502", "504", "511"])
def test_an_outage_costs_no_tape_though_the_command_passes(tape, origin, outage, reason):
    command = ["--", "sh", "-c", f"curl -s {origin.url}/a; curl -s -d b {origin.url}/b; true"]
    tape.run("record", *command)
    before = [path.read_bytes() for path in tape.paths]
    origin.will(response(200, "new"), outage)
    log = tape.run("record", *command, expect=1).stderr
    assert reason in log and "left as it was" in log
    assert [path.read_bytes() for path in tape.paths] == before


def test_a_suite_that_always_has_a_request_unanswered_can_be_recorded_again(tape, origin):
    for text in ["first", "second"]:
        origin.will(response(200, text), HANG_UP)
        with tape.record() as client:
            client.get("/a")
            client.request("POST", "/b", body=b"b")
        assert text in tape.text


def test_an_outage_that_the_old_tape_has_too_is_recorded_again(tape, origin):
    for text in ["first", "second"]:
        origin.will(response(503, text))
        with tape.record() as client:
            client.get("/busy")
        assert text in tape.text


def test_the_draft_of_a_failed_run_goes_with_the_next_recording(tape, origin):
    script = f"import sys, urllib.request as u; u.urlopen('{origin.url}/a'); exit(int(sys.argv[1]))"
    for status in [0, 5]:
        tape.run("record", "--", sys.executable, "-c", script, str(status), expect=status)
    tape.paths[0].unlink()
    tape.run("record", "--", sys.executable, "-c", script, "0")
    assert list(tape.files) == ["0001-GET-a.http"]


def test_a_full_disk_costs_no_tape(tape):
    with tape.record() as client:
        client.get("/a")
    before = tape.files
    with tape.record(expect=1) as client:
        tape.deck.limit_file_size(1)
        client.get("/b")
    assert tape.files == before


def test_a_known_secret_in_a_binary_body_or_an_attachment_still_matches(tape):
    def story(client, last=b"a"):
        content = EVERY_BYTE + b" Planted4Recording " + last
        headers, body = mtom("SetNote", content)
        client.get("/", {"Authorization": "Bearer Planted4Recording"})
        return [client.request("PUT", "/", {}, content).source,
                client.post_soap(body, "SetNote", headers=headers).source]

    with tape.record() as client:
        story(client)
    with tape.replay(expect=MISSED) as client:
        assert story(client) == ["replay", "replay"]
        assert story(client, b"b") == ["proxy", "proxy"]
    assert "Planted4" not in tape.text + tape.log
