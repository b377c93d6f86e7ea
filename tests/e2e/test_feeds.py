"""News channels: served at once, polled politely, and kept from hotspots and other readers."""

import gzip
import time

import pytest

from harness.client import Client, basic
from harness.news import HOTSPOT_PAGE, RELOAD, RSS_TYPE, history, item, listed, rss, titles
from harness.origin import then_hang_up
from harness.waiting import wait_until
from harness.wire import head, response

polls_fast = pytest.mark.serve("--feed-interval", "50ms")
ALICE, BOB = ({"Authorization": basic(login)} for login in ["alice:a", "bob:b"])

FORMATS = {
    "rss-0.90": '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" '
                'xmlns="http://my.netscape.com/rdf/simple/0.9/"><channel><title>N</title></channel>'
                "<item><title>a</title><link>http://127.0.0.1:9/a</link></item></rdf:RDF>",
    "rss-0.91": '<rss version="0.91"><channel><title>N</title><item><title>a</title></item>'
                "</channel></rss>",
    "rss-1.0": '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" '
               'xmlns="http://purl.org/rss/1.0/"><channel><title>N</title></channel>'
               '<item rdf:about="urn:a"><title>a</title></item></rdf:RDF>',
    "rss-2.0": rss("a", title="N"),
    "atom-0.3": '<feed version="0.3" xmlns="http://purl.org/atom/ns#"><title>N</title>'
                "<entry><id>a</id><title>a</title></entry></feed>",
    "atom-1.0": '<feed xmlns="http://www.w3.org/2005/Atom"><title>N</title>'
                "<entry><id>a</id><title>a</title></entry></feed>",
}


def read(client, path="/news", headers=()):
    reply = client.get(path, headers)
    return reply.source, titles(reply.decoded_body)


def outlast(site, client, polls=6):
    """Returns once a feed that is polled at every interval has been polled so many times more."""
    site.publish("/clock", rss())
    url = f"{site.origin.url}/clock"
    client.proxy.run("feed", "add", url)
    wanted = len(site.asked("/clock")) + polls

    def has_been_polled():
        if listed(client.proxy)[url]["state"] == "resting":  # --feed-idle, on a busy machine
            client.proxy.run("feed", "add", url)
        return len(site.asked("/clock")) >= wanted

    wait_until(has_been_polled, "the clock has been polled")


def test_feeds_are_known_by_their_content_whatever_their_label(client, origin, proxy):
    for name, body in FORMATS.items():
        origin.will(response(200, body, {"Content-Type": "text/html", "Cache-Control": "no-cache"}))
        sent = client.get(f"/{name}").body
        again = client.get(f"/{name}")
        assert again.source in ("cache", "stale") and again.body == sent
    origin.will(response(200, "<order/>", {"Content-Type": "application/xml"}))
    client.get("/feed.xml")
    assert {url: (feed["title"], feed["items"]) for url, feed in listed(proxy).items()} == {
        f"{origin.url}/{name}": ("N", 1) for name in FORMATS}


def test_a_known_feed_is_served_at_once_and_renewed_behind(client, origin, site):
    site.publish("/news", rss("a"), {"Cache-Control": "max-age=0"})
    assert read(client) == ("origin", ["a"])
    site.pages["/news"] = gate = origin.gate(response(200, rss("b", "a"), RSS_TYPE))
    wait_until(lambda: read(client) == ("stale", ["a"]), "it is stale")
    site.wait_for("/news", 2)
    assert read(client) == ("stale", ["a"])
    gate.open()
    wait_until(lambda: read(client)[1] == ["b", "a"], "it is renewed")
    assert len(site.asked("/news")) == 2


def test_a_reload_waits_for_the_origin_unless_that_is_gone(client, origin, site):
    site.publish("/news", rss("a"))
    read(client)
    site.publish("/news", rss("b"))
    assert read(client, headers=RELOAD) == ("origin", ["b"])
    origin.stop()
    assert read(client, headers=RELOAD) == ("stale", ["b"])


