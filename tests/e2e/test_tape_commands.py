"""`record` and `replay` around a child command, real clients among them."""

import os
import re
import signal
import socket
import subprocess
import sys

import pytest

from harness.client import Client
from harness.proxy import SOAPDISH, environment, soapdish
from harness.soap import addressing, envelope, notes_wsdl, soap_response
from harness.tape import JAVA_FETCH, MISSED, replayed, summary
from harness.waiting import TIME_LIMIT
from harness.wire import response

each_mode = pytest.mark.parametrize("mode", ["record", "replay"])


@pytest.fixture
def recorded(tape):
    with tape.record() as client:
        client.get("/known")
    return tape


def curl(url):
    return f"curl --silent --max-time {TIME_LIMIT} {url}"


def test_curl(tape, origin):
    for mode in ["record", "replay"]:
        done = tape.run(mode, "--", *curl(origin.url + "/a").split())
        assert done.stdout == "answer 1"
    assert summary(done.stderr) == (1, 0, 0)


def test_a_client_with_no_proxy_setting(tape, origin):
    for mode in ["record", "replay"]:
        done = tape.run(mode, "--upstream", origin.url, "--",
                        "sh", "-c", curl("--noproxy '*' $SOAPDISH_URL/a"))
        assert done.stdout == "answer 1"


def test_a_client_that_sends_the_proxy_url_through_the_proxy(tape, origin):
    for mode in ["record", "replay"]:
        done = tape.run(mode, "--upstream", origin.url, "--", "sh", "-c", curl("$SOAPDISH_URL/a"))
        assert done.stdout == "answer 1"


def test_a_child_can_reset_with_its_proxy_setting_on(tape, origin):
    read = curl(origin.url)
    script = f"{read}; {curl('-f -o /dev/null -X POST $SOAPDISH_URL/_soapdish/reset')} && {read}"
    assert tape.run("record", "--", "sh", "-c", script).stdout == "answer 1answer 2"
    assert tape.run("replay", "--", "sh", "-c", script).stdout == "answer 1answer 1"


ZEEP = """
import sys, zeep, zeep.wsa, zeep.wsse
client = zeep.Client(sys.argv[1], plugins=[zeep.wsa.WsAddressingPlugin()],
                     wsse=zeep.wsse.UsernameToken("user", sys.argv[2], use_digest=True))
for operation in ["GetNote", "SetNote", "GetNote"]:
    print(client.service[operation](id="1").result)
"""


@pytest.mark.parametrize("upstream", [False, True], ids=["proxy", "upstream"])
def test_zeep_with_addressing_and_a_password_digest(tape, origin, upstream):
    def serve(request):
        if request.method == "GET":
            wsdl = notes_wsdl().replace("http://127.0.0.1", origin.url)
            return response(200, wsdl, {"Content-Type": "text/xml"})
        relates = addressing("RelatesTo", request.find("MessageID"))
        return soap_response(envelope(request.header("SOAPAction").strip('"') + "Response",
                                      header=relates, id=1, result=(request.number - 1) % 4))

    def run(mode, password):
        options = ["--upstream", origin.url] if upstream else []
        base = "$SOAPDISH_URL" if upstream else origin.url
        script = f'{"unset http_proxy HTTP_PROXY;" * upstream} exec "$0" -c "$1" {base}/?wsdl "$2"'
        return tape.run(mode, *options, "--", "sh", "-c", script, sys.executable, ZEEP, password)

    origin.always(serve)
    assert run("record", "real").stdout == "1\n2\n3\n"
    first = tape.text
    assert origin.requests[1].find("Password") not in first
    run("record", "real")
    assert tape.text == first
    origin.stop()
    assert run("replay", "dummy").stdout == "1\n2\n3\n"


