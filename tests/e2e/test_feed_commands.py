"""`soapdish feed`."""

import pytest
from lxml import etree

from harness.client import basic
from harness.news import history, listed, rss, titles
from harness.waiting import wait_until


def opml(*urls):
    outlines = "".join(f'<outline text="Café" xmlUrl="{url}"/>' for url in urls)
    return f'<opml version="2.0"><body><outline text="All">{outlines}</outline></body></opml>'


def test_an_added_feed_reads_offline_before_it_was_ever_read(client, origin, site, proxy):
    site.publish("/news", rss("a", title="The \u009b31m News"))
    url = f"{origin.url}/news"
    assert "no feeds" in proxy.run("feed", "list").stdout
    feed = proxy.report("feed", "add", url)
    assert (feed["url"], feed["state"], feed["items"], feed["added"]) == (url, "active", 1, True)
    shown = proxy.run("feed", "list").stdout
    assert url in shown and "News" in shown and "\u009b" not in shown
    origin.stop()
    assert titles(client.get("/news").body) == ["a"]


def test_a_feed_can_be_added_with_credentials(client, origin, site, proxy):
    site.publish("/news", rss("a"))
    login = basic("alice:a")
    feed = proxy.report("feed", "add", f"{origin.url}/news", "--header", f"Authorization: {login}")
    assert feed["private"] and origin.requests[0].header("Authorization") == login
    origin.stop()
    assert client.get("/news", {"Authorization": login}).status == 200
    assert client.get("/news").status == 502


def test_a_feed_added_offline_is_fetched_later(origin, site, proxy):
    site.publish("/news", rss("a"))
    origin.stop()
    feed = proxy.report("feed", "add", f"{origin.url}/news")
    assert feed["state"] == "unchecked" and feed["reason"]
    origin.start()
    proxy.run("online")
    assert proxy.report("feed", "refresh", feed["id"])[0]["items"] == 1


def test_refresh_waits_for_the_feed_that_it_names(origin, site, proxy):
    for path in ["/one", "/two"]:
        site.publish(path, rss("a"))
        proxy.run("feed", "add", origin.url + path)
        site.publish(path, rss("b"))
    assert [feed["items"] for feed in proxy.report("feed", "refresh", f"{origin.url}/two")] == [2]
    assert len(site.asked("/one")) == 1
    assert [feed["items"] for feed in proxy.report("feed", "refresh")] == [2, 2]


def test_remove_takes_the_history_with_it_for_good(origin, site, proxy):
    site.publish("/news", rss("a"))
    url = f"{origin.url}/news"
    proxy.run("feed", "add", url)
    assert proxy.run("feed", "remove", url).stdout == "Removed 1 feed.\n"
    proxy.kill()
    proxy.start()
    assert not listed(proxy) and history(proxy, url).status == 404
    assert not list((proxy.state / "feeds").iterdir())


def test_mistakes_are_explained(origin, site, proxy, tmp_path):
    (tmp_path / "page.opml").write_text("<html/>")
    for arguments, cause in [(["add", "news"], "http"), (["remove", "nothing"], "no feed has"),
                             (["refresh", origin.url], "no feed has"),
                             (["import", tmp_path / "none.opml"], "none.opml"),
                             (["import", tmp_path / "page.opml"], "page.opml")]:
        assert cause in proxy.run("feed", *arguments, expect=1).stderr
    assert not listed(proxy)
    assert "404" in proxy.report("feed", "add", f"{origin.url}/typo")["reason"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_subscriptions_move_from_proxy_to_proxy_as_opml(origin, site, proxy, new_proxy, tmp_path,
                                                        encoding):
    paths = ["/one", "/two?a=1&b=2"]
    for path in paths:
        site.publish(path, rss("a"))
    urls = [origin.url + path for path in paths]
    given, exported = tmp_path / "my feeds.opml", tmp_path / "exported.opml"
    given.write_text(opml(*(url.replace("&", "&amp;") for url in urls)), encoding)
    assert proxy.report("feed", "import", given) == {"added": 2, "known": 0, "skipped": []}
    assert proxy.report("feed", "import", given)["known"] == 2
    wait_until(lambda: [feed["items"] for feed in listed(proxy).values()] == [1, 1], "both came")
    proxy.run("feed", "export", exported)
    assert [outline.get("xmlUrl") for outline in etree.parse(exported).iter("outline")] == urls
    second = new_proxy()
    second.start()
    second.run("feed", "import", exported)
    assert list(listed(second)) == urls


def test_import_keeps_the_good_and_names_the_bad(origin, proxy, tmp_path):
    (tmp_path / "feeds.opml").write_text(opml("gopher://127.0.0.1/", f"{origin.url}/news"))
    done = proxy.run("feed", "import", tmp_path / "feeds.opml", expect=1)
    assert "skipped gopher://" in done.stderr and "1 added" in done.stdout
    assert list(listed(proxy)) == [f"{origin.url}/news"]


def test_an_address_is_asked_for_as_a_reader_would(client, origin, site, proxy):
    site.publish("/caf%C3%A9%20news", rss("a"))
    typed = f"{origin.url}/café news#latest"
    assert proxy.report("feed", "add", typed)["items"] == 1
    assert titles(history(proxy, typed).body) == ["a"]
    origin.stop()
    assert client.get("/caf%C3%A9%20news").status == 200
    assert proxy.report("feed", "remove", typed) == {"removed": 1}


def test_an_added_feed_that_varies_by_accept_is_its_readers_last_resort(client, origin, site):
    site.publish("/news", rss("a"), {"Vary": "Accept"})
    client.proxy.run("feed", "add", f"{origin.url}/news")
    atom = {"Accept": "application/atom+xml, */*"}
    origin.stop()
    reply = client.get("/news", atom)
    assert (reply.source, titles(reply.body)) == ("stale", ["a"])
    assert client.get("/news", {"Accept": "text/html, */*"}).status == 502
    origin.start()
    assert client.get("/news", atom).source == "origin"
