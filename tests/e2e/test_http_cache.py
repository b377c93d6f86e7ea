"""Ordinary GETs, as RFC 9111 has a shared cache treat them."""

import time
from email.utils import formatdate

import pytest

from harness.client import Client, basic
from harness.origin import then_hang_up
from harness.waiting import wait_until
from harness.wire import LAST_CHUNK, chunk, head, response

HOUR = 3600
FRESH = {"Cache-Control": "max-age=3600"}
STALE = {"Cache-Control": "max-age=0", "ETag": '"v1"'}
LAST_MODIFIED = "Wed, 01 Jan 2020 00:00:00 GMT"


def date(offset=0):
    return formatdate(time.time() + offset, usegmt=True)


def numbered(headers, status=200):
    return lambda request: response(status, f"answer {request.number}", headers)


def told(reply):
    return reply.source, reply.body.decode()


def test_freshness_decides_what_is_reused(client, origin):
    reused = [
        FRESH, {"Cache-Control": 'MAX-AGE="3600"'}, {"Cache-Control": "max-age=0, s-maxage=3600"},
        {"Expires": date(HOUR), "Date": date()}, {"Last-Modified": LAST_MODIFIED},
        {**FRESH, "Expires": "0"}, {"Cache-Control": 'x="no-store", max-age=3600'},
        {**FRESH, "Pragma": "no-cache"}, {"Cache-Control": "max-age=99999999999999999999"}]
    asked_again = [
        {}, {"Cache-Control": "max-age=0"}, {"Cache-Control": "max-age=3600, s-maxage=0"},
        {"Expires": "0"}, {"Expires": date(HOUR), "Date": date(2 * HOUR)},
        {**FRESH, "Age": "7200"}, {**FRESH, "Date": date(-2 * HOUR)},
        {"Cache-Control": "max-age=-3600"}, {"Cache-Control": "max-age=3600, no-store"},
        {"Cache-Control": "max-age=3600, private"}, {"Cache-Control": "max-age=3600, no-cache"},
        {**FRESH, "Vary": "*"}, {"Last-Modified": LAST_MODIFIED, "Set-Cookie": "session=1"}]
    for number, headers in enumerate(reused + asked_again):
        origin.always(numbered(headers))
        first, second = client.get(f"/{number}"), client.get(f"/{number}")
        expected = ("cache", True) if headers in reused else ("origin", False)
        assert (second.source, second.body == first.body) == expected, headers


def test_only_some_statuses_are_fresh_without_saying_so(client, origin):
    for status, guessed in [(203, True), (404, True), (410, True), (403, False), (500, False)]:
        for name, headers in [("guess", {"Last-Modified": LAST_MODIFIED}), ("said", FRESH)]:
            origin.always(numbered(headers, status))
            client.get(f"/{status}/{name}")
            again = client.get(f"/{status}/{name}")
            assert (again.status, again.source == "cache") == (status, guessed or name == "said")


def test_a_hit_says_its_age_and_keeps_its_headers_but_not_its_cookies(client, origin):
    kept = {**FRESH, "Date": date(), "X-Colour": "blue", "Content-Type": "text/x-odd; a=b"}
    origin.will(response(200, "page", {**kept, "Age": "100", "Set-Cookie": "session=1"}))
    assert client.get().header("Cache-Status") == "soapdish; fwd=miss; stored"
    hit = client.get()
    assert {name: hit.header(name) for name in kept} == kept
    assert 100 <= int(hit.header("Age")) < 160 and not hit.header("Set-Cookie")
    assert hit.header("Cache-Status").startswith("soapdish; hit; ttl=34")


def test_each_variant_has_an_entry(client, origin):
    origin.always(numbered({**FRESH, "Vary": "X-Size"}))
    sizes = [{"X-Size": "S"}, {"X-Size": "L"}, {}]
    assert [told(client.get("/", size)) for size in sizes] == [
        ("origin", f"answer {n}") for n in (1, 2, 3)]
    assert [told(client.get("/", {**size, "X-Other": "1"})) for size in sizes] == [
        ("cache", f"answer {n}") for n in (1, 2, 3)]


