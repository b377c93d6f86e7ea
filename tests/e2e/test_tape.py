"""What is recorded, and what comes back in replay."""

import contextlib
import email
import gzip
import re
import zlib

import pytest
from lxml import etree

from harness.origin import HANG_UP, bound_socket, then_hang_up
from harness.soap import (LONG_AGO, OLD_TIMESTAMP, SOAP12, addressing, envelope, fault, notes_wsdl,
                          result, security, soap_response, timestamp_of)
from harness.tape import EVERY_BYTE, MISSED, miss_report, mtom, replayed, summary
from harness.wire import LAST_CHUNK, chunk, head, response

RESET = head("POST /_soapdish/reset HTTP/1.1", {"Host": "127.0.0.1", "Content-Length": 0})


def read(client, id=1):
    return replayed(client.call("GetNote", id=id)).find("result")


def test_soap_and_plain_http_replay(tape):
    def traffic(client):
        return [client.call("GetNote", id=1), client.call("GetNote", id=1, version=SOAP12),
                client.get("/a?b=c"), client.request("PUT", "/a", body="text"),
                client.request("DELETE", "/a")]

    with tape.record() as client:
        live = traffic(client)
    with tape.replay() as client:
        again = traffic(client)
    assert {reply.source for reply in live} == {"origin"}
    assert [replayed(reply).body for reply in again] == [reply.body for reply in live]
    assert summary(tape.log) == (5, 0, 0)


def test_read_write_read_replays_both_answers(tape, origin):
    origin.will(result("before"), result("saved", operation="SetNote"), result("after"))
    with tape.record() as client:
        for operation in ["GetNote", "SetNote", "GetNote"]:
            client.call(operation, id=1)
    with tape.replay() as client:
        assert [client.call(operation, id=1).find("result")
                for operation in ["GetNote", "SetNote", "GetNote"]] == ["before", "saved", "after"]


def test_each_key_has_its_own_count_and_the_last_answer_repeats(tape):
    with tape.record() as client:
        for id in "abab":
            client.call("GetNote", id=id)
    with tape.replay() as client:
        assert [read(client, id) for id in "bbbaaa"] == [f"answer {n}" for n in "244133"]


def test_a_reset_restarts_every_sequence(tape):
    with tape.record() as client:
        for id in "aabb":
            client.call("GetNote", id=id)
    with tape.replay() as client:
        first = [read(client, id) for id in "aab"]
        assert client.exchange(RESET).status == 200
        assert [read(client, id) for id in "aab"] == first == ["answer 1", "answer 2", "answer 3"]
    assert summary(tape.log) == (6, 0, 1)


def test_a_reset_does_not_forgive_a_miss(tape):
    with tape.record() as client:
        client.get("/a")
    with tape.replay(expect=MISSED) as client:
        client.get("/b")
        client.exchange(RESET)
    assert summary(tape.log) == (0, 1, 1)


def test_concurrent_repeats_get_each_answer_once(tape, background):
    def twenty(client):
        calls = [background(client.call, "GetNote", id=1) for _ in range(20)]
        return sorted(call.result().find("result") for call in calls)

    with tape.record() as client:
        live = twenty(client)
    with tape.replay() as client:
        assert twenty(client) == live
    assert len(set(live)) == len(tape.names) == 20


def test_files_are_numbered_by_arrival_not_by_answer(tape, origin, background):
    gate = origin.gate()
    origin.will(gate)
    with tape.record() as client:
        slow = background(client.call, "GetNote", id=1)
        origin.wait_for(1)
        client.call("ListNotes")
        gate.open()
        slow.result()
    assert tape.names == ["0001-GetNote.http", "0002-ListNotes.http"]


def test_recording_never_answers_from_a_cache(new_tape):
    tape = new_tape(annotations={"GetNote": 'sd:type="query" sd:lifetime="1h"'})
    with tape.record() as client:
        answers = [client.call("GetNote", id=1).answer for _ in range(2)]
    assert answers == [("origin", "answer 1"), ("origin", "answer 2")]


