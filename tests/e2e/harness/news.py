"""A site with feeds and articles, on an Origin."""

from urllib.parse import urlencode
from xml.sax.saxutils import escape

from lxml import etree

from .client import Client
from .waiting import wait_until
from .wire import head, response

RSS_TYPE = {"Content-Type": "application/rss+xml"}
RELOAD = {"Cache-Control": "no-cache"}
HOTSPOT_PAGE = response(200, "<!DOCTYPE html><html><body>Log in</body></html>",
                        {"Content-Type": "text/html"})


def item(name, link=None, extra=""):
    link = f"<link>{escape(link)}</link>" if link else ""
    return f"<item><guid>{escape(name)}</guid><title>{escape(name)}</title>{link}{extra}</item>"


def rss(*items, title="News", extra=""):
    """An item that is not XML already is a name."""
    body = "".join(each if each.startswith("<item>") else item(each) for each in items)
    return ('<?xml version="1.0"?><rss version="2.0" '
            'xmlns:wfw="http://wellformedweb.org/CommentAPI/">'
            f"<channel><title>{escape(title)}</title>{extra}{body}</channel></rss>").encode()


def titles(body):
    return [each.findtext("title") for each in etree.fromstring(body).iter("item")]


class Site:
    """Answers each path with its action, and others with a 404."""

    def __init__(self, origin):
        self.origin = origin
        self.pages = {}
        origin.always(lambda request: self.pages.get(request.target, response(404)))

    def publish(self, path, body, headers=()):
        """Serves a feed with an ETag, and a 304 to those who show that. Returns the tag."""
        tag = f'"{hash(body):x}"'
        fields = {**RSS_TYPE, "ETag": tag, **dict(headers)}
        self.pages[path] = lambda request: (
            head("HTTP/1.1 304 Not Modified", fields) if request.header("If-None-Match") == tag
            else response(200, body, fields))
        return tag

    def asked(self, path):
        return [request for request in self.origin.requests if request.target == path]

    def wait_for(self, path, count=1):
        wait_until(lambda: len(self.asked(path)) >= count, f"{path} is asked for {count} times")


def history(proxy, url, address=None, **parameters):
    """The proxy's response to a request for a feed's history."""
    query = urlencode({"url": url, **{key.replace("_", "-"): value
                                      for key, value in parameters.items()}})
    return Client(proxy, None, address).exchange(
        head(f"GET /_soapdish/feed?{query} HTTP/1.1", {"Host": proxy.authority}))


def listed(proxy):
    """`feed list`, by URL."""
    return {feed["url"]: feed for feed in proxy.report("feed", "list")}


def wait_until_stored(proxy, url):
    wait_until(lambda: url in [entry["url"] for entry in proxy.report("cache", "list")],
               f"{url} is stored")