def test_a_stale_entry_is_validated_and_takes_the_new_headers(client, origin):
    origin.will(response(200, "page", {**STALE, "Last-Modified": LAST_MODIFIED, "X-Step": "1"}),
                head("HTTP/1.1 304 Not Modified", {**FRESH, "X-Step": "2", "Content-Length": 0}))
    client.get()
    confirmed = client.get()
    question = origin.requests[1]
    assert question.header("If-None-Match") == '"v1"'
    assert question.header("If-Modified-Since") == LAST_MODIFIED
    assert (confirmed.status, confirmed.body, confirmed.header("X-Step")) == (200, b"page", "2")
    assert told(client.get()) == ("cache", "page") and len(origin.requests) == 2


def test_a_client_is_told_whether_its_copy_is_current(client, origin):
    origin.will(response(200, "page", {**FRESH, "ETag": '"v1"', "Last-Modified": LAST_MODIFIED}))
    client.get()
    for condition, status in [
            ({"If-None-Match": '"v0", W/"v1"'}, 304), ({"If-None-Match": "*"}, 304),
            ({"If-None-Match": '"v0"'}, 200), ({"If-Modified-Since": LAST_MODIFIED}, 304),
            ({"If-Modified-Since": "Tue, 31 Dec 2019 00:00:00 GMT"}, 200),
            ({"If-Modified-Since": "soon"}, 200),
            ({"If-None-Match": '"v0"', "If-Modified-Since": LAST_MODIFIED}, 200)]:
        reply = client.get("/", condition)
        assert (reply.status, reply.source, reply.header("ETag")) == (status, "cache", '"v1"')


def test_a_304_about_the_clients_own_copy_is_not_stored(client, origin):
    origin.will(head("HTTP/1.1 304 Not Modified", FRESH))
    assert client.get("/", {"If-None-Match": '"mine"'}).status == 304
    assert told(client.get()) == ("origin", "answer 2")


def test_head_is_answered_from_a_get_and_never_the_reverse(client, origin):
    origin.will(head("HTTP/1.1 200 OK", {**FRESH, "Content-Length": 4}),
                response(200, "page", FRESH))
    client.request("HEAD")
    assert told(client.get()) == ("origin", "page")
    with client.connect() as connection:
        reply = client.request("HEAD", on=connection)
        assert (reply.source, reply.header("Content-Length")) == ("cache", "4")
        assert told(client.get(on=connection)) == ("cache", "page")


def test_ranges_come_from_a_stored_whole(client, origin):
    origin.will(response(200, "0123456789", {**FRESH, "ETag": '"v1"'}))
    client.get()
    origin.stop()
    whole = (200, None, b"0123456789")
    for headers, expected in [
            ({"Range": "bytes=2-4"}, (206, "bytes 2-4/10", b"234")),
            ({"Range": "bytes=7-"}, (206, "bytes 7-9/10", b"789")),
            ({"Range": "bytes=-2"}, (206, "bytes 8-9/10", b"89")),
            ({"Range": "bytes=8-99", "If-Range": '"v1"'}, (206, "bytes 8-9/10", b"89")),
            ({"Range": "bytes=10-"}, (416, "bytes */10", b"")),
            ({"Range": "bytes=2-4", "If-Range": '"v0"'}, whole),
            ({"Range": "bytes=2-4", "If-Range": 'W/"v1"'}, whole),
            ({"Range": "bytes=0-1,4-5"}, whole), ({"Range": "bytes=4-2"}, whole),
            ({"Range": "lines=1-2"}, whole)]:
        reply = client.get("/", headers)
        assert (reply.status, reply.header("Content-Range"), reply.body) == expected, headers