@pytest.mark.serve("--feed-max-age", "1ms")
def test_an_old_feed_waits_for_the_origin_when_online(client, origin, site):
    site.publish("/news", rss("a"), {"Cache-Control": "no-cache, must-revalidate"})
    read(client)
    site.publish("/news", rss("b"), {"Cache-Control": "no-cache, must-revalidate"})
    client.proxy.report("status")  # which takes more than a millisecond
    assert read(client) == ("origin", ["b"])
    origin.stop()
    assert read(client, headers=RELOAD) == ("stale", ["b"])


def test_a_no_store_feed_is_only_relayed(client, origin, site, proxy):
    site.publish("/news", rss("a"), {"Cache-Control": "no-store"})
    assert [read(client), read(client)] == [("origin", ["a"])] * 2
    origin.stop()
    assert client.get("/news").status == 502 and not listed(proxy)


def test_a_reader_that_has_the_feed_gets_a_304(client, site):
    site.publish("/news", rss("a"))
    tag = client.get("/news").header("ETag")
    reply = client.get("/news", {"If-None-Match": tag})
    assert (reply.status, reply.source) == (304, "cache")


def test_a_feed_is_learnt_from_a_reader_that_had_it_before(client, origin, site, proxy):
    tag = site.publish("/feed", rss("a"))
    assert client.get("/feed", {"If-None-Match": tag}).status == 304
    wait_until(lambda: listed(proxy), "it is subscribed to")
    origin.stop()
    assert read(client, "/feed")[1] == ["a"]


def test_a_compressed_feed_is_read_and_suits_each_reader(client, site, proxy):
    packed = gzip.compress(rss("a"))
    site.pages["/news"] = response(200, packed, {**RSS_TYPE, "Content-Encoding": "gzip"})
    for _ in range(2):
        assert client.get("/news", {"Accept-Encoding": "gzip"}).body == packed
    assert client.get("/news", {"Accept-Encoding": "identity"}).body == rss("a")
    assert titles(history(proxy, f"{site.origin.url}/news").body) == ["a"]


def test_a_feed_that_cannot_be_parsed_is_cached_as_bytes(client, origin, site):
    broken = b'<rss version="2.0"><channel><item><title>\x00\xff</channel'
    site.publish("/news", broken)
    assert client.get("/news").body == broken
    origin.stop()
    assert client.get("/news", RELOAD).body == broken


def ended_by_closing(body):
    return then_hang_up(head("HTTP/1.0 200 OK", {**RSS_TYPE, "ETag": '"1"'}) + body)


def test_a_feed_that_ends_early_is_not_stored_even_the_first_time(client, site):
    site.pages["/news"] = ended_by_closing(rss("a")[:-20])
    assert client.get("/news").body == rss("a")[:-20]
    site.publish("/news", rss("a"))
    assert read(client) == ("origin", ["a"])


def test_a_whole_feed_that_cannot_be_parsed_is_kept_up_to_date(client, origin, site):
    for name in "ab":
        broken = rss(name).replace(b"</item>", b"")
        site.pages["/news"] = ended_by_closing(broken)
        client.get("/news", RELOAD)
    origin.stop()
    assert client.get("/news").body == broken


def test_an_error_with_a_feeds_label_is_relayed_and_replaces_nothing(client, origin, site):
    site.publish("/news", rss("a"))
    read(client)
    site.publish("/news", b"Fatal error: out of memory")
    assert client.get("/news", RELOAD).body == b"Fatal error: out of memory"
    origin.stop()
    assert read(client) == ("stale", ["a"])


# Polling

@polls_fast
def test_polls_are_conditional_and_bring_new_items(client, site):
    site.publish("/news", rss("a"))
    tag = client.get("/news", {"User-Agent": "reader/1"}).header("ETag")
    site.wait_for("/news", 2)
    poll = site.asked("/news")[1]
    assert (poll.header("If-None-Match"), poll.header("User-Agent")) == (tag, "reader/1")
    site.publish("/news", rss("b"))
    url = f"{site.origin.url}/news"
    wait_until(lambda: listed(client.proxy)[url]["items"] == 2, "the new item has come")
    assert read(client) == ("cache", ["b"])


