"""The command that is run for a write that needs a person."""

import pytest

from harness.client import Client
from harness.origin import HANG_UP, numbered_answer
from harness.soap import fault
from harness.waiting import wait_until
from harness.wire import response

NAMES = ["ID", "STATE", "OPERATION", "URL", "REASON"]


class Watched:
    def __init__(self, proxy, origin, file):
        self.proxy, self.origin, self.file = proxy, origin, file
        values = " ".join(f'"$SOAPDISH_WRITE_{name}"' for name in NAMES)
        file.touch()
        proxy.env["NOTICES"] = str(file)
        proxy.start("--on-failure", f"printf '%s|%s|%s|%s|%s\\0' {values} >>\"$NOTICES\"")

    def play(self, action, **call):
        """Queues a write, and has the origin do `action` with it."""
        self.proxy.run("offline")
        write = Client(self.proxy, self.origin).queue("SetNote", **call)
        self.origin.will(action)
        self.proxy.run("online")
        return write

    def notices(self, count):
        wait_until(lambda: self.file.read_text().count("\0") >= count, f"{count} notices")
        return [line.split("|", 4) for line in self.file.read_text().split("\0")[:-1]]


@pytest.fixture
def watched(new_proxy, origin, tmp_path):
    return Watched(new_proxy(), origin, tmp_path / "notices")


@pytest.mark.parametrize("action, state", [
    (fault(), "failed"), (HANG_UP, "in-doubt"), (response(401), "needs-auth")])
def test_it_is_told_of_trouble_and_not_of_success(watched, origin, action, state):
    watched.play(numbered_answer, id=1)
    watched.proxy.wait_for_queue({})
    write = watched.play(action, id=2, path="/notes?password=hunter2")
    [[*details, reason]] = watched.notices(1)
    assert details == [write, state, "SetNote", origin.url + "/notes?password=***"]
    assert reason == watched.proxy.report("queue", "show", write)["reason"]


def test_the_servers_words_stay_text(watched, tmp_path):
    words = f"\"'; touch {tmp_path}/a; $(touch {tmp_path}/b) `touch {tmp_path}/c`"
    watched.play(fault(words), id=1)
    assert watched.notices(1)[0][4].endswith(words)
    assert not list(tmp_path.glob("[abc]"))


def test_a_secret_that_the_server_quotes_is_masked(watched):
    write = watched.play(fault("wrong password hunter2"), id=1)
    reason = watched.notices(1)[0][4]
    assert "hunter2" not in reason
    assert reason == watched.proxy.report("queue", "show", write)["reason"]


def test_a_write_left_in_doubt_by_a_crash_is_told_of_at_the_next_start(watched, origin):
    write = watched.play(origin.gate(), id=1)
    origin.wait_for(1)
    watched.proxy.kill()
    watched.proxy.start()
    assert watched.notices(1)[0][:2] == [write, "in-doubt"]


def test_so_is_one_that_is_found_damaged(watched, origin):
    watched.proxy.run("offline")
    write = Client(watched.proxy, origin).queue("SetNote", id=1)
    [file] = watched.proxy.state.glob("queue/*")
    file.write_bytes(file.read_bytes()[:-1])
    watched.proxy.run("online")
    assert watched.notices(1)[0][:2] == [write, "failed"]


@pytest.mark.serve("--on-failure", "echo oops $(ls /proc/self/fd) >&2; exit 7")
def test_a_failing_command_is_logged_and_has_none_of_our_descriptors(proxy, client, origin):
    origin.stop()
    client.queue("SetNote", id=1)
    origin.will(fault())
    origin.start()
    proxy.wait_for_log("--on-failure command for write 1: .*status 7: oops 0 1 2 3$")


@pytest.mark.serve("--on-failure", "sleep 600")
def test_a_command_that_hangs_holds_up_neither_playback_nor_stopping(proxy, client, origin):
    origin.stop()
    failing = client.queue("SetNote", id=1)
    client.queue("SetNote", id=2)
    origin.will(fault())
    origin.start()
    assert proxy.flush() == {failing: "failed"}
    proxy.stop()
    assert "took too long" in "".join(proxy.log)