def test_a_part_is_never_taken_for_the_whole(client, origin):
    origin.will(response(206, "01", {**FRESH, "Content-Range": "bytes 0-1/10"}))
    assert client.get("/", {"Range": "bytes=0-1"}).status == 206
    assert told(client.get()) == ("origin", "answer 2")


def test_an_unsafe_method_outdates_its_url_and_those_it_names(client, origin):
    origin.always(numbered(FRESH))
    paths = ["/list", "/made", "/shown", "/other"]
    for method in ["POST", "PUT", "DELETE", "M-SEARCH"]:
        for path in paths:
            client.get(path)
        origin.will(response(500), response(201, "", {"Location": "made",
                                                      "Content-Location": f"{origin.url}/shown"}))
        client.request(method, "/list", body="x")
        assert client.get("/list").source == "cache"
        client.request(method, "/list", body="x")
        assert [client.get(path).source for path in paths] == ["origin"] * 3 + ["cache"]


def test_one_origin_cannot_outdate_anothers_entries(client, origin, new_origin):
    other = new_origin()
    origin.always(numbered(FRESH))
    other.will(response(201, "", {"Location": f"{origin.url}/"}))
    client.get()
    Client(client.proxy, other).request("POST", body="x")
    assert client.get().source == "cache"


def test_a_request_can_ask_for_something_fresher(client, origin):
    origin.always(numbered({**FRESH, "Age": "600"}))
    client.get()
    for directive, source in [("no-cache", "origin"), ("max-age=0", "origin"),
                              ("max-age=300", "origin"), ("max-age=900", "cache"),
                              ("min-fresh=3300", "origin"), ("min-fresh=60", "cache")]:
        assert client.get("/", {"Cache-Control": directive}).source == source, directive
    assert client.get("/", {"Pragma": "no-cache"}).source == "origin"


def test_a_request_can_refuse_the_origin_or_the_store(client, origin):
    origin.always(numbered({"Cache-Control": "max-age=60", "Age": "100"}))
    assert client.get("/", {"Cache-Control": "only-if-cached"}).status == 504
    client.get("/", {"Cache-Control": "no-store"})
    assert client.get("/", {"Cache-Control": "only-if-cached, max-stale"}).status == 504
    client.get()
    assert client.get("/", {"Cache-Control": "only-if-cached"}).status == 504
    reply = client.get("/", {"Cache-Control": "only-if-cached, max-stale=600"})
    assert told(reply) == ("stale", "answer 2") and len(origin.requests) == 2


@pytest.mark.parametrize("directives, to_its_user, to_others", [
    ("max-age=3600", "origin", "origin"), ("max-age=3600, private", "origin", "origin"),
    ("max-age=3600, must-revalidate", "cache", "origin"),
    ("max-age=3600, public", "cache", "cache"), ("s-maxage=3600", "cache", "cache")])
def test_an_authorised_response_is_shared_only_if_it_says_so(client, origin, directives,
                                                             to_its_user, to_others):
    origin.always(numbered({"Cache-Control": directives}))
    alice, bob = ({"Authorization": basic(login)} for login in ["alice:a", "bob:b"])
    client.get("/", alice)
    assert [client.get("/", who).source for who in [alice, bob, {}]] == [
        to_its_user, to_others, to_others]


def test_a_page_fetched_with_a_cookie_stays_with_that_cookie(client, origin):
    origin.always(numbered(FRESH))
    visitors = [{"Cookie": "session=a"}, {"Cookie": "session=b"}, {}]
    for source in ["origin", "cache"]:
        assert [told(client.get("/", who)) for who in visitors] == [
            (source, f"answer {n}") for n in (1, 2, 3)]


def test_stale_while_revalidate_answers_first_and_asks_afterwards(client, origin):
    gate = origin.gate(response(200, "new", FRESH))
    origin.will(response(200, "old", {"Cache-Control": "max-age=1, stale-while-revalidate=600",
                                      "Age": "5"}), gate)
    client.get()
    assert [told(client.get()) for _ in range(3)] == [("stale", "old")] * 3
    origin.wait_for(2)
    gate.open()
    wait_until(lambda: told(client.get()) == ("cache", "new"), "it has been renewed")
    assert len(origin.requests) == 2


