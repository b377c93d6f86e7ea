"""`simulate`: its figures, and the traces that it reads."""

import gzip
import json

import pytest

from harness.corpus import CORPUS, needs_corpus
from harness.proxy import soapdish
from harness.soap import WSA, envelope

KEYS = list("70120304230321201701")  # with room for three, LRU has 8 hits and Belady 11


def report_on(trace, *options, entries=3):
    done = soapdish("simulate", trace, "--max-entries", entries, "--json", *options)
    return json.loads(done.stdout)


@pytest.fixture
def trace(tmp_path):
    def write(content):
        path = tmp_path / "trace.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path
    return write


@pytest.mark.parametrize("content", [
    "\n".join(KEYS),
    "\ufeff# a comment\r\n" + "\r\n\r\n".join(KEYS) + "\r\n",
    "\r".join(f" {key} " for key in KEYS).encode("utf-16"),
    b"".join(gzip.compress(f"{key}\n".encode()) for key in KEYS),
    "".join(f"/a b,{key}\tann\n" for key in KEYS),
    "time\tClient\tKey\n" + "".join(f"{n}\tann\t{key}\n" for n, key in enumerate(KEYS)),
    '"client";"key"\n' + "".join(f'ann;"a;""{key}"""\n' for key in KEYS) + ";\n",
    "".join(f"ann\t<q>{' ' * n}<id>{key}</id></q>\n" for n, key in enumerate(KEYS)),
    "\n".join(envelope("Get", id=key, header=f'<MessageID xmlns="{WSA}">{n}</MessageID>')
              for n, key in enumerate(KEYS)),
], ids=["plain", "Windows", "UTF-16", "gzip", "clients", "heading", "CSV", "XML", "SOAP"])
def test_the_forms_of_a_trace(trace, content):
    assert report_on(trace(content), "--eviction", "lru") == {
        "eviction": "lru", "max_entries": 3, "requests": 20, "distinct_keys": 6, "clients": 1,
        "hits": 8, "hit_ratio": 0.4, "belady_hit_ratio": 0.55}


@pytest.mark.parametrize("content, words", [
    ("\n# nothing\n", "has no reads"),
    (b"\xfd7zXZ\0\0\4\xe6", "is not text"),
    (gzip.compress(b"1\n2\n3\n" * 100)[:-12], "damaged or cut short"),
    ("a\r\nb\tann\t200\r\n", "trace.txt:2: it has more columns than a key and a client"),
    ("client,key\nann,a\nbob,\n", "trace.txt:3: it has no key"),
    ("Monday's reads\nclient,key\nann,a\n", "trace.txt:2: a heading must come first"),
    ("<q/>\n<q>\n</q>\n", "trace.txt:2: its key starts with '<' but is no XML query"),
], ids=["empty", "xz", "cut gzip", "columns", "no key", "title", "XML"])
def test_a_bad_trace_is_explained(trace, content, words):
    assert words in soapdish("simulate", trace(content), "--max-entries", 3, expect=1).stderr


@pytest.mark.parametrize("options, words", [
    ([], "needs --max-entries"),
    (["--max-entries", 0], "above zero"),
    (["--max-entries", 3, "--eviction", "mru"], "predictive"),
    (["--max-entries", 3, "--refresh-budget", 101], "from 0 to 100"),
])
def test_bad_options_are_explained(trace, options, words):
    assert words in soapdish("simulate", trace("a"), *options, expect=2).stderr


def test_the_default_is_predictive_and_refreshes_are_reported_apart(trace):
    path = trace("\n".join(str(n % 50) for n in range(2000)))
    report = report_on(path)
    assert report["eviction"] == "predictive"
    assert report["hit_ratio"] <= report["belady_hit_ratio"] < report["hit_ratio_with_refresh"]
    assert 0 < report["refreshes"] <= 200
    text = soapdish("simulate", path, "--max-entries", 3).stdout
    assert f"hit_ratio {report['hit_ratio']:.4f}" in " ".join(text.split())


def test_rules_keep_what_a_client_asks_for_next(trace):
    """Between a client's two reads, another's push the second out of an LRU cache."""
    lines = []
    for n in range(200):
        lines += [f"{n}a\tbob", "first\tann", f"{n}b\tbob", f"{n}c\tbob", "second\tann"]
    report = report_on(trace("\n".join(lines)), "--eviction", "fa-lru", entries=4)
    assert report["hit_ratio_without_rules"] == 0
    assert report["hit_ratio"] > 0.35


@needs_corpus
@pytest.mark.parametrize("name, entries, lru, s3_fifo, belady", [
    ("cache2k-web07", 409, .441, .482, .579), ("cache2k-web07", 2048, .557, .584, .681),
    ("elastic-apache-2015", 29, .421, .537, .595), ("elastic-apache-2015", 148, .655, .701, .779)])
def test_web_traces(name, entries, lru, s3_fifo, belady):
    path = CORPUS / "traces" / f"{name}.txt.gz"
    baseline = report_on(path, "--eviction", "lru", entries=entries)
    assert baseline["hit_ratio"] == pytest.approx(lru, abs=0.001)
    assert baseline["belady_hit_ratio"] == pytest.approx(belady, abs=0.001)
    assert report_on(path, "--refresh-budget", 0, entries=entries)["hit_ratio"] >= s3_fifo
