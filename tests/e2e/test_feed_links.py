"""What rules add to feeds: related channels, prefetched articles, and feedback."""

import pytest

from harness.client import Client, basic
from harness.news import RELOAD, item, listed, rss, titles, wait_until_stored
from harness.origin import HANG_UP
from harness.waiting import wait_until
from harness.wire import response

RULES = """
[rule news]
match = /news$
prefetch = yes

[rule comments]
match = /comments/
related = yes

[rule ratings]
match = /rate$
feedback = yes
"""

pytestmark = pytest.mark.serve(config=RULES)


def publish_articles(site, names, text="text", feed="/news"):
    for name in names:
        site.pages[f"/{name}"] = response(200, text, {"Content-Type": "text/html"})
    site.publish(feed, rss(*(item(name, f"{site.origin.url}/{name}") for name in names)))


def test_new_articles_and_their_comments_read_offline(client, origin, site, proxy):
    site.pages["/a"] = response(301, "", {"Location": "/story"})
    site.pages["/story"] = response(200, "<html>Story</html>", {"Cache-Control": "no-cache"})
    site.publish("/talk", rss("first!"))
    site.publish("/news", rss(item("a", "/a", "<wfw:commentRss>/talk</wfw:commentRss>")))
    client.get("/news", {"Authorization": basic("alice:a")})
    for path in ["/story", "/talk"]:
        wait_until_stored(proxy, origin.url + path)
    assert not any(request.header("Authorization") for request in origin.requests[1:])
    origin.stop()
    assert client.get("/a").header("Location") == "/story"
    assert client.get("/story", {"Cookie": "seen=1"}).body == b"<html>Story</html>"
    assert titles(client.get("/talk").body) == ["first!"]
    assert list(listed(proxy)) == [f"{origin.url}/news"]


def test_a_link_is_prefetched_as_a_browser_would_ask_for_it(client, origin, site, proxy):
    site.pages["/caf%C3%A9?q=%C3%A9"] = response(200, "text")
    site.publish("/news", rss(item("a", f"{origin.url}/café?q=é#top")))
    client.get("/news")
    wait_until_stored(proxy, f"{origin.url}/caf%C3%A9?q=%C3%A9")


def test_an_article_that_varies_by_accept_reads_offline_in_a_browser(client, origin, site, proxy):
    site.pages["/a"] = response(200, "text", {"Content-Type": "text/html", "Vary": "Accept"})
    site.publish("/news", rss(item("a", "/a")))
    client.get("/news")
    wait_until_stored(proxy, f"{origin.url}/a")
    origin.stop()
    assert client.get("/a", {"Accept": "text/html,*/*;q=0.8"}).body == b"text"
    assert client.get("/a", {"Accept": "application/json"}).status == 502


def test_a_link_to_a_feed_or_a_hubs_query_does_not_make_it_an_article(client, origin, site, proxy):
    def price(amount):
        return response(200, amount, {"Soapdish-Events": "/events", "Cache-Control": "max-age=0"})
    site.pages["/price"] = price("100")
    site.publish("/other", rss("x"))
    site.publish("/news", rss(item("a", "/price"), item("b", "/other")))
    client.get("/news")
    wait_until_stored(proxy, f"{origin.url}/other")
    site.pages["/price"] = price("90")
    assert client.get("/price").body == b"90"
    assert titles(client.get("/other").body) == ["x"] and f"{origin.url}/other" in listed(proxy)


def test_only_new_items_are_prefetched_and_only_by_rule(client, origin, site, proxy):
    publish_articles(site, ["x"], feed="/other")
    client.get("/other")
    for names in ["a", "ba"]:
        publish_articles(site, names)
        client.get("/news", RELOAD)
        wait_until_stored(proxy, f"{origin.url}/{names[0]}")
    assert [request.target for request in origin.requests] == [
        "/other", "/news", "/a", "/news", "/b"]


