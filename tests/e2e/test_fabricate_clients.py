"""zeep, PHP and JAX-WS read annotated WSDLs, and take fabricated replies as typed results."""

import datetime
import decimal
import shutil
import subprocess
from pathlib import Path

import pytest
import zeep

from harness.description import decode_in_php
from harness.proxy import ROOT, soapdish
from harness.sketch import request_file
from harness.soap import SOAP11
from harness.waiting import TIME_LIMIT
from harness.wire import response

STYLES = ROOT / "wsdl-annotations/styles"
HELP_DESK = STYLES / "document-wrapped.wsdl"
JAXWS = Path("/usr/share/jaxws/lib")


def reply_to(wsdl, operation, body, directory, *options):
    request = request_file(directory, body)
    return soapdish("fabricate", wsdl, operation, "--request", request, *options).stdout


@pytest.fixture
def fabricator(origin, tmp_path):
    """fabricator(wsdl, operation, ...) has the origin answer one request as `fabricate` does."""
    def script(wsdl, operation, *options):
        def action(request):
            (tmp_path / "sent.xml").write_bytes(request.body)
            body = soapdish("fabricate", wsdl, operation, "--request", tmp_path / "sent.xml",
                            *options).stdout
            kind = "text/xml" if SOAP11 in body else "application/soap+xml"
            return response(500 if options else 200 if body else 202, body, {"Content-Type": kind})
        origin.will(action)
    return script


def zeep_service(wsdl, origin):
    client = zeep.Client(str(wsdl))
    client.transport.session.trust_env = False
    return client.create_service(next(iter(client.wsdl.bindings)), origin.url)


def test_zeep_document_wrapped(fabricator, origin):
    service = zeep_service(HELP_DESK, origin)
    fabricator(HELP_DESK, "CreateTicket")
    result = service.CreateTicket("No coffee", datetime.date(2030, 1, 2))
    assert (result.outcome, result.error) == ("Accepted", None)
    assert (result.ticket.subject, result.ticket.due) == ("No coffee", datetime.date(2030, 1, 2))
    assert result.ticket.ticketId > 2**32

    fabricator(HELP_DESK, "GetTicket", "--fault", "TicketNotFound")
    with pytest.raises(zeep.exceptions.Fault) as raised:
        service.GetTicket(7)
    assert raised.value.detail.findtext("{*}TicketNotFound/{*}ticketId") == "7"


def test_zeep_document_bare(fabricator, origin):
    wsdl = STYLES / "document-bare.wsdl"
    service = zeep_service(wsdl, origin)
    for operation in ["SubmitReading", "GetReading", "ReportDamage"]:
        fabricator(wsdl, operation)
    receipt = service.SubmitReading(decimal.Decimal("1.5"), meter="m1")
    assert (receipt.code, receipt.text) == (100, "Reading noted for meter m1")
    reading = service.GetReading(meter="m1", _soapheaders={"session": "s7"})
    assert (reading.header.session, reading.body.kilowattHours) == ("s7", decimal.Decimal(0))
    assert service.ReportDamage("cracked", meter="m1") is None


def test_zeep_rpc_literal(fabricator, origin):
    fabricator(STYLES / "rpc-literal.wsdl", "changePrice")
    assert zeep_service(STYLES / "rpc-literal.wsdl", origin).changePrice("tea", 2) is True


def test_php_document_wrapped(tmp_path):
    create = '<CreateTicket xmlns="urn:example:help-desk"><subject>Tea</subject></CreateTicket>'
    get = '<GetTicket xmlns="urn:example:help-desk"><ticketId>7</ticketId></GetTicket>'
    fault = reply_to(HELP_DESK, "GetTicket", get, tmp_path, "--fault", "TicketNotFound")
    created, missing = decode_in_php(HELP_DESK, [
        ("CreateTicket", reply_to(HELP_DESK, "CreateTicket", create, tmp_path)),
        ("GetTicket", fault)])
    assert created["result"]["outcome"] == "Accepted"
    assert created["result"]["ticket"]["ticketId"] > 2**32
    assert missing["detail"] == {"TicketNotFound": {"ticketId": "7", "message": "TicketNotFound"}}


def test_php_rpc_encoded_with_a_multi_ref_request(tmp_path):
    wsdl = STYLES / "rpc-encoded.wsdl"
    add = ('<p:addTrack xmlns:p="urn:example:playlist"><track href="#t"/></p:addTrack>'
           '<multiRef id="t"><id>a</id><seconds>90</seconds>'
           "<tags><s>x</s><s>y</s></tags></multiRef>")
    assert decode_in_php(wsdl, [("addTrack", reply_to(wsdl, "addTrack", add, tmp_path)),
                                ("listTracks", soapdish("fabricate", wsdl, "listTracks").stdout)]
                         ) == [{"result": {"id": "a", "seconds": 90, "tags": ["x", "y"]}},
                               {"result": []}]


def java(*arguments):
    done = subprocess.run(["java", "-XX:TieredStopAtLevel=1", *map(str, arguments)], text=True,
                          capture_output=True, timeout=4 * TIME_LIMIT)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def jax_ws(tmp_path_factory):
    """jax_ws(url, *options) runs HelpDeskClient, and returns the lines that it prints."""
    if not JAXWS.is_dir():
        pytest.skip("Debian's jaxws package is not installed")
    classes = tmp_path_factory.mktemp("desk")
    java("-jar", JAXWS / "jaxws-tools.jar", "-p", "desk", "-d", classes, HELP_DESK)
    source = Path(__file__).with_name("HelpDeskClient.java")
    return lambda url, *options: java(*options, "-cp", f"{classes}:{JAXWS}/*", source,
                                      url).splitlines()


def test_jax_ws(jax_ws, fabricator, origin):
    fabricator(HELP_DESK, "CreateTicket")
    for _ in range(2):
        fabricator(HELP_DESK, "GetTicket", "--fault", "TicketNotFound")
    outcome, new_id, *reads = jax_ws(origin.url)
    assert outcome == "ACCEPTED No coffee"
    assert reads == [f"TicketNotFound {new_id}", "TicketNotFound 7"]


def test_jax_ws_through_the_proxy_while_offline(jax_ws, new_proxy, origin):
    proxy = new_proxy()
    shutil.copy(HELP_DESK, proxy.annotations)
    proxy.start()
    origin.stop()
    outcome, new_id, derived, unknown = jax_ws(
        origin.url, f"-Dhttp.proxyHost={proxy.host}", f"-Dhttp.proxyPort={proxy.port}",
        "-Dhttp.nonProxyHosts=")
    assert outcome == "ACCEPTED No coffee" and int(new_id) > 2**32
    assert derived == f"ticket {new_id}: No coffee"
    assert unknown.startswith("fault: soapdish:")
    assert len(proxy.queue()) == 1
