"""An acknowledged write is never lost, reordered or silently sent twice."""

import concurrent.futures

import pytest

from harness.client import Client
from harness.origin import HANG_UP, numbered_answer
from harness.soap import envelope
from harness.waiting import TIME_LIMIT, wait_until
from harness.wire import response


def test_a_thousand_writes_survive_sigkill_and_none_is_overtaken(proxy, client, origin):
    ids = [str(n) for n in range(1000)]
    origin.stop()
    with client.connect() as connection:
        for id in ids:
            client.queue("SetNote", id=id, on=connection)
    proxy.kill()

    halfway = origin.gate()
    origin.will(*[numbered_answer] * 500, halfway)
    origin.start()
    proxy.start()
    origin.wait_for(501, time_limit=4 * TIME_LIMIT)
    client.queue("SetNote", id="latecomer")
    halfway.open()

    origin.wait_for(1001, time_limit=4 * TIME_LIMIT)
    proxy.wait_for_queue({})
    assert origin.seen() == [*ids, "latecomer"]


def test_sigkill_amid_busy_writers_loses_no_acknowledged_write(proxy, client, origin, background):
    acknowledged = {writer: [] for writer in "abcd"}

    def write_until_killed(writer):
        with pytest.raises((EOFError, ConnectionError)):
            while True:
                id = f"{writer}-{len(acknowledged[writer])}"
                client.queue("SetNote", id=id)
                acknowledged[writer].append(id)

    origin.stop()
    writers = [background(write_until_killed, writer) for writer in acknowledged]
    wait_until(lambda: min(map(len, acknowledged.values())) >= 10, "every writer is busy")
    proxy.kill()
    for writer in writers:
        writer.result()
    origin.start()
    proxy.start()

    assert proxy.flush() == {}
    for writer, ids in acknowledged.items():
        arrived = [id for id in origin.seen() if id.startswith(writer)]
        # One more may have been stored, with its acknowledgement lost.
        assert arrived in (ids, [*ids, f"{writer}-{len(ids)}"])


def test_equal_writes_are_each_delivered(proxy, client, origin):
    origin.stop()
    assert client.queue("SetNote", id=1) != client.queue("SetNote", id=1)
    origin.start()
    assert proxy.flush() == {}
    assert origin.seen() == ["1", "1"]


def test_playback_sends_what_the_client_sent(proxy, client, origin):
    def write():
        body = "<!-- kept -->\n" + envelope("SetNote", id="&#49;", text="café")
        headers = {"Authorization": "Bearer secret", "Cookie": "a=1", "x-empty": ""}
        return client.post_soap(body, "SetNote", path="/a/../notes?q=%2F", headers=headers)

    write()
    origin.stop()
    assert write().source == "fabricated"
    proxy.restart()
    origin.start()
    assert proxy.flush() == {}
    live, played = origin.requests
    assert (played.target, played.body) == (live.target, live.body)
    assert played.headers_without() == live.headers_without()


def test_an_endpoint_gets_one_write_at_a_time_and_holds_up_no_other(proxy, client, origin):
    gate = origin.gate()
    origin.always(lambda request: gate if request.find("id") == "slow" else numbered_answer)
    origin.stop()
    slow, behind = client.queue("SetNote", id="slow"), client.queue("SetNote", id="behind")
    client.queue("SetNote", id="elsewhere", path="/other")
    origin.start()

    origin.wait_for(2)
    wait_until(lambda: list(proxy.queue()) == [slow, behind], "the other endpoint is done")
    assert sorted(origin.seen()) == ["elsewhere", "slow"]
    gate.open()
    assert proxy.flush() == {}
    assert origin.seen()[2:] == ["behind"]


def start_playback(client, origin):
    """Leaves a write in mid-send, and returns its ID and the gate that holds its reply."""
    gate = origin.gate()
    origin.will(gate)
    client.proxy.run("offline")
    write = client.queue("SetNote", id="first")
    client.proxy.run("online")
    origin.wait_for(1)
    return write, gate


def test_reads_do_not_wait_for_the_queue(client, origin):
    start_playback(client, origin)
    assert client.call("GetNote", id="other").source == "origin"


@pytest.mark.serve("--patience", "200ms", annotations={"SetLabel": ""})
def test_a_write_that_cannot_be_queued_is_refused_rather_than_overtake(proxy, client, origin):
    _, gate = start_playback(client, origin)
    assert client.call("SetLabel", id="second").is_proxy_fault
    gate.open()
    assert proxy.flush() == {}
    assert origin.seen() == ["first"]


@pytest.mark.serve(annotations={"SetLabel": ""})
def test_it_goes_through_if_the_queue_empties_in_time(client, origin, background):
    _, gate = start_playback(client, origin)
    second = background(client.call, "SetLabel", id="second")
    with pytest.raises(concurrent.futures.TimeoutError):
        second.result(0.3)
    assert origin.seen() == ["first"]
    gate.open()
    assert second.result().answer == ("origin", "answer 2")


def test_a_crash_in_mid_send_leaves_the_write_in_doubt(proxy, client, origin):
    write, _ = start_playback(client, origin)
    proxy.kill()
    proxy.start()
    assert proxy.flush() == {write: "in-doubt"}
    assert origin.seen() == ["first"]


