"""Trouble that takes a network or a disk of the test's own."""

import pytest

from harness.client import Client
from harness.features import needs
from harness.namespaces import in_namespaces, run
from harness.soap import UNANNOTATED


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


@in_namespaces
def test_the_queue_drains_after_a_restart_on_a_full_disk(new_proxy, origin, tmp_path):
    proxy = new_proxy()
    proxy.state.mkdir()
    run(f"mount -t tmpfs -o size=1m none {proxy.state}")
    proxy.start()
    origin.stop()
    for number in range(3):
        Client(proxy, origin).queue("SetNote", id=number)
    proxy.stop()
    with pytest.raises(OSError):
        (proxy.state / "filler").write_bytes(bytes(2 << 20))

    origin.start()
    proxy.start()
    assert proxy.flush() == {}
    assert origin.seen() == ["0", "1", "2"]