@polls_fast
def test_polls_rest_for_as_long_as_the_server_asks(client, site):
    site.publish("/ttl", rss("a", extra="<ttl>60</ttl>"))
    site.publish("/max-age", rss("a"), {"Cache-Control": "max-age=3600"})
    site.publish("/busy", rss("a"))
    for path in ["/ttl", "/max-age", "/busy"]:
        read(client, path)
    site.pages["/busy"] = response(429, "", {"Retry-After": "3600"})
    url = f"{site.origin.url}/busy"
    wait_until(lambda: listed(client.proxy)[url]["state"] == "failing", "it has been refused")
    busy = len(site.asked("/busy"))
    outlast(site, client)
    assert [len(site.asked(path)) for path in ["/ttl", "/max-age", "/busy"]] == [1, 1, busy]
    assert read(client, "/busy")[1] == ["a"]


@polls_fast
def test_a_failing_feed_is_polled_less_and_less_and_still_served(client, site):
    site.publish("/news", rss("a"))
    read(client)
    times = []
    site.pages["/news"] = lambda request: times.append(time.monotonic()) or response(500)
    wait_until(lambda: len(times) >= 4, "it has failed four times")
    assert times[3] - times[2] >= 0.39  # 50 ms, doubled three times
    assert read(client)[1] == ["a"]
    assert "500" in listed(client.proxy)[f"{site.origin.url}/news"]["reason"]


@pytest.mark.serve("--feed-interval", "50ms", "--feed-idle", "400ms")
def test_polls_stop_when_nobody_reads_and_resume_with_a_reader(client, site):
    site.publish("/news", rss("a"))
    read(client)
    url = f"{site.origin.url}/news"
    wait_until(lambda: listed(client.proxy)[url]["state"] == "resting", "it rests")
    outlast(site, client, 1)
    count = len(site.asked("/news"))
    outlast(site, client)
    assert len(site.asked("/news")) == count
    wait_until(lambda: read(client) and len(site.asked("/news")) >= count + 3, "it is polled")


@polls_fast
def test_a_url_that_may_be_for_one_use_is_polled_only_once_it_is_read_again(client, site):
    site.publish("/news?nonce=1", rss("a"))
    read(client, "/news?nonce=1")
    outlast(site, client)
    assert len(site.asked("/news?nonce=1")) == 1
    read(client, "/news?nonce=1")
    site.wait_for("/news?nonce=1", 3)


@polls_fast
def test_the_offline_switch_stops_polls(client, site, proxy):
    site.publish("/news", rss("a"))
    read(client)
    proxy.run("offline")
    proxy.run("feed", "refresh")
    count = len(site.origin.requests)
    assert "offline" in proxy.report("feed", "refresh")[0]["reason"]
    assert len(site.origin.requests) == count
    proxy.run("online")
    site.wait_for("/news", count + 1)


@polls_fast
def test_subscriptions_and_history_outlive_a_restart(client, site, proxy):
    site.publish("/news", rss("a"))
    read(client)
    proxy.stop()
    site.publish("/news", rss("b"))
    proxy.start()
    url = f"{site.origin.url}/news"
    wait_until(lambda: listed(proxy)[url]["items"] == 2, "it has been polled")
    assert titles(history(proxy, url).body) == ["b", "a"]


def test_a_damaged_history_is_set_aside(client, site, proxy):
    site.publish("/news", rss("a"))
    read(client)
    proxy.stop()
    [file] = (proxy.state / "feeds").glob("*.history")
    file.write_bytes(file.read_bytes()[:-9])
    proxy.start()
    site.publish("/news", rss("b"))
    read(client, headers=RELOAD)
    assert titles(history(proxy, f"{site.origin.url}/news").body) == ["b"]
    assert list(file.parent.glob("*.damaged"))


# History

