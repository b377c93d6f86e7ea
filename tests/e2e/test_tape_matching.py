"""Which requests match a recording, and what a miss says."""

import gzip
import json
import re
import shlex

import pytest

from harness.soap import (NOTES, OLD_TIMESTAMP, SOAP11, SOAP12, WSU, envelope, message_id,
                          security, wrap)
from harness.tape import FORM, JSON, MISSED, XML, miss_report, replayed, summary


def soap(header="", **fields):
    """ListNotes has no sd:identifier, so its whole Body counts."""
    return lambda client: client.call("ListNotes", header=header, **fields)


def raw(body, **options):
    return lambda client: client.post_soap(body, "ListNotes", **options)


def post(body, headers):
    return lambda client: client.request("POST", "/api", headers, body)


def get(path, headers=()):
    return lambda client: client.get(path, headers)


def digest_token(user, digest, nonce, year):
    return security(f"<wsse:UsernameToken><wsse:Username>{user}</wsse:Username>"
                    f'<wsse:Password Type="#PasswordDigest">{digest}</wsse:Password>'
                    f'<wsse:Nonce>{nonce}</wsse:Nonce><u:Created xmlns:u="{WSU}">'
                    f"{year}-01-01T00:00:00Z</u:Created></wsse:UsernameToken>")


def form_data(boundary, value, parameter="boundary="):
    return post(f'--{boundary}\r\nContent-Disposition: form-data; name="a"\r\n\r\n{value}\r\n'
                f"--{boundary}--\r\n",
                {"Content-Type": f"multipart/form-data; {parameter}{boundary}"})


def attribute(value):
    return raw(wrap(f'<ListNotes xmlns="{NOTES}"><id sent="{value}">1</id></ListNotes>'))


CAFE = envelope("ListNotes", text="café")
SAME = {
    "a message ID": (soap(message_id("urn:1")), soap(message_id("urn:2"))),
    "a nonce and digest": (soap(digest_token("user", "AAAA", "BBBB", 2001)),
                           soap(digest_token("user", "CCCC", "DDDD", 2002))),
    "a timestamp": (soap(security(OLD_TIMESTAMP)),
                    soap(security(OLD_TIMESTAMP.replace("2001", "2002")))),
    "prefixes and layout": (raw(CAFE), raw(f"""<e:Envelope xmlns:e="{SOAP11}">
        <e:Body> <n:ListNotes xmlns:n="{NOTES}"> <!-- all -->
          <n:text><![CDATA[café]]></n:text> </n:ListNotes> </e:Body> </e:Envelope>""")),
    "a charset": (raw(CAFE.encode("utf-16"), headers={"Content-Type": "text/xml; charset=utf-16"}),
                  raw(CAFE)),
    "compression": (raw(gzip.compress(CAFE.encode()), headers={"Content-Encoding": "gzip"}),
                    raw(CAFE)),
    "a form's boundary": (form_data("one", "x"), form_data("two", "x")),
    "a boundary in capitals": (form_data("one", "x", "Boundary="),
                               form_data("two", "x", "Boundary=")),
    "the layout of JSON": (post('{"a":1,"b":[2]}', JSON), post('{ "b": [2],\n "a": 1 }', JSON)),
    "prefixes in plain XML": (post('<a xmlns="urn:x"><b>1</b></a>', XML),
                              post('<p:a xmlns:p="urn:x">\n <p:b>1</p:b>\n</p:a>', XML)),
    "the order of a query": (get("/?a=1&b=2"), get("/?b=2&a=1")),
    "the client's name": (get("/", {"User-Agent": "one/1"}), get("/", {"User-Agent": "one/2"})),
    "a tracing header": (get("/", {"X-Request-Id": "1"}), get("/", {"X-Request-Id": "2"})),
}
DIFFERENT = {
    "a value": (soap(id=1), soap(id=2)),
    "white space in a leaf": (soap(id="1"), soap(id=" 1")),
    "one more field": (soap(id=1), soap(id=1, text="")),
    "an attribute": (attribute(1), attribute(2)),
    "a SOAP header": (soap("<tenant>1</tenant>"), soap("<tenant>2</tenant>")),
    "a user name": (soap(digest_token("one", "AAAA", "BBBB", 2001)),
                    soap(digest_token("two", "AAAA", "BBBB", 2001))),
    "the SOAP version": (soap(), soap(version=SOAP12)),
    "the action": (raw(CAFE), lambda client: client.post_soap(CAFE, "Other")),
    "the endpoint": (soap(), soap(path="/other")),
    "the method": (get("/"), lambda client: client.request("DELETE", "/")),
    "the query": (get("/?a=1"), get("/?a=2")),
    "a JSON value": (post('{"a":1}', JSON), post('{"a":2}', JSON)),
    "a JSON type": (post('{"a":1}', JSON), post('{"a":"1"}', JSON)),
    "a long JSON number": (post('{"a":12345678901234567890123}', JSON),
                           post('{"a":12345678901234567890124}', JSON)),
    "JSON order in an array": (post("[1,2]", JSON), post("[2,1]", JSON)),
    "a form field": (post("a=1", FORM), post("a=2", FORM)),
    "what follows a zero in a query": (get("/?a=%001"), get("/?a=%002")),
    "what follows a zero in a name": (get("/?%00a=1"), get("/?%00b=1")),
    "a zero and its escape": (get("/?a=%00"), get("/?a=%5Cx00")),
    "bytes that curl labels a form": (post(b"\0\1", FORM), post(b"\0\2", FORM)),
    "a part of a form": (form_data("one", "x"), form_data("one", "y")),
    "bytes": (post(b"\0\1", {}), post(b"\0\2", {})),
    "a range": (get("/", {"Range": "bytes=0-1"}), get("/", {"Range": "bytes=2-3"})),
}


