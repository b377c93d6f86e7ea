"""Starting and stopping."""

import signal
import stat

import pytest

from harness.client import Client
from harness.proxy import soapdish
from harness.wire import head


def test_it_starts_with_no_files_and_keeps_its_state_private(new_proxy, origin, tmp_path):
    proxy = new_proxy()
    proxy.defaults = {"--listen": "127.0.0.1:0"}
    proxy.start()
    assert Client(proxy, origin).get().status == 200
    assert stat.S_IMODE((tmp_path / "XDG_STATE_HOME/soapdish").stat().st_mode) == 0o700
    assert proxy.authority in soapdish("status").stdout


def test_a_port_in_use(new_proxy, origin):
    done = soapdish(*new_proxy().serve_command("--listen", origin.authority), expect=1)
    assert origin.authority in done.stderr and "in use" in done.stderr


def test_a_second_proxy_on_one_state_directory_disturbs_nothing(proxy, client, origin):
    origin.stop()
    write = client.queue("SetNote", id=1)
    assert str(proxy.state) in soapdish(*proxy.serve_command(), expect=1).stderr
    assert proxy.report("status")["listen"] == proxy.authority
    assert proxy.queue() == {write: "pending"}


def test_a_state_directory_that_cannot_be_made(new_proxy, tmp_path):
    (tmp_path / "file").touch()
    done = soapdish(*new_proxy().serve_command("--state", tmp_path / "file/state"), expect=1)
    assert str(tmp_path / "file") in done.stderr


def test_it_can_restart_on_the_same_port_at_once(proxy, client):
    with client.connect() as connection:
        client.get(on=connection)
        proxy.restart("--listen", proxy.authority)
    assert client.get().body == b"answer 2"


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
def test_it_stops_cleanly_with_everything_in_progress(proxy, client, origin, how, background):
    origin.always(origin.gate())
    calls = [background(client.get), background(client.call, "GetNote", id=1),
             background(client.call, "SetNote", id=2)]
    origin.wait_for(3)
    with client.connect() as idle, client.connect() as tunnel, client.connect() as upload:
        tunnel.send(head(f"CONNECT {origin.authority} HTTP/1.1"))
        assert tunnel.read_head().status == 200
        upload.send(client.head("PUT", "/", {"Content-Length": 9, "Expect": "100-continue"}))
        assert upload.read_head().status == 100
        proxy.stop(how)
        assert idle.read_head() is None and tunnel.read_head() is None
    assert all(call.exception() or call.result().source == "proxy" for call in calls)
    assert proxy.queue() == {}
