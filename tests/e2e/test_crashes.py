"""Kills at random moments, and the order of system calls that makes a power cut as harmless.

$SOAPDISH_KILLS and $SOAPDISH_SEED make a longer or another run.
"""

import collections
import contextlib
import itertools
import os
import random
import re
import shutil
import subprocess
import time

import pytest

from harness.client import Client
from harness.waiting import wait_until

KILLS = int(os.environ.get("SOAPDISH_KILLS", 30))
SEED = int(os.environ.get("SOAPDISH_SEED", 1))


class Writer:
    """Makes one write after another, each to a record of its own, and repeats none."""

    def __init__(self, name):
        self.ids = (f"{name}-{number}" for number in itertools.count())
        self.acknowledged = {}  # to its ID in the queue, or None if the origin answered

    def write_until_killed(self, client):
        with contextlib.suppress(EOFError, ConnectionError):
            for id in self.ids:
                reply = client.call("SetNote", id=id)
                assert reply.status == 200, reply
                self.acknowledged[id] = reply.header("Soapdish-Queued")


def live_and_die(proxy, origin, writers, chance, background):
    """With the origin down it only enqueues. With it up it plays back, and enqueues behind that."""
    (origin.start if chance.random() < 0.7 else origin.stop)()
    proxy.start("--log-level", "error")
    busy = [background(writer.write_until_killed, Client(proxy, origin))
            for writer in chance.sample(writers, chance.choice([0, 1, 1, len(writers)]))]
    time.sleep(chance.uniform(0, 0.04))  # the random moment
    proxy.kill()
    for writer in busy:
        writer.result()


def check(writers, origin, states):
    arrivals = origin.seen()
    counts = collections.Counter(arrivals)
    assert max(counts.values()) == 1, "a write was repeated"
    for writer in writers:
        certain = []
        for id, queued in writer.acknowledged.items():
            state = states.get(queued, "delivered")
            assert state in ("delivered", "pending", "in-doubt")
            assert state == "in-doubt" or counts[id] == (state == "delivered"), (id, state)
            certain += [id] if state != "in-doubt" else []
        wanted = set(certain)
        delivered = [id for id in arrivals if id in wanted]
        assert delivered == certain[:len(delivered)], "a write was overtaken"
    queued = [id for writer in writers for id in writer.acknowledged.values() if id]
    assert len(queued) == len(set(queued)), "an ID was used twice"


def test_sigkill_at_random_moments(new_proxy, origin, background, capsys):
    chance, proxy, writers = random.Random(SEED), new_proxy(), [Writer(name) for name in "abc"]
    for _ in range(KILLS):
        live_and_die(proxy, origin, writers, chance, background)
    check(writers, origin, proxy.queue())
    origin.start()
    proxy.start()
    left = proxy.flush()
    check(writers, origin, left)
    assert set(left.values()) <= {"in-doubt"} and len(left) <= KILLS
    answers = [id for writer in writers for id in writer.acknowledged.values()]
    assert any(answers)
    if "SOAPDISH_KILLS" in os.environ:
        with capsys.disabled():
            print(f"\n{KILLS} kills: {len(answers)} writes acknowledged, "
                  f"{sum(map(bool, answers))} of them queued; {len(left)} in doubt")


def can_trace():
    return shutil.which("strace") and not subprocess.run(["strace", "-o", os.devnull,
                                                          "true"]).returncode


STEPS = {
    "write": r"write\(\d+<.*pending\.tmp>",
    "sync file": r"fsync\(\d+<.*pending\.tmp>",
    "rename": r'rename.*pending\.tmp", .*pending"',
    "sync directory": r"fsync\(\d+<.*/queue>",
    "reply": r"send.*Soapdish-Queued",
    "mark sending": r'rename.*pending", .*sending"',
    "send": r"send.*POST /notes",
    "mark delivered": r'rename.*sending", .*delivered"',
}


def steps_in(trace):
    """Each where it ended; but a send where it began."""
    begun, steps = {}, []
    for thread, call in (line.split(maxsplit=1) for line in trace.splitlines() if " " in line):
        if "<unfinished" in call and not call.startswith("send"):
            begun[thread] = call
            continue
        call = begun.pop(thread, "") if "resumed>" in call else call
        steps += [name for name, pattern in STEPS.items() if re.match(pattern, call)]
    return steps


@pytest.mark.skipif(not can_trace(), reason="strace is missing or not permitted")
def test_nothing_is_promised_or_sent_before_the_disk_has_it(new_proxy, origin, tmp_path):
    proxy, trace = new_proxy(), tmp_path / "trace"
    proxy.wrapper = ["strace", "-D", "-f", "-y", "-s", "600", "-o", trace, "-e",
                     "trace=write,fsync,sendto,sendmsg,/^rename"]
    proxy.env = {"ASAN_OPTIONS": "detect_leaks=0"}  # which cannot be done under a tracer
    proxy.start()
    proxy.run("offline")
    for id in (1, 2):
        Client(proxy, origin).queue("SetNote", id=id)
    proxy.run("online")
    proxy.wait_for_queue({})
    enqueue = ["write", "sync file", "rename", "sync directory", "reply"]
    play = ["mark sending", "sync directory", "send", "mark delivered", "sync directory"]
    wait_until(lambda: len(steps_in(trace.read_text())) >= 20, "the trace is written")
    assert steps_in(trace.read_text()) == enqueue * 2 + play * 2