def test_an_outage_is_not_hidden_and_not_recorded(tape, origin):
    with tape.record() as client:
        client.call("GetNote", id=1)
        origin.stop()
        assert client.call("GetNote", id=1).is_proxy_fault
        assert client.call("SetNote", id=1).is_proxy_fault
    assert tape.names == ["0001-GetNote.http"]


def test_the_summary_of_a_recording_counts_calls_that_got_no_reply(tape, origin):
    with tape.record() as client:
        client.call("GetNote", id=1)
        origin.stop()
        for id in range(7):
            client.call("GetNote", id=id)
    ending = "".join(line for line in tape.deck.log if line.startswith("soapdish:"))
    assert re.search(r"\b7\b", ending.replace(str(tape.directory), ""))


def test_a_reply_that_was_cut_short_is_not_recorded(tape, origin):
    origin.will(response(200, "whole"), then_hang_up(response(200, "x" * 100)[:-50]))
    with tape.record() as client:
        client.get("/whole")
        try:
            assert client.get("/cut").source == "proxy"
        except (EOFError, ConnectionError):
            pass
    assert len(tape.names) == 1


def test_a_write_is_sent_once_even_if_the_origin_hangs_up(tape, origin):
    with tape.record() as client:
        client.call("GetNote", id=1)
        origin.will(HANG_UP)
        assert client.call("SetNote", id=2).is_proxy_fault
    assert origin.seen() == ["1", "2"]


def test_faults_and_other_statuses_replay(tape, origin):
    statuses = [201, 301, 401, 404, 429, 502, 503]
    origin.will(fault("no such note"), *(
        response(status, f"status {status}", {"Location": "/there"}) for status in statuses))
    with tape.record() as client:
        client.call("GetNote", id=1)
        for status in statuses:
            client.get(f"/{status}")
    with tape.replay() as client:
        reply = replayed(client.call("GetNote", id=1))
        assert (reply.status, reply.fault) == (500, "no such note")
        for status in statuses:
            reply = replayed(client.get(f"/{status}"))
            assert (reply.status, reply.body) == (status, b"status %d" % status)
            assert reply.header("Location") == "/there"


def test_replies_without_a_body_keep_the_connection_in_step(tape, origin):
    origin.will(head("HTTP/1.1 200 OK", {"Content-Length": 1234}), head("HTTP/1.1 204 None"),
                head("HTTP/1.1 304 Same", {"Content-Length": 7}), response(202))

    def traffic(client):
        with client.connect() as on:
            replies = [client.request("HEAD", "/a", on=on), client.get("/b", on=on),
                       client.get("/c", on=on), client.call("SetNote", id=1, on=on),
                       client.get("/a", on=on)]
        return [(reply.status, reply.body) for reply in replies]

    with tape.record() as client:
        live = traffic(client)
    with tape.replay() as client:
        assert traffic(client) == live


def test_a_reply_to_head_keeps_its_length(tape, origin):
    origin.will(head("HTTP/1.1 200 OK", {"Content-Length": 1234}))
    for mode in [tape.record, tape.replay]:
        with mode() as client:
            assert client.request("HEAD", "/").header("Content-Length") == "1234"


@pytest.mark.parametrize("coding, compress", [("gzip", gzip.compress), ("deflate", zlib.compress)])
def test_a_compressed_reply_is_text_on_tape_and_its_headers_stay_true(tape, origin, coding,
                                                                      compress):
    body = envelope("GetNoteResponse", result="legible").encode()
    origin.will(soap_response(compress(body), headers={"Content-Encoding": coding}))
    with tape.record() as client:
        live = client.call("GetNote", id=1, headers={"Accept-Encoding": coding})
    assert zlib.decompress(live.body, zlib.MAX_WBITS | 32) == body
    assert "legible" in tape.text
    with tape.replay() as client:
        reply = client.call("GetNote", id=1, headers={"Accept-Encoding": "gzip"})
        assert reply.decoded_body == body
        reply = client.call("GetNote", id=1, headers={"Accept-Encoding": "identity"})
        assert (reply.header("Content-Encoding"), reply.body) == (None, body)


