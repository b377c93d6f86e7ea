"""When the machine misbehaves, the proxy says so, loses no write, and keeps relaying."""

import contextlib
import os
import resource
import shutil
import socket
import subprocess
from pathlib import Path

import pytest

from harness.client import Client
from harness.features import needs
from harness.namespaces import in_namespaces, run
from harness.proxy import soapdish
from harness.soap import UNANNOTATED
from harness.waiting import wait_until
from harness.wire import response

DAY = 86400


def queue_writes(proxy, origin, *ids):
    """Leaves the origin stopped."""
    origin.stop()
    return [Client(proxy, origin).queue("SetNote", id=id) for id in ids]


def check_relaying(proxy, origin):
    client = Client(proxy, origin)
    assert client.get().source == "origin"
    assert client.call("ListNotes", path="/other").source == "origin"
    assert client.call("SetNote", path="/other", id="live").source == "origin"


def arrived(origin):
    return [id for id in origin.seen() if id and id != "live"]


def check_refused(reply, cause):
    assert reply.is_proxy_fault and "neither sent nor queued" in reply.fault, reply
    assert cause in reply.fault


@pytest.fixture
def sabotage(tmp_path):
    """The directory whose files tell saboteur.c what to do."""
    return tmp_path


@pytest.fixture
def victim(new_proxy, sabotage):
    """A running proxy with saboteur.c in it."""
    library = sabotage / "saboteur.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library,
                    Path(__file__).with_name("saboteur.c")], check=True)
    proxy = new_proxy(annotations={"GetNote": 'sd:type="query" sd:lifetime="3600"'})
    proxy.env = {"LD_PRELOAD": str(library), "SABOTAGE": str(sabotage),
                 "ASAN_OPTIONS": "verify_asan_link_order=0"}
    proxy.start()
    return proxy


# The disk

def mount_small_disk(proxy):
    proxy.state.mkdir()
    run(f"mount -t tmpfs -o size=1m none {proxy.state}")


def fill(proxy):
    with pytest.raises(OSError):
        (proxy.state / "filler").write_bytes(bytes(2 << 20))


@in_namespaces
def test_a_disk_that_fills(new_proxy, origin, tmp_path):
    proxy = new_proxy()
    mount_small_disk(proxy)
    proxy.start()
    queue_writes(proxy, origin, 1, 2)
    fill(proxy)
    check_refused(Client(proxy, origin).call("SetNote", id=3), "No space left")
    origin.start()
    check_relaying(proxy, origin)
    assert proxy.flush() == {} and arrived(origin) == ["1", "2"]
    (proxy.state / "filler").unlink()
    queue_writes(proxy, origin, 4)


@in_namespaces
def test_a_first_start_on_a_full_disk(new_proxy, origin, tmp_path):
    proxy = new_proxy()
    mount_small_disk(proxy)
    fill(proxy)
    proxy.env = {"ASAN_OPTIONS": "detect_leaks=0"}  # LMDB is left in the middle of opening
    proxy.start()
    proxy.wait_for_log("No space left")
    check_relaying(proxy, origin)


@in_namespaces
def test_the_queue_drains_after_a_restart_on_a_full_disk(new_proxy, origin, tmp_path):
    proxy = new_proxy()
    mount_small_disk(proxy)
    proxy.start()
    queue_writes(proxy, origin, 1, 2, 3)
    proxy.stop()
    fill(proxy)
    origin.start()
    proxy.start()
    assert proxy.flush() == {} and origin.seen() == ["1", "2", "3"]


@in_namespaces
def test_a_read_only_state_directory(new_proxy, origin, tmp_path):
    proxy = new_proxy()
    mount_small_disk(proxy)
    proxy.start()
    [waiting] = queue_writes(proxy, origin, 1)
    proxy.stop()
    run(f"mount -o remount,ro {proxy.state}")
    origin.start()
    proxy.start()
    proxy.wait_for_log("Read-only file system.*no write can be queued")
    assert "in use" in soapdish(*proxy.serve_command(), expect=1).stderr
    assert "Read-only file system" in proxy.run("status", expect=1).stderr
    check_relaying(proxy, origin)
    check_refused(Client(proxy, origin).call("SetNote", id=2), "reading only")
    assert proxy.queue() == {waiting: "pending"} and not arrived(origin)
    proxy.stop()
    run(f"mount -o remount,rw {proxy.state}")
    proxy.start()
    assert proxy.flush() == {} and arrived(origin) == ["1"]


@in_namespaces
def test_a_read_only_directory_with_nothing_in_it(new_proxy, origin, tmp_path):
    proxy = new_proxy()
    mount_small_disk(proxy)
    run(f"mount -o remount,ro {proxy.state}")
    proxy.start("--intercept", "secure")
    proxy.wait_for_log("HTTPS cannot be intercepted.*Read-only file system")
    check_relaying(proxy, origin)
    origin.stop()
    client = Client(proxy, origin)
    check_refused(client.call("SetNote", id=1), "reading only")
    assert client.call("ListNotes").is_proxy_fault


def test_syncs_that_fail(victim, origin, sabotage):
    [waiting] = queue_writes(victim, origin, 1)
    (sabotage / "sync").touch()
    check_refused(Client(victim, origin).call("SetNote", id=2), "Input/output error")
    origin.start()
    check_relaying(victim, origin)
    assert victim.flush() == {waiting: "pending"} and not arrived(origin)
    assert "Input/output error" in victim.report("queue", "list")[0]["reason"]
    (sabotage / "sync").unlink()
    victim.restart()
    assert victim.flush() == {} and arrived(origin) == ["1"]


