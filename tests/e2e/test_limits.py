"""Past each limit the refusal names it, and takes little memory."""

import functools
import resource
import zlib

import pytest

from harness.news import RSS_TYPE, listed
from harness.proxy import SOAPDISH
from harness.soap import envelope, soap_response, wrap
from harness.wire import response

MEMORY_CAP = 256 << 20
GZIP = {"Content-Encoding": "gzip"}
LAUGHS = ('<!DOCTYPE e [<!ENTITY a0 "ha">'
          + "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(10)) + "]>")


@functools.cache
def bomb(start):
    """Twice the cap, once decompressed."""
    packer = zlib.compressobj(wbits=31)
    begun = packer.compress(start.encode()) + packer.flush(zlib.Z_FULL_FLUSH)
    mebibyte = packer.compress(b" " * (1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH)
    return begun + mebibyte * (2 * MEMORY_CAP >> 20)


def each(template, count):
    return "".join(map(template.format, range(count)))


def nested(depth):
    return wrap("<GetNote>" + "<a>" * (depth - 3) + "</a>" * (depth - 3) + "</GetNote>")


@pytest.fixture(autouse=True)
def memory_cap(proxy):
    if b"__asan_init" not in SOAPDISH.read_bytes():  # that maps terabytes
        resource.prlimit(proxy.process.pid, resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))


@pytest.mark.parametrize("body, headers, limit", [
    (lambda: LAUGHS + envelope("GetNote", id="&a10;"), {}, "DOCTYPE"),
    (lambda: nested(257), {}, "256"), (lambda: nested(1000000), {}, "256"),
    (lambda: wrap("<GetNote " + each('a{}="" ', 500000) + "/>"), {}, "attributes"),
    (lambda: envelope("GetNote", id=each("<a{}/>", 500000)), {}, "different names"),
    (lambda: envelope("GetNote", id=each("<?a{}?>", 500000)), {}, "different names"),
    (lambda: envelope("GetNote", id="&nbsp;" + each("<a{}/>", 1400000)), {}, "nbsp"),
    (lambda: envelope("GetNote", id="x" * (17 << 20)), {}, "16 MiB"),
    (lambda: bomb(envelope("GetNote")), GZIP, "16 MiB")],
    ids=["entities", "depth", "great depth", "attributes", "names", "instructions",
         "names after an error", "size", "size once decompressed"])
def test_soap_past_a_limit_is_relayed_online_and_refused_offline(client, origin, body, headers,
                                                                 limit):
    origin.always(response(200, "fine"))
    assert client.post_soap(body(), "GetNote", headers=headers).body == b"fine"
    origin.stop()
    reply = client.post_soap(body(), "GetNote", headers=headers)
    assert reply.is_proxy_fault and limit in reply.fault


@pytest.mark.parametrize("body", [
    nested(256), envelope("GetNote", id="<![CDATA[a < b " + each('"{}", ', 3000) + "]]>")],
    ids=["the greatest depth", "quotes that are no attributes"])
def test_soap_within_the_limits_is_served(client, origin, body):
    origin.will(soap_response(body))
    client.post_soap(body, "GetNote")
    origin.stop()
    assert client.post_soap(body, "GetNote").source == "stale"


def test_a_reply_that_would_burst_is_relayed_as_it_is(client, origin):
    packed = bomb(envelope("GetNoteResponse"))
    origin.will(soap_response(packed, headers=GZIP))
    assert client.call("GetNote", id=1).body == packed
    origin.stop()
    assert client.call("GetNote", id=1).is_proxy_fault


@pytest.mark.parametrize("body, headers, limit", [
    (lambda: bomb("<rss><channel>"), GZIP, "16 MiB"),
    (lambda: ("<rss><channel>" + " " * (17 << 20) + "</channel></rss>").encode(), {}, "16 MiB"),
    (lambda: ("<rss><channel>" + "<a>" * 100000).encode(), {}, "256")],
    ids=["size once decompressed", "size", "depth"])
def test_a_feed_past_a_limit_is_relayed_unparsed(client, origin, proxy, body, headers, limit):
    origin.always(response(200, body(), {**RSS_TYPE, **headers}))
    assert client.get("/", {"Accept-Encoding": "gzip"}).body == body()
    assert limit in proxy.report("feed", "add", origin.url)["reason"]


def test_a_feeds_entities_are_not_expanded(client, origin, proxy):
    feed = LAUGHS + "<rss><channel><title>&a10;</title></channel></rss>"
    origin.always(response(200, feed, RSS_TYPE))
    assert client.get().body == feed.encode()
    [subscription] = listed(proxy).values()
    assert len(subscription["title"]) < 100