def test_every_repeated_header_survives_in_order(tape, origin):
    headers = [("Set-Cookie", "a=1; Path=/"), ("Link", "</1>"), ("Link", "</2>"),
               ("Set-Cookie", "b=2; HttpOnly"), ("Set-Cookie", "c=3")]
    origin.will(result("ok", headers=headers))
    with tape.record() as client:
        client.call("GetNote", id=1)
    with tape.replay() as client:
        reply = client.call("GetNote", id=1)
    assert reply.all("Link") == ["</1>", "</2>"]
    assert reply.all("Set-Cookie") == ["a=REDACTED; Path=/", "b=REDACTED; HttpOnly", "c=REDACTED"]


def test_a_lasting_cookie_outlives_its_date_and_a_deleted_one_stays_deleted(tape, origin):
    deletion = "b=; expires=Mon, 11-Oct-1999 22:00:00 GMT"  # as ASP.NET signs out
    origin.will(result("ok", headers=[("Set-Cookie", "a=1; Expires=Wed, 21 Oct 2099 07:28:00 GMT"),
                                      ("Set-Cookie", deletion)]))
    with tape.record() as client:
        client.call("GetNote", id=1)
    with tape.replay() as client:
        lasting, deleted = client.call("GetNote", id=1).all("Set-Cookie")
    assert lasting == "a=REDACTED"
    assert re.search(r"(?i)expires=.*19\d\d", deleted)


def test_chunked_messages_replay(tape, origin):
    chunked = {"Transfer-Encoding": "chunked"}
    origin.will(head("HTTP/1.1 200 OK", chunked) + chunk(b"one ") + chunk(b"two") + LAST_CHUNK)
    with tape.record() as client:
        client.exchange(client.head("POST", "/", chunked) + chunk(b"a") + chunk(b"b") + LAST_CHUNK)
    with tape.replay() as client:
        assert client.request("POST", "/", body="ab").body == b"one two"
        reply = client.exchange(client.head("POST", "/", chunked) + chunk(b"ab") + LAST_CHUNK)
        assert reply.body == b"one two"


def test_mtom_replays_both_ways(tape, origin):
    headers, body = mtom("ListNotesResponse", EVERY_BYTE)
    origin.will(response(200, body, headers))

    def upload(client, *arguments):
        headers, body = mtom("ListNotes", *arguments)
        return client.post_soap(body, "ListNotes", headers=headers)

    with tape.record() as client:
        upload(client, EVERY_BYTE, "one", "part-1")
    with tape.replay(expect=MISSED) as client:
        reply = replayed(upload(client, EVERY_BYTE, "two", "part-2"))
        assert (reply.header("Content-Type"), reply.body) == (headers["Content-Type"], body)
        assert "0001-ListNotes.http" in miss_report(upload(client, EVERY_BYTE[::-1]))


def test_a_content_id_that_is_also_a_tag_changes_no_content(tape):
    def upload(client, content_id):
        headers, body = mtom("ListNotes", b"<id>attached</id>", content_id=content_id, id=1)
        return client.post_soap(body, "ListNotes", headers=headers)

    with tape.record() as client:
        upload(client, "id")
    assert "<id>1</id>" in tape.text and "<id>attached</id>" in tape.text
    with tape.replay() as client:
        replayed(upload(client, "other"))


@pytest.mark.parametrize("parameter", ["boundary={}", 'Boundary="{}"', "boundary = {}"])
def test_a_multipart_reply_still_names_its_root(tape, origin, parameter):
    body = "--123456\r\nContent-ID: <root-123456>\r\n\r\ntext\r\n--123456--\r\n"
    media_type = f'multipart/related; start="<root-123456>"; {parameter.format(123456)}'
    origin.will(response(200, body, {"Content-Type": media_type}))
    with tape.record() as client:
        client.get("/")
    with tape.replay() as client:
        reply = client.get("/")
    message = email.message_from_bytes(
        f"Content-Type: {reply.header('Content-Type')}\r\n\r\n".encode() + reply.body)
    [root] = message.get_payload()
    assert (root["Content-ID"], root.get_payload()) == (message.get_param("start", unquote=False)
                                                        .strip('"'), "text")


@pytest.mark.parametrize("content_id, fields", [
    ("part-12345", {}), ("part", {"sessionId": "Planted4Session1234"}),
    ("part", {"header": addressing("RelatesTo", "urn:old")})],
    ids=["renamed", "redacted", "related"])
