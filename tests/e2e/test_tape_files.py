"""Tapes as files in a repository: reviewed, edited, merged and damaged."""

import codecs
import gzip
import re
import uuid

import pytest

from harness.sketch import line_of
from harness.soap import (OLD_TIMESTAMP, WSU, addressing, envelope, message_id, result, security,
                          soap_response, wrap)
from harness.tape import EVERY_BYTE, MISSED, mtom, replayed, summary
from harness.wire import response

TEXT = {"Content-Type": "text/plain; charset=utf-8"}
LONG_LIST = envelope("ListNotesResponse", result="".join(f"<n>note {n}</n>" for n in range(200)))
AWKWARD = [(body, TEXT) for body in [
    b"", b"\n", b"no newline", b"one\n", b"two\n\n", b"\nleading", b"dos\r\nlines\r\n",
    b"mixed\r\nline\nends\r", b"trailing \nspace\t\n ", b"### end\n### response\n### body\n",
    b"\\### end\n", b"\xef\xbb\xbfa mark", "é 日本 🧼".encode(), b"nul\0", b"bad \xff\xfe",
    b"<<<<<<< ours\n=======\n>>>>>>> theirs\n", b"x" * 5000, b"\x1b[31m\x1a"]] + [
    (EVERY_BYTE, {"Content-Type": "image/png"}),
    ("café".encode("latin-1"), {"Content-Type": "text/plain; charset=iso-8859-1"}),
    ("<a>café</a>".encode("utf-16"), {"Content-Type": "text/xml; charset=utf-16"}),
    (LONG_LIST.encode(), {"Content-Type": "text/xml"}),
    (LONG_LIST.replace("<n>note 7", "\n<n>note 7").encode(), {"Content-Type": "text/xml"}),
    (b"<a><![CDATA[" + b"<b></b>" * 200 + b"]]></a>", {"Content-Type": "text/xml"}),
    (b'{"b":1.10,  "a":"\\u00e9"}', {"Content-Type": "application/json"}),
    mtom("GetNoteResponse", EVERY_BYTE)[::-1], mtom("GetNoteResponse", b"a\nb")[::-1]]

CHECKOUTS = {
    "a plain copy": None,
    "CRLF": lambda data: data.replace(b"\n", b"\r\n"),
    "a BOM": lambda data: codecs.BOM_UTF8 + data,
    "a BOM and CRLF": lambda data: codecs.BOM_UTF8 + data.replace(b"\n", b"\r\n"),
    "no final newline": lambda data: data.rstrip(b"\n"),
    "more final newlines": lambda data: data + b"\n\n",
}


def test_the_format(tape, origin):
    origin.will(response(201, "made\n", {"Content-Type": "text/plain", "Location": "/notes/1"}))
    with tape.record() as client:
        client.request("POST", "/notes?draft=1", {"Content-Type": "text/plain"}, "one\ntwo\n")
    assert tape.text == f"""\
### soapdish tape 1
### request
POST {origin.url}/notes?draft=1
Host: {origin.authority}
Content-Type: text/plain
### body
one
two

### response
201
Content-Type: text/plain
Location: /notes/1
### body
made

### end
"""


@pytest.mark.parametrize("change", CHECKOUTS.values(), ids=CHECKOUTS)
def test_every_body_comes_back_byte_for_byte_after(tape, origin, change):
    def traffic(client):
        return [client.request("PUT", f"/{n}", headers, body)
                for n, (body, headers) in enumerate(AWKWARD)]

    origin.will(*(response(200, body, headers) for body, headers in AWKWARD))
    with tape.record() as client:
        traffic(client)
    assert not re.search(r"[\0-\x08\x0b-\x1f]", tape.text)
    if change:
        tape.rewrite(change)
    with tape.replay() as client:
        assert [reply.body for reply in traffic(client)] == [body for body, _ in AWKWARD]


LEGIBLE = envelope("GetNoteResponse", result="legible café")
WRAPPINGS = {
    "UTF-16": response(200, LEGIBLE.encode("utf-16"), {"Content-Type": "text/xml; charset=utf-16"}),
    "Latin-1": response(200, LEGIBLE.encode("latin-1"),
                        {"Content-Type": "text/xml; charset=iso-8859-1"}),
    "CRLF": soap_response(LEGIBLE.replace("><", ">\r\n<")),
    "MTOM": response(200, *mtom("GetNoteResponse", EVERY_BYTE * 8, result="legible café")[::-1]),
}


@pytest.mark.parametrize("reply", WRAPPINGS.values(), ids=WRAPPINGS)
def test_an_envelope_is_legible_in(tape, origin, reply):
    origin.will(reply)
    with tape.record() as client:
        client.call("GetNote", id=1)
    assert "<result>legible caf" in tape.text


