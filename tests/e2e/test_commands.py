"""The command line: help, mistakes, and reports."""

import json
import re
import subprocess

import pytest

from harness.proxy import SOAPDISH, environment, soapdish
from harness.soap import UNANNOTATED, envelope, fault, notes_wsdl, security, username_token
from harness.waiting import TIME_LIMIT
from harness.wire import head


def test_help_and_version():
    usage = soapdish("--help").stdout
    for command in ["serve", "status", "offline", "online", "queue", "cache", "explain"]:
        assert command in usage
    assert "--unannotated" in soapdish("serve", "--help").stdout
    assert re.match(r"soapdish \d+\.\d+", soapdish("--version").stdout)


@pytest.mark.parametrize("command, culprit", [
    ("frobnicate", "frobnicate"),
    ("frobnicate --help", "frobnicate"),
    ("help queue frobnicate", "frobnicate"),
    ("serve --frobnicate", "--frobnicate"),
    ("serve --patience", "--patience"),
    ("serve --patience soon", "soon"),
    ("serve --max-size big", "big"),
    ("serve --max-entries -1", "-1"),
    ("serve --threads many", "many"),
    ("serve --unannotated some", "some"),
    ("serve --listen 127.0.0.1:99999", "99999"),
    ("serve --upstream ftp://127.0.0.1", "--upstream"),
    ("queue frobnicate", "frobnicate"),
    ("queue show", "show"),
    ("explain", "explain")])
def test_bad_usage_names_the_culprit(command, culprit):
    done = soapdish(*command.split(), expect=2)
    assert culprit in done.stderr and done.stdout == ""


def test_no_command_is_bad_usage():
    assert "serve" in soapdish(expect=2).stderr
    assert "queue list" in soapdish("queue", expect=2).stderr
    assert "queue list" in soapdish("queue", "--help").stdout


def test_output_that_cannot_be_written_is_a_failure(proxy, client, origin):
    origin.stop()
    write = client.queue("SetNote", id=1, text="longer than a buffer of stdio " * 1000)
    for command in [["--version"], ["--help"], ["status", "--state", proxy.state],
                    ["queue", "show", write, "--json", "--state", proxy.state]]:
        with open("/dev/full", "w") as full:
            done = subprocess.run([SOAPDISH, *command], env=environment(), text=True, stdout=full,
                                  stderr=subprocess.PIPE, timeout=TIME_LIMIT)
        assert done.returncode == 1 and "cannot write the output" in done.stderr, command


def test_annotating_in_place_never_leaves_half_a_file(tmp_path):
    file, link = tmp_path / "notes.wsdl", tmp_path / "link.wsdl"
    original = re.sub(r' sd:\w+="[^"]*"', "", notes_wsdl({}))
    file.write_text(original)
    file.chmod(0o640)
    link.symlink_to(file)
    with_no_room = ["sh", "-c", 'trap "" XFSZ; ulimit -f 1; exec "$@"', "sh"]
    done = subprocess.run([*with_no_room, SOAPDISH, "annotate", file, "-o", link], text=True,
                          capture_output=True, timeout=TIME_LIMIT)
    assert done.returncode == 1 and "cannot write" in done.stderr
    assert file.read_text() == original

    soapdish("annotate", file, "-o", link)
    assert 'sd:type="query"' in file.read_text()
    assert link.is_symlink() and file.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("command", ["status", "offline", "online", "queue flush", "cache list"])
def test_a_command_that_needs_the_proxy_says_that_it_is_not_running(proxy, command):
    proxy.kill()
    assert str(proxy.state) in proxy.run(*command.split(), expect=1).stderr


def test_status(proxy, client, origin):
    client.call("GetNote", id=1)
    origin.stop()
    client.queue("SetNote", id=2)
    status = proxy.report("status")
    assert (status["listen"], status["forced_offline"]) == (proxy.authority, False)
    [reported] = status["origins"]
    assert (reported["origin"], reported["reachable"]) == (origin.url, False)
    assert reported["reason"]
    assert {state: count for state, count in status["queue"].items() if count} == {"pending": 1}
    assert status["cache"]["entries"] == 1 and status["cache"]["bytes"] > 0
    text = proxy.run("status").stdout
    assert proxy.authority in text and origin.authority in text