def test_history_merges_by_id_and_takes_the_latest_text(client, site, proxy):
    for items in [("b", "a"), ("c", "<item><guid>b</guid><title>b, corrected</title></item>")]:
        site.publish("/news", rss(*items))
        read(client, headers=RELOAD)
    url = f"{site.origin.url}/news"
    assert titles(history(proxy, url).body) == ["c", "b, corrected", "a"]
    assert titles(history(proxy, url, count=2).body) == ["c", "b, corrected"]


def test_history_can_be_limited_by_age(client, site, proxy):
    site.publish("/news", rss("new", item("old", extra="<pubDate>1 Jan 2020 10:00 GMT</pubDate>")))
    read(client)
    assert titles(history(proxy, f"{site.origin.url}/news", max_age=86400).body) == ["new"]


@pytest.mark.serve("--history-count", "3")
def test_history_keeps_the_newest(client, site, proxy):
    for items in ["ba", "dc", "e"]:
        site.publish("/news", rss(*items))
        read(client, headers=RELOAD)
    assert titles(history(proxy, f"{site.origin.url}/news").body) == ["e", "d", "c"]


def test_a_bad_request_for_history_is_explained(site, proxy):
    url = f"{site.origin.url}/news"
    for reply, status, cause in [(history(proxy, url), 404, b"feed add"),
                                 (history(proxy, "news"), 400, b"http"),
                                 (history(proxy, url, count="many"), 400, b"count"),
                                 (history(proxy, url, max_age=-1), 400, b"max-age")]:
        assert reply.status == status and cause in reply.body
    assert not site.origin.requests


# Hotspots and moves

@pytest.mark.parametrize("kind", ["page", "511", "301", "302", "cut short", "page as a feed"])
def test_a_hotspot_never_replaces_a_feed(client, site, new_origin, proxy, kind):
    hotspot = new_origin()
    hotspot.always(HOTSPOT_PAGE)
    site.publish("/news", rss("a"))
    read(client)
    site.pages["/news"] = {
        "page": HOTSPOT_PAGE, "511": response(511, "Log in"),
        "301": response(301, "", {"Location": hotspot.url}),
        "302": response(302, "", {"Location": hotspot.url}),
        "cut short": then_hang_up(head("HTTP/1.1 200 OK", {**RSS_TYPE, "Content-Length": 999})),
        "page as a feed": response(200, "<html><body>Log in</body></html>", RSS_TYPE)}[kind]
    proxy.run("feed", "refresh")
    proxy.run("online")
    assert read(client, headers=RELOAD) == ("stale", ["a"])
    assert titles(history(proxy, f"{site.origin.url}/news").body) == ["a"]


def test_a_hotspots_redirect_is_never_permanent_even_for_a_new_feed(client, site, new_origin):
    hotspot = new_origin()
    hotspot.always(HOTSPOT_PAGE)
    site.pages["/news"] = response(301, "", {"Location": hotspot.url})
    reply = client.get("/news", {"Accept": "application/rss+xml"})
    assert (reply.status, reply.header("Cache-Control")) == (302, "no-store")
    site.publish("/news", rss("a"))
    assert read(client) == ("origin", ["a"])


def test_nor_for_a_feed_that_was_added_behind_the_hotspot(client, origin, site, proxy):
    site.pages.update({"/news": response(301, "", {"Location": "/login"}), "/login": HOTSPOT_PAGE})
    proxy.run("feed", "add", f"{origin.url}/news")
    assert client.get("/news").status == 302


def test_a_hotspots_page_is_not_kept_in_the_place_of_a_new_feed(client, site):
    site.pages["/rss"] = response(200, "<html><body>Log in</body></html>",
                                  {"Last-Modified": "Mon, 01 Jan 2024 00:00:00 GMT"})
    client.get("/rss")
    site.publish("/rss", rss("a"))
    assert read(client, "/rss") == ("origin", ["a"])


@pytest.mark.parametrize("headers", [{"Accept": "application/json"},
                                     {"Accept": "text/html", "Upgrade-Insecure-Requests": "1"}])
