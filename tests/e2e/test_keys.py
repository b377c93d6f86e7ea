"""Which requests share a stored reply: a sample, since the unit tests have the whole table."""

import gzip

import pytest

from harness.soap import (NOTES, OLD_TIMESTAMP, SOAP11, SOAP12, UNANNOTATED, envelope, message_id,
                          result, security, wrap)
from harness.wire import LAST_CHUNK, chunk

# ListNotes has no sd:identifier, so its whole Body counts.
READ = envelope("ListNotes", id=1, text="café")
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'


def listing(children, header=""):
    return wrap(f'<ListNotes xmlns="{NOTES}" {XSI}>{children}</ListNotes>', header)


def typed(prefix):
    return listing(f'<id xmlns:{prefix}="urn:types" xsi:type="{prefix}:Id">1</id>')


SAME = {
    "prefixes, layout, comments and CDATA": (READ, f"""<e:Envelope xmlns:e="{SOAP11}">
        <e:Body> <!-- all of them --> <n:ListNotes xmlns:n="{NOTES}">
          <n:id><![CDATA[1]]></n:id> <n:text>caf&#233;</n:text>
        </n:ListNotes> </e:Body> </e:Envelope>"""),
    "attribute order": (listing('<id a="1" b="2"/>'), listing('<id b="2" a="1"/>')),
    "a prefix in xsi:type": (typed("a"), typed("b")),
    "MessageID": (listing("", message_id("urn:1")), listing("", message_id("urn:2"))),
    "timestamp": (listing("", security(OLD_TIMESTAMP)),
                  listing("", security(OLD_TIMESTAMP.replace("2001-01", "2002-02")))),
}
DIFFERENT = {
    "a value": (listing("<id>1</id>"), listing("<id>2</id>")),
    "whitespace in a leaf": (listing("<id>1</id>"), listing("<id> 1</id>")),
    "element order": (listing("<id/><text/>"), listing("<text/><id/>")),
    "nil against empty": (listing("<id/>"), listing('<id xsi:nil="true"/>')),
    "a namespace": (listing('<id xmlns="urn:a"/>'), listing('<id xmlns="urn:b"/>')),
    "an unknown header": (listing("", '<tenant xmlns="urn:x">1</tenant>'),
                          listing("", '<tenant xmlns="urn:x">2</tenant>')),
}


@pytest.mark.parametrize("first, second", SAME.values(), ids=SAME)
def test_the_same_key(client, origin, first, second):
    client.post_soap(first, "ListNotes")
    origin.stop()
    assert client.post_soap(second, "ListNotes").answer == ("stale", "answer 1")


@pytest.mark.parametrize("first, second", DIFFERENT.values(), ids=DIFFERENT)
def test_another_key(client, origin, first, second):
    client.post_soap(first, "ListNotes")
    origin.stop()
    assert client.post_soap(second, "ListNotes").is_proxy_fault
    assert client.post_soap(first, "ListNotes").answer == ("stale", "answer 1")


def test_how_the_envelope_travels_does_not_count(client, origin):
    client.post_soap(READ, "ListNotes")
    origin.stop()
    for body, headers in [
            (READ.encode("utf-8-sig"), {}),
            (READ.encode("utf-16"), {"Content-Type": "text/xml; charset=utf-16"}),
            (READ.encode("latin-1"), {"Content-Type": "text/xml; charset=iso-8859-1"}),
            (gzip.compress(READ.encode()), {"Content-Encoding": "gzip"}),
            (READ, {"SOAPAction": "ListNotes", "User-Agent": "another"})]:
        assert client.post_soap(body, "ListNotes", headers=headers).source == "stale", headers

    start = client.head("POST", "/notes", {"SOAPAction": "ListNotes",
                                           "Transfer-Encoding": "chunked"})
    chunks = chunk(READ.encode()[:9]) + chunk(READ.encode()[9:]) + LAST_CHUNK
    assert client.exchange(start + chunks).answer == ("stale", "answer 1")


def test_endpoint_version_and_action_count(client, origin):
    def read(**changes):
        body = envelope("GetThing", namespace=UNANNOTATED, version=changes.get("version", SOAP11))
        return client.post_soap(body, **{"action": "get", **changes})

    read()
    origin.stop()
    for changes in [{"path": "/other"}, {"path": "/notes?v=2"}, {"version": SOAP12},
                    {"action": "other"}]:
        assert read(**changes).is_proxy_fault, changes
    assert read().source == "stale"


def post_mtom(client, boundary, content_id, attachment):
    root = envelope("ListNotes", text='<Include xmlns="http://www.w3.org/2004/08/xop/include" '
                                      f'href="cid:{content_id}"/>')
    body = (f'--{boundary}\r\nContent-Type: application/xop+xml; type="text/xml"\r\n\r\n{root}\r\n'
            f"--{boundary}\r\nContent-ID: <{content_id}>\r\n\r\n{attachment}\r\n--{boundary}--\r\n")
    media_type = f'multipart/related; type="application/xop+xml"; boundary={boundary}'
    return client.post_soap(body, "ListNotes", headers={"Content-Type": media_type})


def test_an_attachment_counts_by_its_bytes_alone(client, origin):
    origin.will(result("stored"))
    post_mtom(client, "one", "part-1", "picture")
    origin.stop()
    assert post_mtom(client, "two", "part-2", "picture").source == "stale"
    assert post_mtom(client, "one", "part-1", "another picture").is_proxy_fault


def test_an_envelope_is_soap_without_a_soapaction(client, origin):
    client.request("POST", "/notes", {"Content-Type": "text/xml"}, READ)
    origin.stop()
    assert client.request("POST", "/notes", {"Content-Type": "text/xml"}, READ).source == "stale"


def test_other_xml_is_not(client, origin):
    origin.stop()
    reply = client.request("POST", "/", {"Content-Type": "text/xml"}, "<methodCall/>")
    assert (reply.status, reply.source) == (502, "proxy")
