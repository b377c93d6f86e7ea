"""A seeded mixed load on $SOAPDISH, which must not grow after the first third of the time."""

import argparse
import collections
import os
import re
import statistics
import sys
import tempfile
import threading
import time
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness.waiting import wait_until  # noqa: E402
from traffic import WEIGHTS, api  # noqa: E402
from world import World  # noqa: E402

CLIENTS = 6
# How far a median may rise from the second third to the last. Heaps and descriptors vary with what
# is in flight. The cache's file is mapped, and stays as large as at its busiest moment so far.
ALLOWANCE = {"resident KiB": 1024, "own KiB": 1024, "descriptors": 8}


def act(world, random, done):
    counts = collections.Counter()
    while not done.is_set():
        [action] = random.choices(list(WEIGHTS), WEIGHTS.values())
        action(world, random)
        counts[action.__name__] += 1
    return counts


def measure(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    resident, own = (int(re.search(rf"{name}:\s*(\d+)", status)[1])
                     for name in ("VmRSS", "RssAnon"))
    return {"resident KiB": resident, "own KiB": own,
            "descriptors": len(os.listdir(f"/proc/{process.pid}/fd"))}


def run_load(world, seconds, seed):
    """Returns how often each action was done, and a measurement for each second."""
    done, samples, end = threading.Event(), [], time.monotonic() + seconds
    with ThreadPoolExecutor(CLIENTS) as pool:
        clients = [pool.submit(act, world, Random(f"{seed} {n}"), done) for n in range(CLIENTS)]
        try:
            while time.monotonic() < end and not wait(clients, 1, FIRST_EXCEPTION).done:
                samples.append(measure(world.proxy.process))
                world.forget_requests()
        finally:
            done.set()
        return sum((client.result() for client in clients), collections.Counter()), samples


def check_delivery(world):
    wait_until(lambda: not world.proxy.flush(), "the queue is empty")
    assert not world.undelivered, f"{len(world.undelivered)} writes never reached the server"


def report(world, counts):
    print("actions:", ", ".join(f"{count} {name}" for name, count in counts.most_common()))
    sources = re.findall(r'_requests_total{source="(\w+)"} ([1-9]\d*)',
                         api(world, "metrics").body.decode())
    print("answers:", ", ".join(f"{count} {source}" for source, count in sources))
    idle = [action.__name__ for action in WEIGHTS if not counts[action.__name__]]
    if idle:
        print("too short a run for:", ", ".join(idle))


def growth(samples):
    """Prints the medians of each third, and returns what has grown."""
    third, grown = len(samples) // 3, []
    for name, allowance in ALLOWANCE.items():
        medians = [statistics.median_low(sample[name] for sample in samples[at:at + third])
                   for at in (0, third, 2 * third)]
        print(f"{name}: {medians[0]} in the warm-up, then {medians[1]}, then {medians[2]}")
        if medians[2] > medians[1] + allowance:
            grown.append(name)
    return grown


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=int, nargs="?", default=600)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--race", action="store_true",
                        help="for a build with ThreadSanitizer, whose own memory grows")
    options = parser.parse_args()
    if options.seconds < 10:
        parser.error("it takes at least 10 seconds")
    with tempfile.TemporaryDirectory() as directory, World(Path(directory)) as world:
        world.start()
        counts, samples = run_load(world, options.seconds, options.seed)
        check_delivery(world)
        report(world, counts)
    if not options.race and (grown := growth(samples)):
        sys.exit(f"these grew after the warm-up: {', '.join(grown)}")


if __name__ == "__main__":
    main()