@pytest.mark.parametrize("first, second", SAME.values(), ids=SAME)
def test_a_request_matches_despite(tape, first, second):
    with tape.record() as client:
        live = first(client)
    with tape.replay() as client:
        assert replayed(second(client)).body == live.body


@pytest.mark.parametrize("first, second", DIFFERENT.values(), ids=DIFFERENT)
def test_a_request_misses_for(tape, first, second):
    with tape.record() as client:
        first(client)
    with tape.replay(expect=MISSED) as client:
        assert tape.names[0] in miss_report(second(client))
        replayed(first(client))


def test_another_origin_is_a_miss(tape, new_origin):
    with tape.record() as client:
        client.get("/")
    with tape.replay(expect=MISSED) as client:
        client.origin = new_origin()
        assert client.origin.authority in miss_report(client.get("/"))


def test_annotations_added_after_recording_apply(new_tape):
    tape = new_tape(annotations={"GetNote": 'sd:type="query"'})
    with tape.record() as client:
        client.call("GetNote", id=1, trace="a")
        client.call("ListNotes", id=1, trace="a")
    tape.deck.annotate({"ListNotes": 'sd:type="query" sd:ignore="n:trace"'})
    with tape.replay(expect=MISSED) as client:
        assert client.call("GetNote", id=1, text="b").answer == ("replay", "answer 1")
        assert client.call("ListNotes", id=1, trace="b").answer == ("replay", "answer 2")
        assert client.call("GetNote", id=2, trace="a").is_proxy_fault
        assert client.call("ListNotes", id=1, text="b").is_proxy_fault


# Each makes a request from a value that changes with every run, and one that matters.
VOLATILE = {
    "an element": (lambda noise, id: soap(id=id, trace=noise), "--ignore-xpath", "trace"),
    "a deep element": (lambda noise, id: soap(id=id, text=f"<a><sent>{noise}</sent></a>"),
                       "--ignore-xpath", "//sent"),
    "an attribute": (lambda noise, id: soap(id=id, text=f'<a sent="{noise}"/>'),
                     "--ignore-field", "se.t"),
    "a SOAP header": (lambda noise, id: soap(f'<t:Trace xmlns:t="urn:t">{noise}</t:Trace>', id=id),
                      "--ignore-field", "Trace"),
    "plain XML": (lambda noise, id: post(f"<a><id>{id}</id><sent>{noise}</sent></a>", XML),
                  "--ignore-xpath", "//sent"),
    "JSON": (lambda noise, id: post(json.dumps({"id": id, "a": [{"sent": noise}]}), JSON),
             "--ignore-field", "sent"),
    "a form": (lambda noise, id: post(f"id={id}&sent={noise}", FORM), "--ignore-field", "sent"),
    "a query": (lambda noise, id: get(f"/?id={id}&_={noise}"), "--ignore-query", "_"),
    "a header": (lambda noise, id: get(f"/{id}", {"X-Tenant": noise}),
                 "--ignore-header", "x-tenant"),
}


