"""HAR import and export. The entries are in the shapes that mitmproxy and browsers write."""

import base64
import codecs
import gzip
import json
from datetime import datetime

import pytest

from harness.proxy import soapdish
from harness.soap import envelope, fault, result
from harness.tape import EVERY_BYTE, FORM, JSON, json_response, mtom, replayed
from harness.wire import as_pairs, head, response

URL = "http://127.0.0.1:9"
SECRET = "Planted4Har"
SOAP = {"Content-Type": "text/xml; charset=utf-8", "SOAPAction": '"GetNote"'}


def fields(pairs):
    return [{"name": name, "value": value} for name, value in as_pairs(pairs)]


def entry(path="/", *, method=None, headers=(), post=None, status=200, reply_headers=(),
          content=None, **request):
    request = {"method": method or ("POST" if post else "GET"), "url": URL + path,
               "httpVersion": "HTTP/1.1", "headers": fields(headers), **request}
    if post:
        request["postData"] = post
    return {"request": request,
            "response": {"status": status, "headers": fields(reply_headers),
                         "content": {"text": "fine"} if content is None else content}}


def har(*entries):
    return {"log": {"version": "1.2", "creator": {"name": "test", "version": "1"},
                    "entries": entries}}


def encoded(data):
    return {"text": base64.b64encode(data).decode(), "encoding": "base64"}


def ask(client, path="/", method="GET", headers=(), body=b""):
    length = [("Content-Length", len(body))] if body else []
    return replayed(client.exchange(
        head(f"{method} {URL}{path} HTTP/1.1", [*as_pairs(headers), *length]) + body))


def test_imported_calls_replay_in_order(tape):
    call = envelope("GetNote", id=1)
    tape.import_har(har(*(
        entry(headers=SOAP, post={"text": call}, reply_headers={"Content-Type": "text/xml"},
              content={"text": envelope("GetNoteResponse", result=word)}) for word in "ab")))
    assert tape.names == ["0001-GetNote.http", "0002-GetNote.http"]
    with tape.replay() as client:
        assert [ask(client, "/", "POST", SOAP, call.encode()).find("result")
                for _ in range(3)] == ["a", "b", "b"]


def test_an_import_adds_to_the_tape(tape):
    with tape.record() as client:
        client.get("/recorded")
    before = tape.files
    tape.import_har(har(entry("/imported")))
    assert before.items() < tape.files.items()
    assert [name[:4] for name in tape.names] == ["0001", "0002"]


def test_an_import_is_refused_while_the_tape_is_being_recorded(tape):
    with tape.record():
        assert str(tape.directory) in tape.import_har(har(entry()), expect=1).stderr


CAFE = "<a>café</a>"
DECLARED = '<?xml version="1.0" encoding="ISO-8859-1"?>' + CAFE
# Each has the reply's headers, its `content`, and the bytes that these stand for.
CONTENTS = {
    "base64": ({}, encoded(EVERY_BYTE), EVERY_BYTE),
    "text that was gzip": ({"content-encoding": "gzip", "content-length": "3"},
                           {"text": "plain", "size": 3, "compression": 2}, b"plain"),
    "text that was br": ({"Content-Encoding": "br"}, {"text": "plain"}, b"plain"),
    "base64 that is still gzip": ({"Content-Encoding": "gzip"}, encoded(gzip.compress(b"plain")),
                                  b"plain"),
    "text that was chunked": ({"Transfer-Encoding": "chunked"}, {"text": "plain"}, b"plain"),
    "UTF-8": ({"Content-Type": "text/xml"}, {"text": CAFE}, CAFE.encode()),
    "a charset": ({"Content-Type": "text/xml; charset=iso-8859-1"}, {"text": CAFE},
                  CAFE.encode("latin-1")),
    "an XML declaration": ({"Content-Type": "text/xml"}, {"text": DECLARED},
                           DECLARED.encode("latin-1")),
    "UTF-16": ({"Content-Type": "text/xml; charset=utf-16le"}, {"text": CAFE},
               CAFE.encode("utf-16le")),
    "UTF-8 read as Latin-1": ({"Content-Type": "text/plain"},
                              {"text": CAFE.encode().decode("latin-1"), "size": len(CAFE) + 1},
                              CAFE.encode()),
    "bytes as lone surrogates": ({"Content-Type": "text/plain; charset=utf-8"},
                                 {"text": "é\udcff\0 🧼 \\udc80"},
                                 "é".encode() + b"\xff" + "\0 🧼 \\udc80".encode()),
    "nothing": ({}, {"size": 0}, b""),
}