@pytest.mark.serve(annotations={"SetNote": 'sd:type="set" sd:idempotent="true"'})
def test_unless_it_is_idempotent(proxy, client, origin):
    start_playback(client, origin)
    proxy.kill()
    proxy.start()
    proxy.wait_for_queue({})
    assert origin.seen() == ["first", "first"]


def test_stopping_in_mid_send_sends_no_second_copy(proxy, client, origin):
    write, _ = start_playback(client, origin)
    proxy.restart()
    assert proxy.flush() == {write: "in-doubt"}
    assert origin.seen() == ["first"]


def test_a_write_in_mid_send_cannot_be_dropped_or_retried(proxy, client, origin):
    write, gate = start_playback(client, origin)
    for command in ["drop", "retry"]:
        assert proxy.run("queue", command, write, expect=1).stderr
    gate.open()
    assert proxy.flush() == {}
    assert origin.seen() == ["first"]


def test_a_delivered_write_stays_delivered_and_its_id_is_not_reused(proxy, client, origin):
    write, gate = start_playback(client, origin)
    gate.open()
    assert proxy.flush() == {}
    proxy.kill()
    proxy.start()
    assert proxy.flush() == {} and origin.seen() == ["first"]
    origin.stop()
    assert int(client.queue("SetNote", id="second")) > int(write)


def test_a_write_that_cannot_be_stored_gets_a_fault(proxy, client, origin):
    origin.stop()
    kept = client.queue("SetNote", id="small")
    proxy.limit_file_size(64 << 10)
    reply = client.call("SetNote", id="large", text="x" * (128 << 10))
    assert reply.is_proxy_fault and reply.header("Soapdish-Queued") is None
    assert proxy.queue() == {kept: "pending"}


def test_a_damaged_write_is_kept_and_reported_but_not_sent(proxy, client, origin, new_origin):
    other = new_origin()
    origin.stop()
    other.stop()
    damaged = client.queue("SetNote", id="soon-damaged")
    Client(proxy, other).queue("SetNote", id="intact")
    proxy.stop()
    [file] = [file for file in (proxy.state / "queue").iterdir()
              if file.is_file() and b"soon-damaged" in file.read_bytes()]
    file.write_bytes(file.read_bytes().replace(b"soon-damaged", b"soon-dameged"))

    origin.start()
    other.start()
    proxy.start()
    assert proxy.flush() == {damaged: "failed"}
    assert "damaged" in proxy.report("queue", "list")[0]["reason"]
    assert (origin.seen(), other.seen()) == ([], ["intact"])


def test_damage_is_reported_though_another_saw_it_before_playback(proxy, client, origin):
    origin.stop()
    client.queue("SetNote", id="first")
    damaged = client.queue("SetNote", id="second")
    max((proxy.state / "queue").iterdir()).write_bytes(b"junk")
    client.queue("SetNote", id="third")
    assert "damaged" in proxy.run("queue", "show", damaged, expect=1).stderr
    origin.start()
    assert proxy.flush() == {damaged: "failed"} and origin.seen() == ["first", "third"]
    assert "damaged" in proxy.wait_for_log(f"write {damaged} .SetNote. is failed")


@pytest.mark.serve("--max-entries", 1)
def test_cache_limits_and_purges_leave_the_queue_alone(proxy, client, origin):
    origin.stop()
    writes = [client.queue("SetNote", id=n) for n in range(3)]
    proxy.run("cache", "purge")
    assert list(proxy.queue()) == writes


def leave_a_write_in_doubt(proxy, client, origin):
    origin.stop()
    write = client.queue("ReplaceNote", id=7)
    origin.will(HANG_UP)
    origin.start()
    assert proxy.flush() == {write: "in-doubt"}
    return write


def test_a_write_that_may_change_any_record_waits_for_all(proxy, client, origin):
    first = leave_a_write_in_doubt(proxy, client, origin)
    assert client.call("SetNote", text="a new one").source == "origin"
    assert client.post_soap("<ill-formed", "ReplaceNote").is_proxy_fault
    second = client.queue("DeleteNote")
    proxy.restart()
    assert proxy.flush() == {first: "in-doubt", second: "pending"}
    proxy.run("queue", "drop", first)
    assert proxy.flush() == {} and len(origin.requests) == 3


@pytest.mark.serve("--patience", "200ms",
                   annotations={"Finish": 'sd:type="undefined" sd:invalidates="GetNote"'})
def test_so_does_an_operation_that_is_only_said_to_outdate_reads(proxy, client, origin):
    first = leave_a_write_in_doubt(proxy, client, origin)
    assert client.call("Finish", id=7).is_proxy_fault
    proxy.run("queue", "drop", first)
    assert client.call("Finish", id=7).source == "origin" and len(origin.requests) == 2


def test_delivered_writes_are_kept_within_a_size(proxy, client, origin):
    origin.stop()
    queued = [client.queue("SetNote", id=number, trace="x" * (9 << 20)) for number in range(8)]
    origin.always(response(202))
    origin.start()
    assert proxy.flush() == {}
    assert sum(file.stat().st_size for file in (proxy.state / "queue").iterdir()) < 64 << 20
    assert proxy.report("queue", "show", queued[-1])["state"] == "delivered"
