"""Metrics for Prometheus."""

import shutil
import subprocess

import pytest

from harness.browser import fetch, with_token
from harness.soap import fault, wrap


def scrape(proxy):
    reply = fetch(proxy, "metrics", headers=with_token(proxy))
    assert reply.header("Content-Type").startswith("text/plain; version=0.0.4")
    return reply.body.decode()


def samples(proxy):
    """By name and labels, less the prefix that all names share."""
    pairs = (line.rpartition(" ") for line in scrape(proxy).splitlines() if line[0] != "#")
    return {name.removeprefix("soapdish_"): float(value) for name, _, value in pairs}


def test_metrics_follow_an_outage(proxy, client, origin):
    up = f'origin_up{{origin="{origin.url}"}}'
    client.call("GetNote", id=1)
    before = samples(proxy)
    assert (before[up], before["queue_oldest_age_seconds"], before["forced_offline"]) == (1, 0, 0)

    origin.stop()
    client.call("GetNote", id=1)
    client.queue("SetNote", id=2)
    proxy.run("offline")
    during = samples(proxy)
    expected = {
        up: 0, "forced_offline": 1, "cache_entries": 1, "cache_hits_total": 1,
        "cache_misses_total": 1, "writes_queued_total": 1, 'queue_writes{state="pending"}': 1,
        'requests_total{source="origin"}': 1, 'requests_total{source="stale"}': 1,
        'requests_total{source="fabricated"}': 1, "request_duration_seconds_count": 3,
        'request_duration_seconds_bucket{le="+Inf"}': 3,
    }
    assert {name: during[name] for name in expected} == expected
    assert 0 < during["queue_oldest_age_seconds"] < 600

    origin.will(fault())
    origin.start()
    proxy.run("online")
    proxy.flush()
    after = samples(proxy)
    assert (after['queue_writes{state="pending"}'], after['queue_writes{state="failed"}']) == (0, 1)


def test_label_values_are_escaped(proxy, client, origin):
    client.post_soap(wrap(""), "Get\xff", path='/a"b\\c')
    name = f'operation_calls_total{{endpoint="{origin.url}/a\\"b\\\\c",operation="Get?"}}'
    assert samples(proxy)[name] == 1


@pytest.mark.skipif(not shutil.which("promtool"), reason="promtool is not on PATH")
def test_promtool_accepts_them(proxy, client):
    client.call("GetNote", id=1, path='/a"b\\c')
    done = subprocess.run(["promtool", "check", "metrics"], input=scrape(proxy), text=True,
                          capture_output=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")