@pytest.mark.parametrize("make, option, value", VOLATILE.values(), ids=VOLATILE)
def test_a_miss_gives_both_values_and_an_option_that_cures_it(tape, make, option, value):
    with tape.record() as client:
        make("monday", 1)(client)
    with tape.replay(expect=MISSED) as client:
        report = miss_report(make("tuesday", 1)(client))
    for words in [report, tape.log]:
        assert all(part in words for part in [tape.names[0], "monday", "tuesday"]), words

    advice = shlex.split(re.search(r"--ignore-\w+ ('[^']*'|\S+)", report)[0])
    for options in [advice, [option, value]]:
        with tape.replay(*options, expect=MISSED) as client:
            replayed(make("tuesday", 1)(client))
            miss_report(make("monday", 2)(client))


def test_a_miss_names_the_nearest_recording_and_the_path(tape):
    def order(client, city, street, zone):
        return client.call("ListNotes", text=f"<city>{city}</city><street>{street}</street>"
                                             f"<zone>{zone}</zone>")

    with tape.record() as client:
        client.get("/notes")
        order(client, "Oslo", "first", "north")
        order(client, "Lima", "second", "south")
        order(client, "Rome", "third", "east")
    with tape.replay(expect=MISSED) as client:
        reply = order(client, "Lima", "second", "west &amp; up")
    assert reply.is_proxy_fault
    for part in ["0003-ListNotes.http", "text/zone", "south", "west & up"]:
        assert part in reply.fault
    assert "Oslo" not in reply.fault


def test_a_miss_speaks_the_protocol_of_the_request(tape):
    with tape.record() as client:
        client.get("/")
    with tape.replay(expect=MISSED) as client:
        reply = client.call("GetNote", id=1, version=SOAP12)
        assert reply.is_proxy_fault and reply.xml.tag == f"{{{SOAP12}}}Envelope"
        reply = client.get("/other")
        assert reply.status == 502 and reply.header("Content-Type").startswith("text/plain")


def test_a_miss_is_well_formed_whatever_the_values(tape):
    with tape.record() as client:
        client.call("ListNotes", text="é" * 5000 + "a")
    with tape.replay(expect=MISSED) as client:
        for text in ["é" * 5000 + "b", "x" + "é" * 5000, "]]&gt;&lt;%s%n"]:
            assert len(miss_report(client.call("ListNotes", text=text))) < 3000


def test_the_summary_counts_and_names_what_was_not_used(tape):
    with tape.record() as client:
        for id in "aabc":
            client.call("GetNote", id=id)
    with tape.replay(expect=MISSED) as client:
        for id in "accz":
            client.call("GetNote", id=id)
    assert summary(tape.log) == (3, 1, 2)
    unused = [line for line in tape.deck.log if "unused" in line]
    assert set(re.findall(r"(\d+)-GetNote.http", "".join(unused))) == {"0002", "0003"}


def test_a_rule_applies_only_where_it_matches(new_tape):
    tape = new_tape(config="[rule lax]\nmatch = /lax$\nignore-xpath = trace\nignore-field = text\n")
    with tape.record() as client:
        for path in ["/lax", "/strict"]:
            client.call("ListNotes", path=path, text="a", trace="a")
    with tape.replay(expect=MISSED) as client:
        replayed(client.call("ListNotes", path="/lax", text="b", trace="b"))
        assert client.call("ListNotes", path="/strict", text="a", trace="b").is_proxy_fault


def test_a_field_pattern_must_match_the_whole_name(tape):
    with tape.record() as client:
        client.call("ListNotes", trace="a", traceLevel="a", time="a")
    with tape.replay("--ignore-field", "trace", "--ignore-field", "time", expect=MISSED) as client:
        replayed(client.call("ListNotes", trace="b", traceLevel="a", time="b"))
        replayed(client.call("ListNotes", traceLevel="a"))
        assert client.call("ListNotes", trace="a", traceLevel="b", time="a").is_proxy_fault


def test_recordings_that_a_new_rule_makes_alike_replay_in_order(tape):
    with tape.record() as client:
        for trace in "ab":
            client.call("ListNotes", trace=trace)
    with tape.replay("--ignore-field", "trace") as client:
        answers = [client.call("ListNotes", trace=trace).find("result") for trace in "yz"]
    assert answers == ["answer 1", "answer 2"]


@pytest.mark.parametrize("option, value", [
    ("--ignore-xpath", "a["), ("--redact-xpath", "a["), ("--ignore-field", "a("),
    ("--ignore-query", "a("), ("--redact-header", "a("), ("--redact-pattern", "a("),
    ("--redact-xpath", "//n:pin")])
def test_a_rule_that_cannot_work_is_refused(tape, option, value):
    done = tape.run("record", option, value, "--", "echo", "ran", expect=2)
    assert option.lstrip("-") in done.stderr
    assert done.stdout == ""