def test_one_changed_value_in_a_long_line_of_xml_is_a_short_diff(tape, origin):
    versions = []
    for body in [LONG_LIST, LONG_LIST.replace("note 77<", "a longer note than it was<")]:
        origin.will(soap_response(body))
        with tape.record() as client:
            client.call("ListNotes")
        versions.append(set(tape.text.splitlines()))
    [changed] = versions[1] - versions[0]
    assert "a longer note" in changed and len(changed) < 200


def test_names_tell_the_operation_and_are_safe_on_any_file_system(tape):
    with tape.record() as client:
        client.call("GetNote", id=1)
        client.get("/reports/monthly?year=2001")
        client.get("/a/%2e%2e%2f%2e%2e%2fx:*%3F" + "y" * 400)
        client.post_soap(wrap(""), "http://example.test/a/../Ping")
    assert tape.names[0] == "0001-GetNote.http"
    assert "monthly" in tape.names[1] and "Ping" in tape.names[3]
    assert [name for name in tape.files if not re.fullmatch(r"\d{4}-[\w.-]{1,100}", name)] == []


def test_recording_the_same_traffic_twice_gives_no_diff(tape, origin):
    def run(n):
        stamp = OLD_TIMESTAMP.replace("2001", f"200{n}").replace('"stamp"', f'"TS-{n}"')
        token = (f"<wsse:UsernameToken><wsse:Username>user</wsse:Username><wsse:Password "
                 f'Type="#PasswordDigest">{n}</wsse:Password><wsse:Nonce>{n}</wsse:Nonce>'
                 f'<u:Created xmlns:u="{WSU}">'
                 f"200{n}-01-01T00:00:00Z</u:Created></wsse:UsernameToken>")
        changing = {"Date": f"Mon, 01 Jan 2001 00:00:0{n} GMT", "Set-Cookie": f"sid={'x' * n}"}
        relates = addressing("RelatesTo", f"urn:uuid:{n}")
        origin.will(result("ok", header=relates + security(stamp), headers=changing),
                    response(200, gzip.compress(b"text", mtime=n), {"Content-Encoding": "gzip"}),
                    result("stored"))
        with tape.record() as client:
            client.call("GetNote", id=1,
                        header=security(stamp, token) + message_id(f"urn:uuid:{n}"))
            client.get("/", {"Authorization": f"Bearer {'y' * n}"})
            headers, body = mtom("SetNote", EVERY_BYTE, f"uuid:{uuid.uuid4()}",
                                 f"{uuid.uuid4()}@client")
            client.post_soap(body, "SetNote", headers=headers)
        return tape.text

    assert run(1) == run(2)


def test_a_reply_and_a_request_can_be_edited(tape):
    with tape.record() as client:
        client.call("GetNote", id="old-id")
    tape.edit("answer 1", "a much longer answer,\non two lines, with ü")
    tape.edit("old-id", "new")
    tape.edit("\n200", "\n202")
    with tape.replay() as client:
        reply = client.call("GetNote", id="new")
    assert reply.status == 202
    assert reply.answer == ("replay", "a much longer answer,\non two lines, with ü")


def test_writing_redacted_into_a_request_makes_it_match_anything(tape):
    with tape.record() as client:
        client.call("ListNotes", id=1, trace="monday")
    tape.edit("monday", "REDACTED")
    with tape.replay(expect=MISSED) as client:
        replayed(client.call("ListNotes", id=1, trace="tuesday"))
        assert client.call("ListNotes", id=2, trace="tuesday").is_proxy_fault


def test_files_can_be_copied_renamed_and_deleted(tape):
    with tape.record() as client:
        for _ in range(3):
            client.call("GetNote", id=1)
    first, second, third = tape.paths
    first.rename(first.with_name("10000-last.http"))
    second.unlink()
    third.with_name("9999 a copy.http").write_text(third.read_text().replace("answer 3", "copy"))
    with tape.replay() as client:
        answers = [client.call("GetNote", id=1).find("result") for _ in range(3)]
    assert answers == ["answer 3", "copy", "answer 1"]


# Each has what to replace, with what, and the start of the line to blame.
DAMAGE = {
    "a newer version": ("tape 1", "tape 99", "### soapdish"),
    "no first line": ("### soapdish tape 1\n", "", "### request"),
    "a misspelt marker": ("### response", "### respnse", "### respnse"),
    "a request without a URL": ("\nPOST http://", "\nPOST ", "POST "),
    "a header without a colon": ("X-Mark: ", "X-Mark ", "X-Mark"),
    "a status that is no number": ("\n200", "\ntwo hundred", "two hundred"),
    "a status out of range": ("\n200", "\n20000", "20000"),
    "an unknown body option": ("here\n### body", "here\n### body rot13", "### body rot13"),
    "a merge conflict": ("X-Mark", "<<<<<<< ours\nX-Mark", "<<<<<<<"),
    "a merge conflict in a body": ("line two\n", "<<<<<<< ours\n2\n=======\nII\n>>>>>>> theirs\n",
                                   "<<<<<<<"),
    "text after the end": ("### end\n", "### end\nleft over\n", "left over"),
}


