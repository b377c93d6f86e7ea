"""The token that guards the proxy's own pages, and the API behind the dashboard."""

import json

import pytest

from harness.browser import fetch, token_of, with_token
from harness.soap import fault
from harness.wire import response

OPEN = ["health", "setup", "proxy.pac", "ca.pem", "ca.crt", "assets/main.js", "assets/base.css"]
GUARDED = ["", "dashboard", "metrics", "api/status", "api/queue", "api/cache", "api/traffic",
           "api/history", "api/operations"]


def api(proxy, path, method="GET", body=None, expect=200):
    data = b"" if body is None else json.dumps(body).encode()
    reply = fetch(proxy, "api/" + path, method, with_token(proxy), data)
    assert reply.status == expect, reply
    return json.loads(reply.body)


# The token

def test_the_command_prints_one_link(proxy):
    link = f"{proxy.url}/_soapdish/?token={token_of(proxy)}"
    assert proxy.run("dashboard").stdout == link + "\n"
    assert proxy.report("dashboard") == {"dashboard": link, "setup": f"{proxy.url}/_soapdish/setup"}
    proxy.stop()
    assert "no proxy is running" in proxy.run("dashboard", expect=1).stderr


def test_which_pages_need_the_token(proxy):
    token = token_of(proxy)
    assert {fetch(proxy, path).status for path in OPEN} == {200}
    for path in GUARDED:
        for wrong in ["", "?token=", f"?token={token[:-1]}", f"?token={token}0"]:
            assert fetch(proxy, path + wrong).status == 401, path
        assert fetch(proxy, f"{path}?token={token}").status == 200, path
        assert fetch(proxy, path, "HEAD", with_token(proxy)).status == 200, path
    assert fetch(proxy, "").body == fetch(proxy, "dashboard", headers=with_token(proxy)).body
    for path in ["assets/setup.html", "assets/none.js", "assets/.."]:
        assert fetch(proxy, path).status == 404


def test_an_action_takes_the_token_only_in_a_header(proxy, client):
    proxy.run("offline")
    write = client.queue("SetNote", id=1)
    for method, path in [("POST", "online"), ("DELETE", f"queue/{write}"), ("POST", "cache/purge")]:
        assert fetch(proxy, f"api/{path}?token={token_of(proxy)}", method).status == 401
    assert fetch(proxy, f"api/online?token={token_of(proxy)}").status == 405
    assert proxy.queue() == {write: "pending"}


def test_every_page_keeps_other_sites_out(proxy):
    for path in OPEN + GUARDED:
        reply = fetch(proxy, path, headers={"Origin": "http://other.test", **with_token(proxy)})
        policy = reply.header("Content-Security-Policy")
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy
        assert reply.header("Referrer-Policy") == "no-referrer"
        assert reply.header("X-Content-Type-Options") == "nosniff"
        assert reply.header("Cross-Origin-Opener-Policy") == "same-origin"
        assert reply.header("Cross-Origin-Resource-Policy") == "same-origin"
        assert not reply.header("Access-Control-Allow-Origin") and not reply.header("Set-Cookie")


# The API

def test_part_of_the_queue(proxy, client, origin):
    def ids(parameters):
        return [write["id"] for write in api(proxy, "queue?" + parameters)]

    proxy.run("offline")
    failed = client.queue("SetNote", id=0, path="/other")
    origin.will(fault())
    proxy.run("online")
    proxy.flush()
    proxy.run("offline")
    rest = [client.queue(name, id=1) for name in ["SetNote", "ReplaceNote", "DeleteNote"]]

    assert ids("") == [failed, *rest]
    assert ids("offset=1&limit=2") == rest[:2]
    assert ids("state=failed") == ids("filter=%2FOTHER") == [failed]
    assert ids("state=pending&filter=note&offset=2") == rest[2:]
    assert ids("limit=0") == ids("offset=9") == []
    for parameters in ["limit=-1", "offset=x", "state=delivered"]:
        assert "must be" in api(proxy, "queue?" + parameters, expect=400)["error"]