@pytest.mark.parametrize("headers, content, body", CONTENTS.values(), ids=CONTENTS)
def test_content_as(tape, headers, content, body):
    tape.import_har(har(entry(reply_headers=headers, content=content)))
    with tape.replay() as client:
        reply = ask(client)
    assert (reply.body, reply.header("Content-Encoding")) == (body, None)


MTOM_HEADERS, MTOM = mtom("SetNote", EVERY_BYTE)
# Each has what goes into the entry, and the headers and body of the request that it stands for.
POSTS = {
    "params alone": ({"headers": FORM, "post": {"params": fields({"a b": "1&2", "c": "é"})}},
                     FORM, b"a+b=1%262&c=%C3%A9"),
    "a mimeType alone": ({"post": {"mimeType": "application/json", "text": '{"a": 1}'}},
                         JSON, b'{"a":1}'),
    "an empty postData": ({"method": "POST", "post": {"mimeType": "", "text": "", "params": []}},
                          {}, b""),
    "text that was gzip": ({"headers": {**JSON, "Content-Encoding": "gzip"},
                            "post": {"text": "[1]"}}, JSON, b"[1]"),
    "MTOM as Latin-1": ({"headers": MTOM_HEADERS, "post": {"text": MTOM.decode("latin-1")},
                         "bodySize": len(MTOM)}, MTOM_HEADERS, MTOM),
    "MTOM with lone surrogates": (
        {"headers": MTOM_HEADERS, "post": {"text": MTOM.decode(errors="surrogateescape")},
         "bodySize": len(MTOM)}, MTOM_HEADERS, MTOM),
}


@pytest.mark.parametrize("parts, headers, body", POSTS.values(), ids=POSTS)
def test_a_request_body_as(tape, parts, headers, body):
    tape.import_har(har(entry(**parts)))
    with tape.replay() as client:
        assert ask(client, "/", "POST", headers, body).body == b"fine"


def test_what_browsers_write(tape):
    from_h2 = entry("/h2#part", headers={":authority": "127.0.0.1:9", ":path": "/h2"},
                    reply_headers={":status": "200", "set-cookie": "a=1\nb=2", "x-empty": ""})
    as_lists = entry("/lists")
    as_lists["response"]["headers"] = [["X-Mark", "here"]]
    tape.import_har(codecs.BOM_UTF8 + json.dumps(har(
        from_h2, as_lists, entry("/same", status=304, content={"text": "from its own cache"}),
        entry("/head", method="HEAD", reply_headers={"Content-Length": "99"}, content={}),
        entry("/moved", status=302, reply_headers={"Content-Length": "99"}, content={}))).encode())
    assert "from its own cache" not in tape.text
    with tape.replay() as client:
        assert ask(client, "/h2").all("Set-Cookie") == ["a=REDACTED", "b=REDACTED"]
        assert ask(client, "/lists").header("X-Mark") == "here"
        assert ask(client, "/same").status == 304
        assert ask(client, "/head", "HEAD").status == 200
        assert ask(client, "/moved").status == 302