@pytest.mark.serve("--prefetch-budget", "25k", "--log-level", "debug", config=RULES)
def test_prefetching_keeps_to_its_budget(client, origin, site, proxy):
    publish_articles(site, "abcd", "x" * 10000)
    client.get("/news")
    proxy.wait_for_log("/c in the background")
    origin.stop()
    assert [client.get(f"/{name}").status for name in "abcd"] == [200, 200, 502, 502]


def test_links_lead_to_no_private_address_but_the_feeds_own(client, origin, site, new_origin):
    neighbour = new_origin(host="127.0.0.2")
    site.pages["/bounce"] = response(302, "", {"Location": f"{neighbour.url}/bounced"})
    site.pages["/last"] = response(302, "", {"Location": "/end"})
    site.pages["/end"] = response(200, "text")
    comments = f"<wfw:commentRss>{neighbour.url}/talk</wfw:commentRss>"
    site.publish("/news", rss(
        item("a", f"{neighbour.url}/admin", comments), item("b", "/bounce"),
        item("c", f"http://[::ffff:127.0.0.2]:{neighbour.port}/"), item("d", "file:///etc/passwd"),
        item("e", "/last")))
    client.get("/news")
    wait_until_stored(client.proxy, f"{origin.url}/end")
    assert site.asked("/bounce") and not neighbour.requests
    assert Client(client.proxy, neighbour).get().source == "origin"


def test_an_article_that_the_network_lost_is_fetched_after_the_next_check(client, origin, site):
    publish_articles(site, "ab")
    article, site.pages["/a"] = site.pages["/a"], HANG_UP
    client.get("/news")
    wait_until_stored(client.proxy, f"{origin.url}/b")
    site.pages["/a"] = article
    client.proxy.run("feed", "refresh")
    wait_until_stored(client.proxy, f"{origin.url}/a")


def test_a_related_channel_is_renewed_behind_its_reader_and_never_polled(client, site, proxy):
    site.publish("/comments/1", rss("a"), {"Cache-Control": "max-age=0"})
    assert client.get("/comments/1").source == "origin"
    site.publish("/comments/1", rss("b"))
    sources = set()

    def is_renewed():
        reply = client.get("/comments/1")
        sources.add(reply.source)
        return titles(reply.body) == ["b"]
    wait_until(is_renewed, "it is renewed")
    assert sources == {"cache", "stale"} and not listed(proxy)


def rate(client, number):
    return client.request("POST", "/rate", {"Content-Type": "text/plain"}, f"stars={number}")


def test_feedback_waits_offline_and_is_sent_once_in_order(client, origin, proxy):
    assert rate(client, 0).source == "origin"
    origin.stop()
    for number in (1, 2, 3):
        reply = rate(client, number)
        assert (reply.status, reply.source) == (202, "fabricated")
        assert reply.header("Soapdish-Queued")
    assert client.request("POST", "/order", body="x").status == 502
    proxy.kill()
    origin.always(response(204))
    origin.start()
    proxy.start()
    proxy.wait_for_queue({})
    assert [request.body for request in origin.requests] == [b"stars=%d" % n for n in range(4)]


@pytest.mark.parametrize("action, state", [
    (response(400), "failed"), (HANG_UP, "in-doubt"), (response(511), "pending")],
    ids=["refused", "unanswered", "hotspot"])
def test_feedback_that_does_not_arrive_stays_in_sight(client, origin, proxy, action, state):
    origin.stop()
    queued = rate(client, 1).header("Soapdish-Queued")
    origin.always(action)
    origin.start()
    assert proxy.flush() == {queued: state}


@pytest.mark.serve("--patience", "200ms", config=RULES)
def test_no_other_write_overtakes_feedback_or_is_queued(client, origin, proxy):
    origin.stop()
    rate(client, 1)
    assert client.request("DELETE", "/rate").status == 502
    origin.always(response(503))
    origin.start()
    assert client.request("DELETE", "/rate").source == "proxy"
    origin.always(response(204))
    proxy.wait_for_queue({})
    assert client.request("DELETE", "/rate").source == "origin"
    assert [request.method for request in origin.requests].count("DELETE") == 1