@pytest.mark.parametrize("destroy", [
    shutil.rmtree, lambda cache: os.truncate(cache / "data.mdb", 0),
    lambda cache: (cache / "data.mdb").write_bytes(b"\xff" * (1 << 20))],
    ids=["removed", "emptied", "overwritten"])
def test_a_cache_that_is_destroyed_under_a_running_proxy(new_proxy, origin, destroy):
    proxy = new_proxy()
    proxy.env = {"ASAN_OPTIONS": "detect_leaks=0"}  # the old database is given up as it is
    proxy.start()
    client = Client(proxy, origin)
    client.call("GetNote", id=9)
    queue_writes(proxy, origin, 1)
    destroy(proxy.state / "cache")
    reply = client.call("GetNote", id=9)
    assert reply.is_proxy_fault or reply.answer == ("stale", "answer 1")
    origin.start()
    check_relaying(proxy, origin)
    assert proxy.flush() == {} and arrived(origin) == ["9", "1"]
    origin.stop()
    assert client.call("ListNotes", path="/other").is_proxy_fault  # the live write outdated it
    origin.start()
    client.call("GetNote", id=8)
    proxy.run("offline")
    assert client.call("GetNote", id=8).source == "stale"
    proxy.restart()
    check_relaying(proxy, origin)


# The clock

def set_clock(sabotage, seconds):
    (sabotage / "next").symlink_to(str(seconds))
    (sabotage / "next").rename(sabotage / "clock")


def test_a_clock_that_jumps(victim, origin, sabotage):
    client = Client(victim, origin)
    client.call("GetNote", path="/other")
    ids = queue_writes(victim, origin, 1)
    for number, seconds in [(2, 400 * DAY), (3, -400 * DAY)]:
        set_clock(sabotage, seconds)
        ids += queue_writes(victim, origin, number)
        assert client.call("GetNote", path="/other").source != "cache"
    victim.wait_for_log("the clock has jumped .* back")
    victim.restart()
    assert list(victim.queue()) == ids
    origin.start()
    check_relaying(victim, origin)
    victim.wait_for_queue({})
    assert arrived(origin) == ["1", "2", "3"]


# The network

@needs("TCP_INFO")
@in_namespaces
def test_a_network_that_goes_under_a_kept_alive_connection(new_proxy, new_origin, tmp_path):
    run("ip address add 192.0.2.1/32 dev lo")
    run("ip route add local 192.0.2.9 dev lo src 192.0.2.1")
    proxy = new_proxy()
    proxy.start("--threads", 1, "--patience", "200ms", "--connect-timeout", "500ms")
    client = Client(proxy, new_origin(host="192.0.2.9"))
    client.call("GetNote", id=1)

    run("ip route del local 192.0.2.9 dev lo")
    run("ip route add 192.0.2.9 dev lo")  # where packets go unanswered
    assert "outcome is unknown" in client.call("CreateThing", namespace=UNANNOTATED).fault
    assert client.call("GetNote", id=1).source == "stale"
    assert not proxy.reachable(client.origin)


# Descriptors and peers

def test_descriptors_that_run_out(proxy, client, origin):
    queue_writes(proxy, origin, 1)
    _, most = resource.prlimit(proxy.process.pid, resource.RLIMIT_NOFILE)
    used = len(os.listdir(f"/proc/{proxy.process.pid}/fd"))
    with client.connect() as early, contextlib.ExitStack() as crowd:
        client.get(on=early)
        resource.prlimit(proxy.process.pid, resource.RLIMIT_NOFILE, (used + 20, most))
        for _ in range(40):
            crowd.enter_context(client.connect())
        proxy.wait_for_log("cannot accept connections for now: Too many open files")
        reply = client.call("SetNote", id=2, on=early)
        queued = ["2"] if reply.source == "fabricated" else []  # a closing one may have made room
        assert queued or "Too many open files" in reply.fault
    origin.start()
    wait_until(lambda: client.get().source == "origin", "there are descriptors again")
    resource.prlimit(proxy.process.pid, resource.RLIMIT_NOFILE, (most, most))
    check_relaying(proxy, origin)
    assert proxy.flush() == {} and arrived(origin) == ["1", *queued]


def test_slow_clients_hold_up_nobody_and_are_served_in_the_end(proxy, client, origin):
    with contextlib.ExitStack() as stack:
        messages = [client.call_bytes("SetNote", id=id) for id in range(20)]
        slow = [stack.enter_context(client.connect()) for _ in messages]
        for number, (connection, message) in enumerate(zip(slow, messages)):
            connection.send(message[:1 + 13 * number])
        check_relaying(proxy, origin)
        origin.stop()
        for number, (connection, message) in enumerate(zip(slow, messages)):
            connection.send(message[1 + 13 * number:])
            assert connection.read_response().source == "fabricated"
    origin.start()
    assert proxy.flush() == {} and arrived(origin) == [str(id) for id in range(20)]


def test_peers_that_close_their_sending_side(proxy, client, origin):
    def answer_and_half_close(request):
        request.connection.send(response(200, "last words"))
        request.connection.socket.shutdown(socket.SHUT_WR)
        return b""
    origin.will(answer_and_half_close)
    assert client.get().body == b"last words"
    check_relaying(proxy, origin)

    origin.stop()
    with client.connect() as connection:
        connection.send(client.call_bytes("SetNote", id=1))
        connection.socket.shutdown(socket.SHUT_WR)
        assert connection.read_response().source == "fabricated"
    origin.start()
    assert proxy.flush() == {} and arrived(origin) == ["1"]
