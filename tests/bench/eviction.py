#!/usr/bin/env python3
"""Hit ratios of the eviction policies, beside S3-FIFO and Belady's optimum.

usage: tests/bench/eviction.py [TRACE...]

Runs `soapdish simulate` with room for 2% and 10% of the distinct keys, on each trace given (a key
on each line, perhaps gzipped), or else on seeded synthetic ones. S3-FIFO is written here, from
Yang et al., "FIFO queues are all you need for cache eviction" (SOSP 2023). The program is
$SOAPDISH, or else build/soapdish.
"""

import gzip
import itertools
import json
import os
import random
import subprocess
import sys
import tempfile
from collections import OrderedDict, deque
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

SOAPDISH = os.environ.get("SOAPDISH", str(Path(__file__).resolve().parents[2] / "build/soapdish"))
EBMS = "http://docs.oasis-open.org/ebxml-msg/ebms/v3.0/ns/core/200704/"
REGISTRY = "urn:oasis:names:tc:ebxml-regrep:xsd:query:3.0"
HEADINGS = ["Trace", "Entries", "`lru`", "`fa-lru`", "S3-FIFO", "`predictive`", "less rules",
            "with refresh", "Belady"]


class Read(NamedTuple):
    key: str
    line: str  # as the trace has it


def s3_fifo(keys: list[str], capacity: int) -> float:
    small: deque[str] = deque()
    main: deque[str] = deque()
    ghosts: OrderedDict[str, None] = OrderedDict()
    uses: dict[str, int] = {}
    small_size = max(capacity // 10, 1)
    hits = 0
    for key in keys:
        if key in uses:
            hits += 1
            uses[key] = min(uses[key] + 1, 3)
            continue
        returns = key in ghosts
        ghosts.pop(key, None)
        while len(uses) >= capacity:
            queue = small if len(small) >= small_size or not main else main
            oldest = queue.popleft()
            if uses[oldest]:
                uses[oldest] = 0 if queue is small else uses[oldest] - 1
                main.append(oldest)
                continue
            del uses[oldest]
            if queue is small:
                ghosts[oldest] = None
                if len(ghosts) > capacity - small_size:
                    ghosts.popitem(last=False)
        uses[key] = 0
        (main if returns else small).append(key)
    return hits / len(keys)


def zipf(chance: random.Random, count: int, skew: float) -> Callable[[], int]:
    weights = list(itertools.accumulate(1 / rank ** skew for rank in range(1, count + 1)))
    return lambda: chance.choices(range(count), cum_weights=weights)[0]


def plain(keys: Iterator[object]) -> list[Read]:
    return [Read(str(key), str(key)) for key in keys]


def steady(chance: random.Random) -> list[Read]:
    draw = zipf(chance, 20000, 0.9)
    return plain(draw() for _ in range(100000))


def shifting(chance: random.Random) -> list[Read]:
    """Ten sets of favourites in turn, with a scan after each."""
    draw = zipf(chance, 20000, 1)
    return plain(draw() + step // 11500 * 3000 if step % 11500 < 10000 else f"scan {step}"
                 for step in range(115000))


def looping(chance: random.Random) -> list[Read]:
    """Every other read is the next of a loop."""
    draw = zipf(chance, 20000, 0.9)
    return plain(draw() if step % 2 else f"loop {step // 2 % 1000}" for step in range(100000))


def registry_query(number: int, query: str, value: str) -> str:
    return ('<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope"><s:Header>'
            f'<Messaging xmlns="{EBMS}"><UserMessage><MessageInfo>'
            f"<Timestamp>2026-01-01T00:00:{number % 60:02}Z</Timestamp>"
            f"<MessageId>{number}@buyer.example</MessageId></MessageInfo><CollaborationInfo>"
            f"<ConversationId>{number}</ConversationId></CollaborationInfo></UserMessage>"
            f'</Messaging></s:Header><s:Body><AdhocQueryRequest xmlns="{REGISTRY}" id="{number}">'
            f'<AdhocQuery id="urn:example:{query}"><Slot name="${query}"><Value>{value}</Value>'
            "</Slot></AdhocQuery></AdhocQueryRequest></s:Body></s:Envelope>")


def ebxml(chance: random.Random) -> list[Read]:
    """Fifty buyers take turns at random. Each looks up a supplier, perhaps after a search that
    nobody repeats, and goes on to its profile, agreement and catalog, each time with chance 0.85.
    """
    supplier = zipf(chance, 1000, 0.9)

    def buyer() -> Iterator[tuple[str, str]]:
        while True:
            if chance.random() < 0.4:
                yield chance.choice(["byName", "byProduct"]), str(chance.getrandbits(40))
            chosen = str(supplier())
            for query in ["organization", "profile", "agreement", "catalog"]:
                yield query, chosen
                if chance.random() > 0.85:
                    break

    buyers = [buyer() for _ in range(50)]
    reads = []
    for number in range(60000):
        turn = chance.randrange(len(buyers))
        query, value = next(buyers[turn])
        reads.append(Read(f"{query} {value}", f"{registry_query(number, query, value)}\t{turn}"))
    return reads


def from_file(path: Path) -> list[Read]:
    data = path.read_bytes()
    lines = (gzip.decompress(data) if path.suffix == ".gz" else data).decode().splitlines()
    return [Read(line.split("\t")[0].strip(), line) for line in lines if line.strip()]


def simulate(trace: str, policy: str, capacity: int) -> dict[str, float]:
    command = [SOAPDISH, "simulate", trace, "--eviction", policy, "--max-entries", str(capacity)]
    report: dict[str, float] = json.loads(subprocess.check_output([*command, "--json"]))
    return report


def compare(name: str, reads: list[Read]) -> None:
    keys = [read.key for read in reads]
    with tempfile.NamedTemporaryFile("w") as trace:
        trace.writelines(f"{read.line}\n" for read in reads)
        trace.flush()
        for percent in (2, 10):
            capacity = max(len(set(keys)) * percent // 100, 1)
            ours = simulate(trace.name, "predictive", capacity)
            assert ours["distinct_keys"] == len(set(keys)), "the two disagree about keys"
            ratios = [simulate(trace.name, "lru", capacity)["hit_ratio"],
                      simulate(trace.name, "fa-lru", capacity)["hit_ratio"],
                      s3_fifo(keys, capacity), ours["hit_ratio"], ours["hit_ratio_without_rules"],
                      ours["hit_ratio_with_refresh"], ours["belady_hit_ratio"]]
            print_row([name, str(capacity), *(f"{ratio:.3f}".lstrip("0") for ratio in ratios)])


def print_row(cells: list[str]) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    print_row(HEADINGS)
    print_row(["---"] * len(HEADINGS))
    for path in map(Path, sys.argv[1:]):
        compare(path.name.split(".")[0], from_file(path))
    for make in [] if sys.argv[1:] else [ebxml, steady, shifting, looping]:
        compare(f"{make.__name__} (synthetic)", make(random.Random(1)))


if __name__ == "__main__":
    main()