PHP = """
$proxy = parse_url(getenv('http_proxy'));
$client = new SoapClient($argv[1], ['proxy_host' => $proxy['host'], 'proxy_port' => $proxy['port'],
                                    'cache_wsdl' => WSDL_CACHE_NONE]);
$booking = ['id' => 'B-1', 'customer' => 'customer-1', 'car' => 'coupé', 'days' => 3];
try {
    $client->GetBooking(['id' => 'B-1']);
} catch (SoapFault $fault) {
    echo $fault->getMessage(), "\\n";
}
$client->SetBooking(['booking' => $booking]);
echo $client->GetBooking(['id' => 'B-1'])->GetBookingResult->car;
"""


def test_php_against_spyne(tape, rental):
    rental.start()
    for mode in ["record", "replay"]:
        done = tape.run(mode, "--", "php", "-r", PHP, rental.wsdl)
        assert done.stdout == "There is no booking B-1.\ncoupé"
        rental.stop()
    assert summary(done.stderr) == (4, 0, 0)


def test_java_needs_no_setting_even_for_loopback(recorded, origin):
    done = recorded.run("replay", "--", *JAVA_FETCH, origin.url + "/known")
    assert done.stdout == "answer 1"


@each_mode
def test_the_environment_of_the_child(recorded, mode):
    ours = environment(no_proxy="127.0.0.1", NO_PROXY="*", http_proxy="http://127.0.0.1:9",
                       JAVA_TOOL_OPTIONS="-Xss2m", KEPT="yes")
    done = subprocess.run([SOAPDISH, mode, recorded.directory, "--", "env", "-0"], env=ours,
                          text=True, capture_output=True, timeout=TIME_LIMIT, check=True)
    child = dict(entry.split("=", 1) for entry in done.stdout.split("\0") if entry)
    host, port = re.search(r"listening on (\S+):(\d+)", done.stderr).groups()
    for name in ["http_proxy", "HTTP_PROXY", "https_proxy", "HTTPS_PROXY", "SOAPDISH_URL"]:
        assert child[name] == f"http://{host}:{port}"
    assert not {"no_proxy", "NO_PROXY"} & child.keys()
    assert {"-Xss2m", f"-Dhttp.proxyPort={port}"} < set(child["JAVA_TOOL_OPTIONS"].split())
    assert (child["NODE_USE_ENV_PROXY"], child["KEPT"]) == ("1", "yes")


def test_the_child_has_the_standard_streams_and_its_own_arguments(recorded):
    done = subprocess.run(
        [SOAPDISH, "replay", recorded.directory, "--", "sh", "-c", 'cat; printf "[%s]" "$@" >&2',
         "sh", "--help", "a b", "", "--"],
        input="typed", text=True, capture_output=True, timeout=TIME_LIMIT, check=True)
    assert done.stdout == "typed"
    assert "[--help][a b][][--]" in done.stderr


def test_the_child_inherits_none_of_our_descriptors(tape):
    listed = tape.run("record", "--", "ls", "/proc/self/fd").stdout
    assert listed.split() == ["0", "1", "2", "3"]  # the last is that of the listing


def test_the_child_has_the_signal_settings_that_it_would_have_alone(tape):
    def standard_signals(text):
        return [int(mask, 16) % 2**31 for mask in text.split()[1::2]]

    probe = ["grep", "-E", "^Sig(Blk|Ign)", "/proc/self/status"]
    assert (standard_signals(tape.run("record", "--", *probe).stdout)
            == standard_signals(subprocess.check_output(probe, text=True)))


@pytest.mark.parametrize("mode, path, ending, status", [
    ("record", "/new", "exit 0", 0), ("record", "/new", "exit 7", 7),
    ("replay", "/known", "exit 0", 0), ("replay", "/known", "exit 7", 7),
    ("replay", "/new", "exit 0", MISSED), ("replay", "/new", "exit 7", 7),
    ("replay", "/known", "kill -KILL $$", 128 + signal.SIGKILL)])
def test_the_exit_status(recorded, origin, mode, path, ending, status):
    recorded.run(mode, "--", "sh", "-c", f"{curl(origin.url + path)}; {ending}", expect=status)


def test_unused_recordings_are_no_failure(recorded):
    assert summary(recorded.run("replay", "--", "true").stderr) == (0, 0, 1)