@pytest.mark.parametrize("running", [True, False], ids=["running", "stopped"])
def test_queue_list_and_show(proxy, client, origin, running):
    origin.stop()
    write = client.queue("SetNote", id=1, text="the note", headers={"X-Trace": "trace-1"})
    origin.will(fault("the server's words"))
    origin.start()
    proxy.flush()
    if not running:
        proxy.stop()

    [listed] = proxy.report("queue", "list")
    assert (listed["id"], listed["state"]) == (write, "failed")
    assert (listed["operation"], listed["url"]) == ("SetNote", origin.url + "/notes")
    shown = proxy.report("queue", "show", write)
    assert "the note" in shown["request"]["body"] and "trace-1" in str(shown["request"]["headers"])
    assert "the server's words" in shown["reply"]["body"]
    assert re.search(rf"{write}\b.*failed.*SetNote", proxy.run("queue", "list").stdout)
    assert "the note" in proxy.run("queue", "show", write).stdout


@pytest.mark.parametrize("command", ["show", "retry", "drop"])
def test_an_unknown_write(proxy, command):
    assert "4711" in proxy.run("queue", command, 4711, expect=1).stderr


@pytest.mark.parametrize("key", ["rules", "purge", ""])
def test_what_is_not_a_key_finds_no_entry(proxy, client, key):
    client.call("GetNote", id=1)
    assert f"'{key}'" in proxy.run("cache", "show", key, expect=1).stderr


def test_a_malformed_header_is_refused(proxy, client, origin):
    origin.stop()
    write = client.queue("SetNote", id=1)
    for header in ["no colon", "X-One: 1\r\nX-Two: 2"]:
        refusal = proxy.run("queue", "retry", write, "--header", header, expect=2)
        assert "NAME: VALUE" in refusal.stderr
    origin.start()
    assert proxy.flush() == {}
    assert origin.requests[0].header("X-One") is None


@pytest.fixture
def explain(new_proxy, tmp_path):
    annotations, file = new_proxy().annotations, tmp_path / "request"

    def run(request, *options, **expectations):
        file.write_text(request)
        return soapdish("explain", file, "--annotations", annotations, *options, **expectations)
    return run


def test_explain_gives_operation_type_and_key(explain):
    def report(operation, **contents):
        return json.loads(explain(envelope(operation, **contents), "--json").stdout)

    read = report("GetNote", id=1, trace="a")
    assert (read["operation"], read["type"]) == ("GetNote", "query")
    assert report("GetNote", id=1, trace="b")["key"] == read["key"]
    assert report("GetNote", id=2, trace="a")["key"] != read["key"]
    assert report("removePrice", namespace=UNANNOTATED)["type"] == "delete"


def test_explain_finds_the_key_that_the_proxy_uses(proxy, client, origin, explain):
    client.call("GetNote", id=1, headers={"Authorization": "Bearer secret"})
    request = client.head("POST", "/notes", origin.requests[0].headers_without("Host"))
    explained = explain((request + origin.requests[0].body).decode(), "--json")
    [entry] = proxy.report("cache", "list")
    assert json.loads(explained.stdout)["key"] == entry["key"]


def test_explain_takes_the_endpoint_from_url(explain):
    keys = {json.loads(explain(envelope("GetNote"), "--json", "--url", url).stdout)["key"]
            for url in ["http://127.0.0.1/a", "http://127.0.0.1/b"]}
    assert len(keys) == 2


def test_explain_names_credentials_without_showing_them(explain):
    start = head("POST /notes HTTP/1.1", {"Host": "127.0.0.1", "Authorization": "Bearer SECRET",
                                          "Content-Type": "text/xml"})
    body = envelope("GetNote", id=1, header=security(username_token("user-1", "SECRET")))
    text = explain(start.decode() + body).stdout
    assert "GetNote" in text and "Authorization" in text and "SECRET" not in text


def test_explain_says_what_is_wrong_with_its_input(explain, tmp_path):
    assert "request" in explain("<open>", expect=1).stderr
    assert "absent.xml" in soapdish("explain", tmp_path / "absent.xml", expect=1).stderr