@pytest.mark.parametrize("age, expected", [(5, 200), (700, 500)])
def test_stale_if_error_covers_errors_for_as_long_as_it_says(client, origin, age, expected):
    origin.will(response(200, "old", {"Cache-Control": "max-age=1, stale-if-error=600",
                                      "Age": age}), response(500))
    client.get()
    assert client.get().status == expected


def test_offline_a_stale_entry_is_served_unless_it_forbids_that(client, origin):
    cases = {"max-age=0": (200, "stale"), "max-age=0, must-revalidate": (504, "proxy"),
             "max-age=0, proxy-revalidate": (504, "proxy"), "s-maxage=0": (504, "proxy"),
             "no-cache": (504, "proxy"), "no-store": (502, "proxy")}
    for number, directives in enumerate(cases):
        origin.will(response(200, "page", {"Cache-Control": directives, "ETag": '"v1"'}))
        client.get(f"/{number}")
    origin.stop()
    replies = [client.get(f"/{number}") for number in range(len(cases))]
    assert [(reply.status, reply.source) for reply in replies] == list(cases.values())


def test_a_page_that_has_gone_is_not_served_offline(client, origin):
    origin.will(response(200, "page", STALE), response(404, "gone", {"Cache-Control": "no-store"}))
    client.get(), client.get()
    origin.stop()
    assert client.get().status == 502


@pytest.mark.parametrize("portal", [
    response(200, "<html>Log in</html>", {"Content-Type": "text/html"}),
    response(302, "", {"Location": "http://127.0.0.1:9/login"}), response(511, "Log in")],
    ids=["page", "redirect", "511"])
def test_a_hotspot_does_not_replace_a_stored_page(client, origin, portal):
    origin.will(response(200, "page", STALE), portal)
    client.get(), client.get()
    origin.stop()
    assert told(client.get()) == ("stale", "page")


@pytest.mark.parametrize("start", [
    head("HTTP/1.1 200 OK", {**FRESH, "Content-Length": 100}) + b"half",
    head("HTTP/1.1 200 OK", {**FRESH, "Transfer-Encoding": "chunked"}) + chunk(b"half")],
    ids=["length", "chunked"])
def test_a_truncated_body_is_never_stored(client, origin, start):
    origin.will(then_hang_up(start))
    try:
        assert client.get().status == 502
    except EOFError:
        pass  # it was being streamed already, and the client has seen it break
    assert told(client.get()) == ("origin", "answer 2")


def test_a_long_body_streams_and_is_stored_too(client, origin):
    piece = b"x" * (1 << 20)
    gate = origin.gate(chunk(b"end") + LAST_CHUNK)

    def begin(request):
        request.connection.send(
            head("HTTP/1.1 200 OK", {**FRESH, "Transfer-Encoding": "chunked"}) + chunk(piece))
        return gate
    origin.will(begin)
    with client.connect() as connection:
        connection.send(client.head("GET", "/"))
        reply = connection.read_head()
        first = connection.read_chunk()
        gate.open()
        assert first + connection.read_body(reply).body == piece + b"end"
    wait_until(lambda: client.proxy.report("cache", "list"), "it is stored")
    again = client.get()
    assert (again.source, again.body) == ("cache", piece + b"end")


@pytest.mark.serve(config="[rule a]\nmatch = /long\nlifetime = 1h\n"
                          "[rule b]\nmatch = /never\nbypass = yes\n")
def test_rules_outrank_what_a_response_says_of_its_lifetime(client, origin):
    origin.will(response(200, "a", STALE), response(200, "b", FRESH))
    client.get("/long"), client.get("/never")
    assert [client.get(path).source for path in ["/long", "/never"]] == ["cache", "origin"]