@each_mode
def test_a_command_that_cannot_start(recorded, mode):
    before = recorded.files
    assert "no-such-program" in recorded.run(mode, "--", "no-such-program", expect=127).stderr
    assert recorded.files == before


@each_mode
def test_bad_usage(tape, mode):
    for arguments in [[], ["--", "true"], [tape.directory, "true"],
                      [tape.directory, "--no-such-option", "--", "true"]]:
        assert soapdish(mode, *arguments, expect=2).stderr
    assert not tape.directory.exists()


def test_an_empty_command_is_bad_usage_not_a_run_without_end(tape):
    assert tape.run("replay", "--", expect=2).stderr


@each_mode
def test_help(mode):
    assert "--redact-pattern" in soapdish(mode, "--help").stdout


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP],
                         ids=lambda how: how.name)
def test_a_signal_goes_to_the_child_which_can_still_call_as_it_cleans_up(recorded, origin, how):
    script = (f"trap '{curl(origin.url + '/known')}; exit 9' TERM INT HUP; echo ready; "
              "while read -r _; do :; done")
    with subprocess.Popen([SOAPDISH, "replay", recorded.directory, "--", "sh", "-c", script],
                          env=environment(), text=True, stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == "ready\n"
        process.send_signal(how)
        assert process.wait(TIME_LIMIT) == 9
        assert process.stdout.read() == "answer 1"
        assert summary(process.stderr.read()) == (1, 0, 0)


def test_without_a_command_an_interrupt_ends_the_run(recorded):
    with recorded.replay() as client:
        client.get("/new")
        recorded.deck.stop(signal.SIGINT, expect=MISSED)
    assert summary(recorded.log) == (0, 1, 1)


def test_a_stalled_exchange_does_not_hold_up_the_exit(tape, origin):
    origin.will(origin.gate())
    with tape.record() as client, client.connect() as connection:
        connection.send(client.head("GET", "/stalled"))
        origin.wait_for(1)
        client.get("/prompt")
        tape.deck.stop()
    assert len(tape.names) == 1
    assert "/stalled" in tape.log


def test_a_port_in_use_is_an_error(recorded):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        done = recorded.run("replay", "--listen", address, "--", "echo", "ran", expect=1)
    assert address in done.stderr and done.stdout == ""


def test_several_run_at_once_but_one_recorder_to_a_tape(recorded, new_tape, origin):
    other = new_tape()
    with other.record() as recording:
        recording.get("/other")
        assert str(other.directory) in other.run("record", "--", "true", expect=1).stderr
        with recorded.replay() as replaying:
            nested = recorded.run("replay", "--", SOAPDISH, "replay", recorded.directory, "--",
                                  *curl(origin.url + "/known").split())
            assert nested.stdout.encode() == replayed(replaying.get("/known")).body
    assert len(other.names) == 1


def test_nothing_is_left_in_the_home_or_temporary_directory(tape, origin, tmp_path, monkeypatch):
    (tmp_path / "home").mkdir()
    for name in ["HOME", "TMPDIR", "XDG_STATE_HOME", "XDG_CONFIG_HOME"]:
        monkeypatch.setenv(name, str(tmp_path / "home"))
    for mode in ["record", "replay"]:
        tape.run(mode, "--", *curl(origin.url).split())
    assert os.listdir(tmp_path / "home") == []


def test_the_cache_and_queue_of_the_user_are_left_alone(tape, origin, new_proxy, tmp_path):
    def contents():
        return {path: path.read_bytes() for path in proxy.state.rglob("*") if path.is_file()}

    proxy = new_proxy()
    proxy.state = proxy.defaults["--state"] = tmp_path / "XDG_STATE_HOME/soapdish"
    proxy.start()
    client = Client(proxy, origin)
    client.call("GetNote", id=1)
    origin.stop()
    client.queue("SetNote", id=2)
    proxy.stop()
    before = contents()

    origin.start()
    with tape.record() as client:
        client.call("GetNote", id=3)
    with tape.replay(expect=MISSED) as client:
        assert client.call("GetNote", id=1).is_proxy_fault
    assert origin.seen() == ["1", "3"]
    assert contents() == before