UNPLAYABLE = {
    "no response": entry(status=0, content={}),
    "a WebSocket": entry(status=101),
    "a tunnel": entry(method="CONNECT"),
    "a data URL": entry(url="data:text/plain,hello"),
    "a body that was not saved": entry(content={"size": 1234}),
    "the same with no size": entry(content={"comment": "Bodies are not included."}),
    "the same with a length": entry(content={"size": 0}, reply_headers={"Content-Length": "12"}),
    "a request body that was not saved": entry(method="DELETE", bodySize=12),
}


@pytest.mark.parametrize("unplayable", UNPLAYABLE.values(), ids=UNPLAYABLE)
def test_an_entry_that_cannot_replay_is_left_out_aloud(tape, unplayable):
    done = tape.import_har(har(entry("/a"), unplayable, entry("/b")))
    assert "entry 2" in done.stderr
    assert len(tape.names) == 2


def test_a_header_that_is_not_valid_is_left_out_aloud(tape):
    done = tape.import_har(har(entry(headers={"X-Good": "a", "X-Bad\n### end": "b"})))
    assert "entry 1: header 2" in done.stderr
    assert "X-Good" in tape.text and "X-Bad" not in tape.text


BROKEN = {
    "no request": {"response": entry()["response"]},
    "no object": 7,
    "a status in words": entry(status="fine"),
    "a method with a line break": entry(method="GET\n### end"),
    "a URL with a line break": entry("/a\n### end"),
    "bad base64": entry(content={"text": "!!!!", "encoding": "base64"}),
}


@pytest.mark.parametrize("broken", BROKEN.values(), ids=BROKEN)
def test_a_broken_entry_is_named_and_nothing_is_imported(tape, broken):
    assert "entry 2" in tape.import_har(har(entry(), broken), expect=1).stderr
    assert tape.names == []


def test_a_file_that_is_no_har(tape):
    broken = b'{"log":\n{"entries": [\n"%s\x01' % SECRET.encode()
    report = tape.import_har(broken, expect=1).stderr
    assert "input.har" in report and "line 3" in report and SECRET not in report
    assert "input.har" in tape.import_har({"entries": []}, expect=1).stderr
    assert "absent.har" in soapdish("har", "import", "absent.har", tape.directory, expect=1).stderr
    assert not tape.directory.exists()


def test_an_import_redacts(tape):
    done = tape.import_har(har(
        entry(f"/?token={SECRET}1", status=0),
        entry(f"/?token={SECRET}2", headers={**SOAP, "Cookie": f"id={SECRET}3"},
              post={"text": envelope("Login", password=SECRET + "4", text=SECRET + "5")},
              reply_headers=JSON, content=encoded(b'{"token": "%s6"}' % SECRET.encode())),
        entry(url=f"http://user:{SECRET}7@127.0.0.1:9/")), "--redact-xpath", "text")
    assert len(tape.names) == 2
    assert SECRET not in tape.text + done.stderr


def test_an_export_has_all_that_har_requires(tape, origin):
    origin.will(fault("no"), response(302, EVERY_BYTE, [
        ("Location", "/there"), ("Set-Cookie", "a=1; Path=/"), ("Set-Cookie", "b=2")]))
    with tape.record() as client:
        client.call("GetNote", id="é")
        client.get("/a?b=c%20d&e", {"Cookie": "x=1; y=2"})
    log = tape.export_har()["log"]
    assert (log["version"], log["creator"]["name"]) == ("1.2", "soapdish")
    assert log["creator"]["version"]
    common = {"httpVersion", "cookies", "headers", "headersSize", "bodySize"}
    for each in log["entries"]:
        assert datetime.fromisoformat(each["startedDateTime"]).tzinfo
        assert each["time"] == sum(each["timings"][part] for part in ["send", "wait", "receive"])
        assert each["cache"] == {}
        assert each["request"].keys() >= common | {"method", "url", "queryString"}
        assert each["response"].keys() >= common | {"status", "statusText", "redirectURL"}
        assert each["response"]["content"].keys() >= {"size", "mimeType"}

    call, page = log["entries"]
    assert call["request"]["postData"]["text"] == envelope("GetNote", id="é")
    assert call["request"]["postData"]["mimeType"] == "text/xml; charset=utf-8"
    assert call["response"]["status"] == 500
    assert "<faultstring>no<" in call["response"]["content"]["text"]
    assert "postData" not in page["request"]
    assert page["request"]["url"] == origin.url + "/a?b=c%20d&e"
    assert page["request"]["queryString"] == fields({"b": "c d", "e": ""})
    assert page["response"]["redirectURL"] == "/there"
    assert page["response"]["content"].items() >= {**encoded(EVERY_BYTE), "size": 256}.items()
    assert [[cookie["name"] for cookie in page[side]["cookies"]]
            for side in ["request", "response"]] == [["x", "y"], ["a", "b"]]


