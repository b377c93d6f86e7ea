"""One readable line for each request, and no secret in it or in any report."""

import json
import re

import pytest

from harness.soap import UNANNOTATED, fault, security, username_token


def test_each_request_has_a_line_with_operation_source_and_time(proxy, client, origin):
    client.call("GetNote", id=1)
    origin.stop()
    client.call("GetNote", id=1)
    client.call("SetNote", id=2)
    proxy.stop()
    live, stale = [line for line in proxy.log if "GetNote" in line]
    assert "origin" in live and re.search(r"\d ?ms", live)
    assert "stale" in stale
    assert proxy.wait_for_log("SetNote.*fabricated|fabricated.*SetNote")


def test_delivery_is_logged(proxy, client, origin):
    origin.stop()
    client.queue("SetNote", id=1)
    origin.start()
    assert "SetNote" in proxy.wait_for_log("delivered")


def test_a_hint_names_the_annotation_that_would_have_helped(proxy, client, origin):
    origin.stop()
    client.call("setPrice", namespace=UNANNOTATED)
    assert "setPrice" in proxy.wait_for_log("sd:(type|playback)")


@pytest.mark.serve("--log-level", "warn")
def test_a_quiet_level_leaves_requests_out(proxy, client):
    client.call("GetNote", id=1)
    proxy.stop()
    assert not any("GetNote" in line for line in proxy.log)


def test_a_client_cannot_put_control_characters_in_the_log(proxy, client):
    client.get("/marker\x1b[2J")
    proxy.wait_for_log("/marker")
    proxy.stop()
    assert "\x1b" not in "".join(proxy.log)


@pytest.mark.serve("--log-level", "debug")
def test_no_secret_is_logged_or_reported(proxy, client, origin):
    secrets = {"path": "/notes?api_key=SECRET-1", "password": "SECRET-2",
               "header": security(username_token("user-1", "SECRET-3")),
               "headers": {"Authorization": "Bearer SECRET-4", "Cookie": "sid=SECRET-5",
                           "Proxy-Authorization": "Bearer SECRET-6"}}
    client.call("GetNote", id=1, **secrets)
    origin.stop()
    said = [client.call("GetNote", id=2, **secrets).fault]
    write = client.queue("SetNote", id=3, **secrets)
    origin.will(fault())
    origin.start()
    assert proxy.flush() == {write: "failed"}

    [entry] = proxy.report("cache", "list")
    for command in [["status"], ["queue", "list"], ["queue", "show", write],
                    ["cache", "list"], ["cache", "show", entry["key"]]]:
        said += [proxy.run(*command).stdout, proxy.run(*command, "--json").stdout]
    proxy.stop()
    assert [text for text in said + proxy.log if "SECRET" in text] == []


@pytest.mark.serve("--log-format", "json")
def test_every_line_can_be_json(proxy, client, origin):
    origin.stop()
    write = client.queue("SetNote", id=1, path='/notes/"\xff\\?password=hunter2')
    proxy.stop()
    lines = [json.loads(line) for line in proxy.log]
    assert all(line["time"] and line["level"] and line["message"] for line in lines)
    [line] = [line for line in lines if "method" in line]
    assert line.items() >= {
        "level": "info", "client": "127.0.0.1", "method": "POST", "operation": "SetNote",
        "url": origin.url + '/notes/"?\\?password=***', "status": 200, "source": "fabricated",
        "write": write}.items()
