"""What each annotation changes, and what happens to a broken one."""

import re
import signal

import pytest

from harness.client import Client
from harness.origin import HANG_UP
from harness.proxy import soapdish
from harness.sketch import line_of
from harness.soap import NOTES, SOAP11, SOAP12, notes_wsdl
from harness.waiting import wait_until


def annotated(**operations):
    return pytest.mark.serve(annotations=operations)


@annotated(Peek='sd:type="query"', GetTicket='sd:type="set"')
def test_type_overrules_the_name(client, origin):
    client.call("Peek", id=1)
    client.call("GetTicket", id=1)
    client.call("Peek", id=1)
    origin.stop()
    assert client.call("Peek", id=1).answer == ("stale", "answer 3")
    assert client.call("GetTicket", id=1).source == "fabricated"


@annotated(GetTag="", SetLabel="")
def test_without_a_type_reads_are_cached_but_writes_not_queued(proxy, client, origin):
    client.call("GetTag", id=1)
    origin.stop()
    assert client.call("GetTag", id=1).source == "stale"
    assert client.call("SetLabel", id=1).is_proxy_fault
    assert proxy.queue() == {}


@annotated(GetNote='sd:type="query" sd:cacheable="false"', Convert='sd:cacheable="true"')
def test_cacheable(client, origin):
    client.call("Convert", id=1)
    client.call("GetNote", id=1)
    origin.stop()
    assert client.call("Convert", id=1).answer == ("stale", "answer 1")
    assert client.call("GetNote", id=1).is_proxy_fault


@annotated(SetNote='sd:type="set" sd:playback="false"', Notify='sd:playback="true"')
def test_playback(proxy, client, origin):
    origin.stop()
    assert client.call("SetNote", id="refused").is_proxy_fault
    client.queue("Notify", id="queued")
    origin.start()
    assert proxy.flush() == {}
    assert origin.seen() == ["queued"]


@pytest.mark.parametrize("version", [SOAP11, SOAP12], ids=["1.1", "1.2"])
def test_a_queued_write_gets_a_reply_from_the_schema(client, origin, version):
    origin.stop()
    reply = client.call("SetNote", id="a &amp; b", text="unrelated", version=version)
    assert reply.xml.tag == f"{{{version}}}Envelope"
    assert ("soap+xml" in reply.header("Content-Type")) == (version == SOAP12)
    assert [element.tag for element in reply.payload.iter()] == [
        f"{{{NOTES}}}{name}" for name in ["SetNoteResponse", "id", "result"]]
    assert reply.find("id") == "a & b"


@annotated(SetNote='sd:type="set" sd:generateResponse="false"')
def test_without_generate_response_a_write_is_only_accepted(proxy, client, origin):
    origin.stop()
    reply = client.call("SetNote", id=1)
    assert (reply.status, reply.body) == (202, b"")
    assert proxy.queue() == {reply.header("Soapdish-Queued"): "pending"}


def test_so_is_a_one_way_write(proxy, client, origin):
    one_way = notes_wsdl().replace('<output message="n:SetNoteResponse"/>', "")
    (proxy.annotations / "notes.wsdl").write_text(one_way)
    proxy.restart()
    origin.stop()
    reply = client.call("SetNote", id=1)
    assert (reply.status, reply.body) == (202, b"")
    assert proxy.queue() == {reply.header("Soapdish-Queued"): "pending"}


@annotated(GetNote='sd:type="query" sd:generateResponse="true"')
def test_generate_response_answers_a_read_that_was_never_seen(proxy, client, origin):
    client.call("GetNote", id="seen")
    origin.stop()
    assert client.call("GetNote", id="seen").source == "stale"
    assert client.call("GetNote", id="unseen").source == "fabricated"
    assert proxy.queue() == {}


def test_identifier_picks_what_makes_the_key(client, origin):
    client.call("GetNote", id=1, trace="a")
    origin.stop()
    assert client.call("GetNote", id=1, trace="b").answer == ("stale", "answer 1")
    assert client.call("GetNote", id=2, trace="a").is_proxy_fault