def test_a_redirect_is_left_alone_if_its_client_is_no_feed_reader(client, origin, site, headers):
    site.pages["/feed"] = response(301, "", {"Location": "/timeline"})
    assert client.get("/feed", headers).status == 301
    assert len(origin.requests) == 1


def test_a_private_feed_can_move_to_where_strangers_get_a_404(client, site):
    site.publish("/news", rss("a"))
    read(client, headers=ALICE)
    site.pages["/news"] = response(301, "", {"Location": "/new"})
    assert client.get("/news", {**ALICE, **RELOAD}).header("Location") == "/new"


@pytest.mark.serve(config="[rule]\nmatch = /news\nidentity-header = x-desk")
@pytest.mark.parametrize("name", ["Authorization", "X-Desk"])
def test_credentials_do_not_follow_a_feed_to_another_origin(client, site, proxy, new_origin, name):
    elsewhere = new_origin()
    elsewhere.always(response(200, rss("b"), RSS_TYPE))
    site.publish("/news", rss("a"))
    read(client, headers={name: "alice"})
    site.pages["/news"] = response(301, "", {"Location": f"{elsewhere.url}/new"})
    proxy.run("feed", "refresh")
    wait_until(lambda: listed(proxy).get(f"{elsewhere.url}/new", {}).get("items"), "it is polled")
    assert not any(request.header(name) for request in elsewhere.requests)


def test_a_real_move_reaches_the_reader_and_works_offline(client, origin, site, proxy):
    site.publish("/news", rss("a"))
    read(client)
    site.publish("/new", rss("b"))
    site.pages["/news"] = response(301, "", {"Location": "/new"})
    assert client.get("/news", RELOAD).status == 301
    assert read(client, "/new")[1] == ["b"]
    assert client.get("/news", RELOAD).status == 301
    assert listed(proxy)[f"{origin.url}/news"]["moved_to"] == f"{origin.url}/new"
    origin.stop()
    assert client.get("/news").header("Location") == "/new"
    assert read(client, "/new", RELOAD)[1] == ["b"]


@pytest.mark.parametrize("status", [401, 404, 410])
def test_a_feed_that_is_withdrawn_is_no_longer_served_online(client, site, proxy, status):
    site.publish("/news", rss("a"))
    read(client)
    site.pages["/news"] = response(status)
    proxy.run("feed", "refresh")
    assert client.get("/news").status == status


# Private feeds

@polls_fast
def test_a_private_feed_stays_with_its_identity(client, origin, site, proxy):
    def personal(request):
        name = {ALICE["Authorization"]: "alice", BOB["Authorization"]: "bob"}.get(
            request.header("Authorization"))
        return response(200, rss(name), RSS_TYPE) if name else response(403)
    site.pages["/news"] = personal
    assert read(client, headers=ALICE) == ("origin", ["alice"])
    site.wait_for("/news", 3)
    assert {poll.header("Authorization") for poll in site.asked("/news")} == set(ALICE.values())
    assert read(client, headers=BOB) == ("origin", ["bob"])
    assert history(proxy, f"{origin.url}/news").status == 404
    assert ALICE["Authorization"] not in proxy.run("feed", "list", "--json").stdout
    origin.stop()
    assert [read(client, headers=who)[1] for who in [ALICE, BOB]] == [["alice"], ["bob"]]
    assert client.get("/news").status == 502
    assert {file.stat().st_mode & 0o777 for file in (proxy.state / "feeds").iterdir()} == {0o600}


def test_a_feed_marked_private_stays_with_its_client(client, origin, site, proxy):
    site.publish("/news", rss("a"), {"Cache-Control": "private"})
    read(client)
    origin.stop()
    assert read(client)[1] == ["a"]
    assert Client(proxy, origin, "127.0.0.2").get("/news").status == 502
    assert history(proxy, f"{origin.url}/news").status == 200
    assert history(proxy, f"{origin.url}/news", "127.0.0.2").status == 404
