"""The INI file: options, and rules for URLs."""

import re

import pytest

from harness.client import Client
from harness.proxy import soapdish
from harness.soap import UNANNOTATED, fault


def rule(*settings):
    return pytest.mark.serve(config="\n".join(["[rule notes]", "match = /notes", *settings, ""]))


def caches_unannotated_reads(client, origin):
    client.call("getPrice", namespace=UNANNOTATED)
    origin.stop()
    return client.call("getPrice", namespace=UNANNOTATED).source == "stale"


@pytest.mark.serve(config="; a comment\nunannotated = tunnel\n")
def test_keys_are_the_long_options(client, origin):
    assert not caches_unannotated_reads(client, origin)


@pytest.mark.serve("--unannotated", "reads", config="unannotated = tunnel\n")
def test_the_command_line_prevails(client, origin):
    assert caches_unannotated_reads(client, origin)


@rule("bypass = true")
def test_bypass(proxy, client, origin):
    client.call("GetNote", id=1)
    client.call("GetNote", id=1, path="/other")
    origin.stop()
    assert client.call("GetNote", id=1).source == client.call("SetNote", id=2).source == "proxy"
    assert client.call("GetNote", id=1, path="/other").source == "stale"
    assert proxy.queue() == {}


@rule("lifetime = 1h")
def test_lifetime(client):
    sources = [client.call("GetNote", id=1, path=path).source for path in ["/notes", "/other"] * 2]
    assert sources == ["origin", "origin", "cache", "origin"]


@rule("ignore-cookie = _ga", "ignore-header = X-Request-Token", "ignore-query = nocache")
def test_ignored_parts_leave_the_key_but_reach_the_origin(client, origin):
    def read(noise, user="1", version="1"):
        headers = {"Cookie": f"_ga={noise}; sid={user}", "X-Request-Token": noise}
        return client.call("GetNote", path=f"/notes?nocache={noise}&v={version}", headers=headers)

    read("first")
    [request] = origin.requests
    assert "first" in request.target and "first" in request.header("Cookie")
    origin.stop()
    assert read("second").answer == ("stale", "answer 1")
    assert read("second", user="2").is_proxy_fault and read("second", version="2").is_proxy_fault


@pytest.mark.parametrize("config", [
    "retain = 1d\npatiense = 3s\n", "retain = 1d\nmax-size = big\n", "retain = 1d\nnonsense\n",
    "[rule broken]\nmatch = (\n", "[rule broken]\nmach = x\n",
    "retain = 1d\r\nnonsense\r\n", "retain = 1d\rnonsense\r"])
def test_a_mistake_is_reported_with_file_and_line(new_proxy, config):
    done = soapdish(*new_proxy(config=config).serve_command(), expect=2)
    assert re.search(r"soapdish\.ini:2\b", done.stderr)


def test_a_rule_needs_a_match(new_proxy):
    command = new_proxy(config="[rule lonely]\nbypass = true\n").serve_command()
    assert "lonely" in soapdish(*command, expect=2).stderr


@pytest.mark.parametrize("option, status",
                         [("--config", 2), ("--annotations", 1), ("--upstream-ca", 1)])
def test_a_named_file_must_exist(new_proxy, tmp_path, option, status):
    command = new_proxy().serve_command(option, tmp_path / "absent")
    assert "absent" in soapdish(*command, expect=status).stderr


@pytest.mark.serve(config="[rule fresh]\nmatch =\u00a0/notes  # this one\nlifetime = 1h ; ok")
def test_comments_and_no_break_spaces_are_no_part_of_a_value(client):
    assert [client.call("GetNote", id=1).source for _ in range(2)] == ["origin", "cache"]


@pytest.mark.serve(config='proxy-auth = "user:a #b ;c"  # "a comment"\n')
def test_a_comment_does_not_start_within_quotes(proxy, origin):
    assert Client(proxy, origin, login="user:a #b ;c").get().status == 200
    assert Client(proxy, origin, login='"user:a').get().status == 407


@pytest.mark.serve(config="""on-failure = "echo" 'write #' "$SOAPDISH_WRITE_ID"; exit "3"\n""")
def test_a_command_keeps_its_own_quotes(proxy, client, origin):
    origin.stop()
    client.queue("SetNote", id=1)
    origin.will(fault())
    origin.start()
    assert proxy.wait_for_log("--on-failure").endswith("status 3: write # 1\n")