def test_an_identifier_that_selects_nothing_means_the_whole_body(client, origin):
    client.call("GetNote", text="a")
    origin.stop()
    assert client.call("GetNote", text="a").source == "stale"
    assert client.call("GetNote", text="b").is_proxy_fault


@annotated(ListNotes='sd:type="query" sd:ignore="n:trace"')
def test_ignore_leaves_parts_out_of_the_key(client, origin):
    client.call("ListNotes", text="a", trace=1)
    origin.stop()
    assert client.call("ListNotes", text="a", trace=2).answer == ("stale", "answer 1")
    assert client.call("ListNotes", text="b", trace=1).is_proxy_fault


@annotated(GetNote='sd:type="query" sd:lifetime="3600"')
def test_within_its_lifetime_a_reply_is_served_without_asking(client, origin):
    client.call("GetNote", id=1)
    reply = client.call("GetNote", id=1)
    assert reply.answer == ("cache", "answer 1") and "hit" in reply.header("Cache-Status")
    assert len(origin.requests) == 1


@annotated(GetNote='sd:type="query" sd:lifetime="1"')
def test_after_it_the_origin_is_asked_again(client):
    client.call("GetNote", id=1)
    wait_until(lambda: client.call("GetNote", id=1).answer == ("origin", "answer 2"),
               "the lifetime is over")


@annotated(ReplaceNote='sd:type="replace" sd:idempotent="true"')
def test_an_idempotent_write_is_sent_again_when_its_reply_is_lost(proxy, client, origin):
    origin.stop()
    client.queue("ReplaceNote", id=1)
    origin.will(HANG_UP)
    origin.start()
    proxy.wait_for_queue({})
    assert origin.seen() == ["1", "1"]


def test_an_annotation_in_the_binding_counts_too(proxy, client):
    operation = '<operation name="GetNote">'
    wsdl = notes_wsdl().replace(operation, operation[:-1] + ' sd:lifetime="3600">')
    (proxy.annotations / "notes.wsdl").write_text(wsdl)
    proxy.restart()
    assert [client.call("GetNote", id=1).source for _ in range(2)] == ["origin", "cache"]


@pytest.mark.parametrize("mistake", [
    'sd:type="qeury"', 'sd:cachable="true"', 'sd:playback="maybe"', 'sd:lifetime="soon"',
    'sd:identifier="n:id["', 'sd:ignore="undeclared:id"', "sd:type=unquoted"])
def test_a_broken_annotation_stops_the_start(new_proxy, mistake):
    proxy = new_proxy(annotations={"GetNote": mistake})
    line = line_of(notes_wsdl({"GetNote": mistake}), mistake)
    assert re.search(rf"notes\.wsdl:{line}\b", soapdish(*proxy.serve_command(), expect=1).stderr)


def test_sighup_reloads_annotations(proxy, client):
    proxy.annotate({"GetNote": 'sd:type="query" sd:lifetime="3600"'})
    proxy.reload()
    assert [client.call("GetNote", id=1).source for _ in range(2)] == ["origin", "cache"]


def test_after_a_broken_reload_the_old_annotations_stay(proxy, client, origin):
    proxy.annotate({"SetNote": 'sd:type="sett"'})
    proxy.process.send_signal(signal.SIGHUP)
    proxy.wait_for_log(r"notes\.wsdl:\d+")
    origin.stop()
    assert client.call("SetNote", id=1).source == "fabricated"


def test_a_forgotten_copy_is_pointed_out(new_proxy, origin):
    proxy = new_proxy(annotations={"SetNote": 'sd:type="set" sd:playback="false"'})
    (proxy.annotations / "notes-old.wsdl").write_text(notes_wsdl())
    proxy.start()
    [warning] = [line for line in proxy.log if "both describe" in line]
    assert re.search(r"notes-old\.wsdl and \S+notes\.wsdl .* the first counts", warning)
    origin.stop()
    assert Client(proxy, origin).call("SetNote", id=1).source == "fabricated"