def test_export_and_import_give_the_same_tape(tape, new_tape, origin):
    bodies = [(EVERY_BYTE, {}), (MTOM, MTOM_HEADERS), (b"a\0b\r\n", {"Content-Type": "text/plain"}),
              (CAFE.encode(), {"Content-Type": "text/xml"}), (b"", {}),
              (b"\x0b\x02\x80text\x03", {"Content-Encoding": "br"}),
              (CAFE.encode(), {"Content-Type": "text/xml; charset=iso-8859-1"}),
              (CAFE.encode("latin-1"), {"Content-Type": "text/xml; charset=iso-8859-1"}),
              (CAFE.encode("utf-16"), {"Content-Type": "text/xml; charset=utf-16"}),
              (CAFE.encode("utf-8-sig"), {"Content-Type": "text/xml"})]
    origin.will(*(response(200, *each) for each in bodies))
    with tape.record() as client:
        for body, headers in bodies:
            client.request("POST", "/", headers, body)
    copy = new_tape()
    copy.import_har(tape.export_har())
    assert copy.files == tape.files


def test_an_export_leaves_no_doubt_about_a_charset(tape, origin):
    origin.will(*(response(200, "café", {"Content-Type": media_type, "X-Name": "caf\xe9"})
                  for media_type in ["text/plain", "text/plain; charset=utf-8", "text/xml"]))
    with tape.record() as client:
        for _ in range(3):
            client.get("/")
    replies = [each["response"] for each in tape.export_har()["log"]["entries"]]
    assert [reply["content"].get("encoding") for reply in replies] == ["base64", None, None]
    assert {"name": "X-Name", "value": "café"} in replies[0]["headers"]


def test_an_export_redacts_by_later_rules_and_what_was_typed_in(tape, origin):
    origin.will(result(SECRET), json_response({"token": "anything"}))
    with tape.record() as client:
        client.call("GetNote", id=1)
        client.get("/")
    tape.edit("REDACTED", SECRET + "Again")
    assert SECRET not in json.dumps(tape.export_har("--redact-xpath", "result"))


def test_an_export_to_a_file_is_the_same_every_time(tape, tmp_path):
    tape.import_har(har(entry()))
    soapdish("har", "export", tape.directory, tmp_path / "out.har")
    assert json.loads((tmp_path / "out.har").read_text()) == tape.export_har()
    unwritable = tmp_path / "absent/out.har"
    assert "absent" in soapdish("har", "export", tape.directory, unwritable, expect=1).stderr


def test_a_damaged_tape_is_not_exported(tape, tmp_path):
    tape.import_har(har(entry()))
    tape.edit("### end", "")
    done = soapdish("har", "export", tape.directory, tmp_path / "out.har", expect=1)
    assert f"{tape.names[0]}:" in done.stderr
    assert not (tmp_path / "out.har").exists()


@pytest.mark.parametrize("arguments", [[], ["import"], ["export", "a"], ["convert", "a", "b"]])
def test_bad_usage(arguments):
    assert soapdish("har", *arguments, expect=2).stderr