def record_two(tape, origin):
    origin.will(result("fine"), response(200, "line one\nline two\n", {**TEXT, "X-Mark": "here"}))
    with tape.record() as client:
        client.call("GetNote", id=1)
        client.call("GetNote", id=2)
    return tape.paths[1]


def refusal(tape):
    done = tape.run("replay", "--", "echo", "ran", expect=1)
    assert done.stdout == ""
    return done.stderr


@pytest.mark.parametrize("old, new, blamed", DAMAGE.values(), ids=DAMAGE)
def test_damage_is_named_with_its_line(tape, origin, old, new, blamed):
    path = record_two(tape, origin)
    text = path.read_text().replace(old, new, 1)
    path.write_text(text)
    assert f"{path.name}:{line_of(text, blamed)}:" in refusal(tape)


def test_a_file_cut_short_at_any_line_is_refused(tape, origin):
    path = record_two(tape, origin)
    lines = path.read_text().splitlines(keepends=True)
    for count in range(len(lines)):
        path.write_text("".join(lines[:count]))
        assert re.search(rf"{path.name}:\d+:", refusal(tape))


def test_damaged_base64_is_named_with_its_line(tape, origin):
    origin.will(response(200, EVERY_BYTE))
    with tape.record() as client:
        client.get("/")
    lines = tape.text.splitlines(keepends=True)
    lines[-3] = "!!" + lines[-3][2:]
    tape.paths[0].write_text("".join(lines))
    assert f"{tape.names[0]}:{len(lines) - 2}:" in refusal(tape)


def test_every_bad_file_is_named_in_one_run(tape, origin):
    record_two(tape, origin)
    tape.edit("### end", "")
    (tape.directory / "0003-dangling.http").symlink_to("nowhere")
    (tape.directory / "0004-directory.http").mkdir()
    report = refusal(tape)
    assert [name for name in tape.names if name not in report] == []


def test_a_missing_tape_is_an_error(tape):
    assert str(tape.directory) in refusal(tape)
    assert not tape.directory.exists()


def test_recording_replaces_the_exchanges_and_nothing_else(tape, origin):
    record_two(tape, origin)
    (tape.directory / "README").write_text("about this tape")
    with tape.record() as client:
        client.call("ListNotes")
    assert list(tape.files) == ["0001-ListNotes.http", "README"]
    with tape.replay() as client:
        client.call("ListNotes")
    assert summary(tape.log) == (1, 0, 0)


def test_a_run_that_records_nothing_keeps_the_old_tape(tape, origin):
    record_two(tape, origin)
    before = tape.files
    tape.run("record", "--", "false", expect=1)
    tape.run("record", "--", "true")
    origin.stop()
    with tape.record(expect=1) as client:
        client.call("GetNote", id=1)
    assert tape.files == before


def test_replay_leaves_the_tape_as_it_was(tape, origin):
    record_two(tape, origin)
    before = tape.files, tape.directory.stat().st_mtime_ns
    with tape.replay(expect=MISSED) as client:
        client.call("GetNote", id=1)
        client.call("GetNote", id=3)
    assert (tape.files, tape.directory.stat().st_mtime_ns) == before


def test_only_new_adds_what_the_tape_lacks(tape, origin):
    record_two(tape, origin)
    tape.paths[0].unlink()
    tape.edit("line one", "edited")
    before = tape.files
    with tape.record("--only-new") as client:
        assert replayed(client.call("GetNote", id=2)).body.startswith(b"edited")
        answers = [client.call(operation, id=3).answer
                   for operation in ["GetNote", "SetNote", "GetNote"]]
    assert answers == [("origin", f"answer {n}") for n in (3, 4, 5)]
    assert before.items() < tape.files.items()
    assert tape.names[1:] == ["0003-GetNote.http", "0004-SetNote.http", "0005-GetNote.http"]


def test_only_new_starts_a_tape_but_refuses_a_damaged_one(tape):
    with tape.record("--only-new") as client:
        client.call("GetNote", id=1)
    tape.edit("### end", "")
    assert "0001-GetNote.http:" in tape.run("record", "--only-new", "--", "true", expect=1).stderr


def test_what_was_answered_is_on_tape_even_after_a_kill(tape):
    with tape.record() as client:
        client.call("GetNote", id=1)
        tape.deck.kill()
    with tape.replay() as client:
        assert client.call("GetNote", id=1).answer == ("replay", "answer 1")


def test_a_full_disk_fails_the_recording_and_leaves_no_half_file(tape, origin):
    origin.will(result("small"), result("large" * 5000))
    with tape.record(expect=1) as client:
        tape.deck.limit_file_size(4096)
        client.call("GetNote", id=1)
        client.call("GetNote", id=2)
    assert "0002-GetNote.http" in tape.log
    assert list(tape.files) == ["0001-GetNote.http"]
