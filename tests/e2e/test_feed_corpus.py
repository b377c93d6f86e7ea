"""Real feeds, and a real reader."""

import shutil
import subprocess

import feedparser
import pytest

from harness.corpus import CORPUS
from harness.news import RELOAD, history, rss
from harness.proxy import environment
from harness.waiting import TIME_LIMIT
from harness.wire import response

FEEDS = sorted((CORPUS / "feeds").glob("*"))


def items_of(body, content_type, url):
    """What feedparser finds, in no order, and once each."""
    # After a blank first line it would use its loose parser, which unescapes text twice.
    parsed = feedparser.parse(body.lstrip(), response_headers={"content-type": content_type,
                                                               "content-location": url})
    # It takes an ID for a URL, and resolves that too.
    return {(entry.get("id", "").rpartition("/")[2], entry.get("title"), entry.get("link"),
             entry.get("summary"), *(content.value for content in entry.get("content", [])))
            for entry in parsed.entries}


@pytest.mark.skipif(not FEEDS, reason="the corpus is absent")
def test_every_feed_comes_back_whole_and_has_its_history(client, origin, site, proxy):
    for file in FEEDS:
        site.pages[f"/{file.name}"] = response(200, file.read_bytes(),
                                               {"Content-Type": "application/xml"})
        for _ in range(2):  # the second must add nothing to the history
            assert client.get(f"/{file.name}", RELOAD).body == file.read_bytes(), file.name
    origin.stop()
    proxy.restart()
    for file in FEEDS:
        assert client.get(f"/{file.name}", RELOAD).body == file.read_bytes(), file.name
        kept = history(proxy, f"{origin.url}/{file.name}")
        expected = items_of(file.read_bytes(), "application/xml", f"{origin.url}/{file.name}")
        found = items_of(kept.body, kept.header("Content-Type"), f"{proxy.url}/_soapdish/feed")
        assert expected and found == expected, file.name


@pytest.mark.skipif(not shutil.which("newsboat"), reason="newsboat is not installed")
def test_newsboat_reloads_with_the_origin_stopped(origin, site, proxy, tmp_path):
    def unread(name):
        """A reader with nothing of its own, so that all it has comes through the proxy."""
        home = tmp_path / name
        home.mkdir()
        (home / "urls").write_text(f"{origin.url}/news\n")
        (home / "config").write_text(f"use-proxy yes\nproxy {proxy.authority}\n")
        return subprocess.run(
            ["newsboat", "-u", home / "urls", "-c", home / "cache.db", "-C", home / "config",
             "-x", "reload", "print-unread"], check=True, capture_output=True, text=True,
            env=environment(HOME=str(home), LC_ALL="C.UTF-8"), timeout=TIME_LIMIT).stdout

    site.publish("/news", rss("a", "b", "c"))
    assert unread("online") == "3 unread articles\n"
    origin.stop()
    assert unread("offline") == "3 unread articles\n"
