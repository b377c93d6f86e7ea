"""Traffic captured from real services, recorded and replayed with its URLs pointed at loopback."""

import copy
import re
import uuid

from lxml import etree

from harness.corpus import each_capture, exchanges, needs_corpus
from harness.tape import replayed, summary

pytestmark = needs_corpus

STAND_IN = re.compile("REDACTED|00000000-0000-4000-8000-000000000000")
XSI_TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"


def restyled(element, parent=None):
    """A copy with other prefixes and new message IDs."""
    def renamed(prefix):
        return f"x{prefix or ''}"

    prefixes = {renamed(prefix): uri for prefix, uri in element.nsmap.items() if uri}
    attributes = dict(element.attrib)
    for name, value in attributes.items():
        if name == XSI_TYPE or name.endswith("}arrayType"):
            prefix, _, local = value.rpartition(":")
            if renamed(prefix) in prefixes:
                attributes[name] = f"{renamed(prefix)}:{local}"
    twin = (etree.Element(element.tag, attributes, prefixes) if parent is None
            else etree.SubElement(parent, element.tag, attributes, prefixes))
    twin.text, twin.tail = element.text, element.tail
    if etree.QName(element).localname == "MessageID":
        twin.text = f"uuid:{uuid.uuid4()}"
    for child in element.iterchildren("*"):
        restyled(child, twin)
    return twin


def from_another_toolkit(exchange):
    root = restyled(etree.fromstring(exchange.request_body))
    etree.indent(root, "\t")
    changed = copy.copy(exchange)
    changed.request_body = etree.tostring(root)
    return changed


def leaves(message):
    return [(node.tag, value) for node in message.xml.find("{*}Body").iter("*")
            for value in [node.text or "", *node.attrib.values()]]


def assert_same_but_for_secrets(reply, live):
    assert replayed(reply).status == live.status
    for (tag, value), (live_tag, live_value) in zip(leaves(reply), leaves(live), strict=True):
        pattern = ".+".join(map(re.escape, STAND_IN.split(value)))
        assert tag == live_tag and re.fullmatch(pattern, live_value, re.DOTALL)


def record(tape, origin, traffic):
    origin.will(*(exchange.response() for exchange in traffic))
    with tape.record() as client:
        return [exchange.send(client) for exchange in traffic]


@each_capture
def test_every_exchange_replays_also_when_written_another_way(tape, origin, capture):
    traffic = exchanges(capture)
    live = record(tape, origin, traffic)
    assert [reply.body for reply in live] == [exchange.response_body for exchange in traffic]
    for requests in [traffic, map(from_another_toolkit, traffic)]:
        with tape.replay() as client:
            for exchange, original in zip(requests, live):
                assert_same_but_for_secrets(exchange.send(client), original)
        assert summary(tape.log) == (len(traffic), 0, 0)


@each_capture
def test_a_second_recording_gives_no_diff_and_a_har_carries_it_all(new_tape, origin, capture):
    traffic = exchanges(capture)
    first, second, imported = new_tape(), new_tape(), new_tape()
    live = record(first, origin, traffic)
    record(second, origin, traffic)
    assert first.files == second.files

    imported.import_har(first.export_har())
    with imported.replay() as client:
        for exchange, original in zip(traffic, live):
            assert_same_but_for_secrets(exchange.send(client), original)