def test_part_of_the_cache(proxy, client):
    def paths(parameters):
        return [entry["url"].rpartition("/")[2] for entry in api(proxy, "cache?" + parameters)]

    for path in ["a1", "b2", "a3", "b4"]:
        client.call("GetNote", id=1, path="/" + path)
    assert paths("") == ["a1", "b2", "a3", "b4"]
    assert paths("limit=2&offset=1") == ["a3", "b2"]
    assert paths("offset=3") == paths("filter=/A&offset=1") == ["a1"]
    assert paths("offset=9&limit=1") == []

    key = api(proxy, "cache?limit=1")[0]["key"]
    assert api(proxy, f"cache/{key}", "DELETE") == {"purged": 1}
    api(proxy, f"cache/{key}", "DELETE", expect=404)
    api(proxy, "cache/purge", "POST", {"filter": 1}, expect=400)
    assert api(proxy, "cache/purge", "POST", {"filter": "/a"}) == {"purged": 2}
    assert paths("") == ["b2"]


@pytest.mark.parametrize("path, body", [
    ("purge", "/other"), ("purge", ["/other"]), ("purge", {"patern": "/other"}),
    ("purge", {"Filter": "/other"}), ("purge", {"filter": "\0/other"}),
    ("purge?filter=/other", None)])
def test_a_purge_that_is_not_understood_removes_nothing(proxy, client, path, body):
    client.call("GetNote", id=1)
    api(proxy, "cache/" + path, "POST", body, expect=400)
    assert len(api(proxy, "cache")) == 1


@pytest.mark.parametrize("body", [
    {"headers": "Authorization: Bearer new"}, {"headers": {"Authorization": "Bearer new"}},
    {"header": ["Authorization: Bearer new"]}, {"swaps": "1=2"}])
def test_a_retry_that_is_not_understood_sends_nothing(proxy, client, origin, body):
    origin.stop()
    write = client.queue("SetNote", id=1)
    origin.will(response(401))
    origin.start()
    assert proxy.flush() == {write: "needs-auth"}
    api(proxy, f"queue/{write}/retry", "POST", body, expect=400)
    assert proxy.flush() == {write: "needs-auth"} and len(origin.requests) == 1


def test_a_path_must_be_exactly_that_of_a_route(proxy, client):
    client.call("GetNote", id=1)
    api(proxy, "cache//", "DELETE", expect=404)
    assert len(api(proxy, "cache")) == 1
    # The pages' links are relative, and would lead nowhere from these.
    for path in ["dashboard/", "setup/"]:
        assert fetch(proxy, path, headers=with_token(proxy)).status == 404


def test_traffic(proxy, client, origin):
    client.call("GetNote", id=1, path="/notes?pin=1234")
    origin.will(response(200, "x" * 40000, {"Content-Type": "text/plain"}))
    client.get("/long")
    first, second = api(proxy, "traffic")["requests"]
    assert (first["operation"], first["status"], first["source"]) == ("GetNote", 200, "origin")
    assert first["url"] == origin.url + "/notes?pin=***"
    assert api(proxy, f"traffic?after={first['number']}")["requests"] == [second]
    assert "answer 1" in api(proxy, f"traffic/{first['number']}")["reply"]["body"]
    assert api(proxy, f"traffic/{second['number']}")["reply"]["body"] is None
    for number in ["0", "3", "x"]:
        api(proxy, f"traffic/{number}", expect=404)


@pytest.mark.serve(annotations={"GetNote": 'sd:type="query" sd:lifetime="60"'})
def test_operations_and_history(proxy, client):
    for _ in range(3):
        client.call("GetNote", id=1)
    operations = api(proxy, "operations")
    annotated = {each["operation"]: each for each in operations["annotated"]}
    assert list(annotated) == ["DeleteNote", "GetNote", "ListNotes", "ReplaceNote", "SetNote"]
    assert (annotated["GetNote"]["lifetime"], annotated["SetNote"]["playback"]) == (60, True)
    assert [(each["operation"], each["calls"], each["hits"])
            for each in operations["seen"]] == [("GetNote", 3, 2)]
    minutes = api(proxy, "history")["minutes"]
    assert [sum(minute[kind] for minute in minutes) for kind in ["hits", "misses"]] == [2, 1]
