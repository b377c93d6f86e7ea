"""What each format version stored must open in every later one. Never change a sample: add one."""

import gzip
import hashlib
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from harness.client import Client
from harness.news import history, titles
from harness.proxy import soapdish
from harness.soap import envelope, soap_response
from harness.tape import Deck

SAMPLES = Path(__file__).resolve().parents[1] / "samples"
# The proxy reaches it only through the test's own server, as a parent proxy.
NOTES_HOST = SimpleNamespace(url="http://notes.example", authority="notes.example")
ANNOTATIONS = {"CreateNote": 'sd:type="set" sd:generated="n:id"'}
SAME_MACHINE = pytest.mark.skipif(sys.byteorder != "little" or sys.maxsize < 2 ** 32,
                                  reason="LMDB's file is for 64-bit little-endian machines")


@pytest.fixture
def old(new_proxy, origin):
    """A proxy that is yet to be started on the first version's state."""
    proxy = new_proxy(annotations=ANNOTATIONS)
    shutil.copytree(SAMPLES / "state-1", proxy.state)
    packed = proxy.state / "cache/data.mdb.gz"
    packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
    proxy.defaults |= {"--parent-proxy": origin.url, "--retain": "36500d"}
    origin.stop()
    return proxy


def test_the_queue_and_its_temporary_ids(old, origin):
    assert old.queue() == {"1": "failed", "2": "pending", "3": "pending"}
    assert "no such note" in old.report("queue", "show", "1")["reply"]["body"]
    origin.always(soap_response(envelope("CreateNoteResponse", id="N-7")))
    origin.start()
    old.start()
    assert old.flush() == {"1": "failed"}
    assert [(call.payload.tag.rpartition("}")[2], call.find("id"), call.find("text"))
            for call in origin.requests if call.method == "POST"] == [
        ("CreateNote", None, "new"), ("SetNote", "N-7", "changed")]


@SAME_MACHINE
def test_the_cache(old):
    old.start()
    client = Client(old, NOTES_HOST)
    assert client.call("GetNote", path="/reads", id=1).answer == ("stale", "answer 1")
    assert client.get("/page").body == b"page"
    assert titles(client.get("/news").body) == ["b"]


@SAME_MACHINE
def test_a_cache_entry_in_several_pieces(old):
    sample = gzip.decompress((SAMPLES / "pieces-1.mdb.gz").read_bytes())
    (old.state / "cache/data.mdb").write_bytes(sample)
    old.start()
    assert Client(old, NOTES_HOST).get("/large").body == b"0123456789" * 4000


def test_feeds_and_their_history(old):
    old.start("--history-age", "36500d")
    assert titles(history(old, f"{NOTES_HOST.url}/news").body) == ["b", "a"]
    assert [feed["title"] for feed in old.report("feed", "list")] == ["News"]


def test_learned_rules(old):
    shutil.copy(SAMPLES / "rules-1", old.state / "cache/rules")
    old.start()
    assert [(rule["after"]["key"][:8], rule["then"]["key"][:8], rule["confidence"])
            for rule in old.report("cache", "rules") if rule["kind"] == "positive"] == [
        ("4bcbb696", "cb23be89", 1), ("cb23be89", "4bcbb696", 1)]


def test_a_tape(tmp_path):
    deck = Deck(tmp_path)
    deck.start("replay", SAMPLES / "tape-1")
    try:
        client = Client(deck, NOTES_HOST)
        assert client.call("GetNote", id=1).answer == ("replay", "answer 1")
        assert client.get("/bytes").body == bytes(range(256))
    finally:
        deck.stop()


def digests(directory):
    return {file.name: hashlib.sha256(file.read_bytes()).digest() for file in directory.iterdir()
            if file.name != "lock.mdb"}


def test_a_newer_cache_is_refused_untouched(old):
    file, mark = old.state / "cache/data.mdb", b"version\x01" + bytes(7)
    assert mark in file.read_bytes()
    file.write_bytes(file.read_bytes().replace(mark, b"version\x63" + bytes(7)))
    before = digests(file.parent)
    assert "newer version" in soapdish(*old.serve_command(), expect=1).stderr
    assert digests(file.parent) == before


def test_a_newer_tape_is_refused_untouched(tmp_path):
    tape = shutil.copytree(SAMPLES / "tape-1", tmp_path / "tape")
    for file in tape.glob("*.http"):
        file.write_text(file.read_text().replace("tape 1", "tape 99"))
    before = digests(tape)
    for command in [["replay"], ["record"], ["record", "--only-new"]]:
        assert "newer soapdish" in soapdish(*command, tape, "--", "true", expect=1).stderr
    assert digests(tape) == before
