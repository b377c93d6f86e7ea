"""A write outdates the reads of its record, and the lists that may hold it."""

import pytest

from harness.origin import HANG_UP
from harness.soap import result

FRESH = 'sd:type="query" sd:lifetime="3600"'
pytestmark = pytest.mark.serve(annotations={
    "GetNote": FRESH + ' sd:identifier="n:id"',
    "ListNotes": FRESH,
    "GetWeather": FRESH,
    "GetQuota": FRESH,
    "DeleteNote": 'sd:type="delete" sd:record="n:id" sd:invalidates="GetQuota"',
    "Scribble": 'sd:type="replace" sd:entity="note"',
})
READS = {"note 1": ("GetNote", {"id": 1}), "note 2": ("GetNote", {"id": 2}),
         "list": ("ListNotes", {}), "weather": ("GetWeather", {}), "quota": ("GetQuota", {})}


def not_from_cache(client, **options):
    return {name for name, (operation, fields) in READS.items()
            if client.call(operation, **fields, **options).source not in ("cache", "stale")}


@pytest.mark.parametrize("operation, outdated", [
    ("SetNote", {"note 1", "list"}),
    ("ReplaceNote", {"note 1", "list"}),
    ("DeleteNote", {"note 1", "list", "quota"}),
    ("Scribble", {"note 1", "note 2", "list"})])
def test_a_live_write_outdates_what_it_touches(client, operation, outdated):
    assert not_from_cache(client) == set(READS)
    client.call(operation, id=1)
    assert not_from_cache(client) == outdated


def test_it_does_so_for_every_user(client):
    reader = {"Authorization": "Bearer reader"}
    not_from_cache(client, headers=reader)
    client.call("ReplaceNote", id=1, headers={"Authorization": "Bearer writer"})
    assert not_from_cache(client, headers=reader) == {"note 1", "list"}


def test_and_after_a_restart(proxy, client):
    not_from_cache(client)
    proxy.restart()
    client.call("ReplaceNote", id=1)
    assert not_from_cache(client) == {"note 1", "list"}


def test_and_when_its_outcome_is_unknown(client, origin):
    not_from_cache(client)
    origin.will(HANG_UP)
    client.call("ReplaceNote", id=1)
    assert not_from_cache(client) == {"note 1", "list"}


def test_a_played_back_write_outdates_too(proxy, client, origin):
    not_from_cache(client)
    origin.stop()
    client.queue("ReplaceNote", id=1)
    origin.start()
    assert proxy.flush() == {}
    assert not_from_cache(client) == {"note 1", "list"}


@pytest.mark.parametrize("idempotent", ["false", "true"])
def test_so_does_one_that_a_crash_cut_short(proxy, client, origin, idempotent):
    proxy.annotate({"GetNote": FRESH + ' sd:identifier="n:id"',
                    "SetNote": f'sd:type="set" sd:record="n:id" sd:idempotent="{idempotent}"'})
    proxy.restart()
    client.call("GetNote", id=1)
    origin.stop()
    client.queue("SetNote", id=1, headers={"Authorization": "Bearer writer"})
    origin.will(origin.gate())
    origin.start()
    origin.wait_for(2)
    proxy.kill()
    origin.stop()
    proxy.start()
    assert client.call("GetNote", id=1).is_proxy_fault


def test_a_waiting_write_hides_old_data_until_it_is_dropped(proxy, client, origin):
    not_from_cache(client)
    origin.stop()
    write = client.queue("ReplaceNote", id=1, text="new")
    assert not_from_cache(client) == {"note 1", "list"}
    proxy.restart()
    assert not_from_cache(client) == {"note 1", "list"}
    proxy.run("queue", "drop", write)
    assert not_from_cache(client) == set()


def test_a_waiting_write_hides_nothing_from_other_users(client, origin):
    not_from_cache(client)
    origin.stop()
    client.queue("ReplaceNote", id=1, headers={"Authorization": "Bearer writer"})
    assert not_from_cache(client) == set()


def test_a_read_that_a_write_overtook_is_not_stored(client, origin, background):
    gate = origin.gate(result("old"))
    origin.will(gate)
    read = background(client.call, "GetNote", id=1)
    origin.wait_for(1)
    client.call("ReplaceNote", id=1)
    gate.open()
    assert read.result().answer == ("origin", "old")
    assert client.call("GetNote", id=1).answer == ("origin", "answer 3")


@pytest.mark.serve(annotations={"GetNote": 'sd:record="n:id" sd:lifetime="3600"', "ListNotes": "",
                                "ApproveNote": 'sd:playback="true" sd:record="n:id"',
                                "ProcessNote": ""})
@pytest.mark.parametrize("operation, offline", [("ApproveNote", "proxy"), ("ProcessNote", "stale")])
def test_an_operation_of_unknown_type_may_write(client, origin, operation, offline):
    client.call("GetNote", id=1)
    client.call("ListNotes")
    client.call(operation, id=1)
    assert client.call("GetNote", id=1).source == "origin"
    origin.stop()
    assert client.call("ListNotes").source == offline
