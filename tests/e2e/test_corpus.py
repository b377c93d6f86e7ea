"""Traffic captured from real services. It names real hosts, so every URL is pointed at loopback."""

import pytest
from lxml import etree

from harness.corpus import CORPUS, each_capture, exchanges, local_target, needs_corpus
from harness.wire import response

pytestmark = needs_corpus

URL_MAPS = sorted(CORPUS.glob("wsdl-remote-imports/*/url-map.tsv"))


def body_of(message):
    """Fitting may change the SOAP Header, but never the Body."""
    return etree.tostring(message.xml.find("{*}Body"), method="c14n")


def without_date(headers):
    return [field for field in headers if field[0].lower() != "date"]


@each_capture
def test_every_exchange_passes_unchanged(client, origin, capture):
    for exchange in exchanges(capture):
        origin.will(exchange.response())
        reply = exchange.send(client)

        request = origin.requests.pop()
        assert (request.target, request.body) == (exchange.target, exchange.request_body)
        assert request.headers_without("Host", "Content-Length") == exchange.request_headers
        assert (reply.status, reply.source) == (exchange.status, "origin")
        assert reply.body == exchange.response_body
        # A proxy must add a Date where there is none.
        added = ["Content-Length", "Soapdish-Source", "Cache-Status", "Date"]
        assert reply.headers_without(*added) == without_date(exchange.response_headers)


@each_capture
@pytest.mark.serve("--unannotated", "all")
def test_every_good_reply_can_be_served_offline(proxy, client, origin, capture):
    for exchange in exchanges(capture):
        if exchange.status != 200:
            continue
        origin.start()
        origin.will(exchange.response())
        live = exchange.send(client)
        origin.stop()
        stored = exchange.send(client)
        assert (live.source, stored.source) == ("origin", "stale")
        assert body_of(stored) == body_of(live)
        for waiting in stored.all("Soapdish-Queued"):
            proxy.run("queue", "drop", waiting)


def test_every_wsdl_and_schema_is_kept_for_offline(client, origin):
    files = {f"/{file.relative_to(CORPUS)}".replace(" ", "%20"): file
             for file in CORPUS.glob("wsdl/**/*") if file.suffix in (".wsdl", ".xsd")}
    assert files
    assert missing_offline(client, origin, files) == []


@pytest.mark.parametrize("url_map", URL_MAPS, ids=[path.parent.name for path in URL_MAPS])
def test_imports_by_query_string_are_kept_too(client, origin, url_map):
    rows = (line.split("\t") for line in url_map.read_text().splitlines())
    files = {local_target(url): url_map.with_name(name) for url, name in rows}
    assert files
    assert missing_offline(client, origin, files) == []


def missing_offline(client, origin, files):
    """Fetches each target online, then again offline."""
    def serve(request):
        file = files[request.target.removeprefix(origin.url)]
        return response(200, file.read_bytes(), {"Content-Type": "text/xml"})

    # As the parent proxy, the origin would also catch an attempt to fetch a real import.
    client.proxy.restart("--parent-proxy", origin.url)
    origin.always(serve)
    for target in files:
        client.get(target)
    origin.stop()
    return [target for target, file in files.items()
            if client.get(target).body != file.read_bytes()]