def test_a_replayed_part_states_its_own_length(tape, origin, content_id, fields):
    parts = [envelope("GetNoteResponse", text=f'<a href="cid:{content_id}"/>', **fields), "abc"]
    body = "".join(f"--{content_id}\r\nContent-ID: <{name}>\r\nContent-Length: {len(part)}\r\n\r\n"
                   f"{part}\r\n" for name, part in zip(["root", content_id], parts))
    origin.will(response(200, f"{body}--{content_id}--\r\n",
                         {"Content-Type": f"multipart/related; boundary={content_id}"}))
    for mode in tape.record, tape.replay:
        with mode() as client:
            reply = client.call("GetNote", id=1,
                                header=addressing("MessageID", "urn:much-longer"))
    root, attachment = email.message_from_bytes(
        f"Content-Type: {reply.header('Content-Type')}\r\n\r\n".encode() + reply.body).get_payload()
    assert int(root["Content-Length"]) == len(root.get_payload()) != len(parts[0])
    assert (attachment["Content-Length"], attachment.get_payload()) == ("3", "abc")


def test_a_large_body_replays(tape, origin):
    body = EVERY_BYTE * 4000
    origin.will(response(200, body))
    with tape.record() as client:
        client.request("PUT", "/", body=body)
    with tape.replay() as client:
        assert client.request("PUT", "/", body=body).body == body


def test_a_body_over_the_limit_is_relayed_but_fails_the_recording(tape, origin):
    body = bytes(17 << 20)
    origin.will(response(200, body))
    with tape.record(expect=1) as client:
        assert client.get("/huge").body == body
    assert tape.names == []


def test_a_bypassed_url_stays_off_the_tape(new_tape):
    tape = new_tape(config="[rule health]\nmatch = /health$\nbypass = true\n")
    with tape.record() as client:
        assert [client.get(path).status for path in ["/health", "/notes"]] == [200, 200]
    assert len(tape.names) == 1 and "health" not in tape.text


def test_a_reply_is_fitted_to_the_new_request(tape, origin):
    origin.will(result("ok", header=addressing("RelatesTo", "urn:1") + security(OLD_TIMESTAMP)))
    with tape.record() as client:
        client.call("GetNote", id=1, header=addressing("MessageID", "urn:1"))
    with tape.replay() as client:
        reply = client.call("GetNote", id=1, header=addressing("MessageID", "urn:2"))
    created, expires = timestamp_of(reply)
    assert reply.find("RelatesTo") == "urn:2"
    assert reply.find("Created") != LONG_AGO
    assert (expires - created).total_seconds() == 300


def test_a_listening_origin_sees_no_connection_whatever_is_asked(tape, origin):
    with tape.record() as client:
        client.call("GetNote", id=1)
    origin.stop()
    config = tape.directory.with_name("bypass.ini")
    config.write_text("[rule all]\nmatch = .\nbypass = true\n")
    with bound_socket(origin.host, origin.port) as listener:
        listener.listen(128)
        for options in [[], ["--upstream", origin.url], ["--parent-proxy", origin.url],
                        ["--unannotated", "tunnel", "--config", config]]:
            with tape.replay(*options, expect=MISSED) as client:
                assert [read(client) for _ in range(3)] == ["answer 1"] * 3
                for reply in [
                        client.call("GetNote", id=2), client.call("SetNote", id=1),
                        client.get("/notes?wsdl"), client.request("OPTIONS", "/"),
                        client.post_soap("<ill-formed", "GetNote"),
                        client.get("/", {"Cache-Control": "no-cache"}),
                        client.get("/", {"Connection": "Upgrade", "Upgrade": "websocket"}),
                        client.get("/", {"Authorization": "NTLM TlRMTVNTUAABAAAA"}),
                        client.exchange(head(f"GET https://{origin.authority}/ HTTP/1.1")),
                        client.exchange(head("GET /direct HTTP/1.1", {"Host": origin.authority}))]:
                    assert reply.status >= 400, reply
                for opening in ["GET / HTTP/1.1", "SSH-2.0-client"]:
                    with client.connect() as connection, contextlib.suppress(ConnectionError):
                        client.ask_for_tunnel(connection)
                        connection.send(head(opening))
                        connection.read_head()
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_the_imports_of_a_wsdl_are_not_fetched_unasked(tape, origin):
    wsdl = notes_wsdl().replace(
        "<types>", f'<import namespace="urn:more" location="{origin.url}/more.wsdl"/><types>')
    origin.will(response(200, wsdl, {"Content-Type": "text/xml"}))
    with tape.record() as client:
        client.get("/notes?wsdl")
    assert len(tape.names) == 1
    with tape.replay() as client:
        assert client.get("/notes?wsdl").body.decode() == wsdl


def test_a_websocket_works_in_record_with_a_warning_and_is_a_miss_in_replay(tape, origin):
    def upgrade(client):
        with client.connect() as tunnel, contextlib.suppress(ConnectionError):
            assert client.ask_for_tunnel(tunnel).status == 200
            tunnel.send(head("GET / HTTP/1.1", {"Upgrade": "websocket"}))
            return tunnel.read_head()

    with tape.record() as client:
        client.get("/plain")
        assert upgrade(client).status == 200
    assert origin.requests[1].header("Upgrade") == "websocket"
    assert "not recorded" in tape.log
    assert len(tape.names) == 1
    with tape.replay(expect=MISSED) as client:
        assert upgrade(client) is None
    assert origin.authority in tape.log
    assert summary(tape.log) == (0, 1, 1)


def get_directly(client, path):
    return client.exchange(head(f"GET {path} HTTP/1.1", {"Host": client.proxy.authority}))


def test_a_tape_made_with_upstream_also_serves_a_proxy_client(tape, origin):
    with tape.record("--upstream", origin.url + "/base") as client:
        get_directly(client, "/a")
    with tape.replay("--upstream", origin.url + "/base") as client:
        assert get_directly(client, "/a").body == b"answer 1"
    with tape.replay() as client:
        assert client.get("/base/a").body == b"answer 1"


def test_an_https_upstream(tape, new_origin, certificate):
    secure = new_origin(tls=certificate.context)
    with tape.record("--upstream", secure.url, "--upstream-ca", certificate.file) as client:
        assert get_directly(client, "/a").body == b"answer 1"
    secure.stop()
    with tape.replay("--upstream", secure.url) as client:
        assert get_directly(client, "/a").body == b"answer 1"


def test_with_upstream_a_wsdl_names_the_proxy_but_the_tape_names_the_origin(tape, origin):
    wsdl = notes_wsdl().replace("http://127.0.0.1/notes", origin.url + "/notes").replace(
        "<types>", f'<import namespace="{origin.url}/ns" location="{origin.url}/more"/><types>')
    origin.will(response(200, gzip.compress(wsdl.encode()),
                         {"Content-Type": "text/xml", "Content-Encoding": "gzip"}))
    for mode in [tape.record, tape.replay]:
        with mode("--upstream", origin.url) as client:
            served = get_directly(client, "/notes?wsdl").xml
        assert served.xpath("//@location") == [tape.deck.url + "/more", tape.deck.url + "/notes"]
        assert served.xpath("//@namespace") == [origin.url + "/ns"], etree.tostring(served)
        assert f'location="{origin.url}/notes"' in tape.text


def test_with_upstream_a_redirect_leads_back_to_the_proxy(tape, origin):
    origin.will(response(302, "", {"Location": origin.url + "/there"}))
    for mode in [tape.record, tape.replay]:
        with mode("--upstream", origin.url) as client:
            assert get_directly(client, "/here").header("Location") == tape.deck.url + "/there"


def test_with_upstream_the_proxy_port_in_wsa_to_does_not_count(tape, origin):
    def call(client):
        body = envelope("ListNotes", header=addressing("To", f"{client.proxy.url}/notes")).encode()
        return client.exchange(head("POST /notes HTTP/1.1", {
            "Host": client.proxy.authority, "Content-Type": "text/xml",
            "SOAPAction": "ListNotes", "Content-Length": len(body)}) + body)

    with tape.record("--upstream", origin.url) as client:
        call(client)
    assert tape.deck.authority not in tape.text
    with tape.replay("--upstream", origin.url) as client:
        assert call(client).answer == ("replay", "answer 1")
