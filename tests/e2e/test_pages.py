"""The token, the API behind the dashboard, and the pages that set a device up."""

import contextlib
import hashlib
import json
import re
import shutil
import ssl
import subprocess
from urllib.parse import quote

import pytest

from harness.browser import clean_browser, fetch, token_of, what_is_missing, with_token
from harness.proxy import SOAPDISH, environment, soapdish
from harness.soap import fault
from harness.waiting import TIME_LIMIT
from harness.wire import response

OPEN = ["health", "setup", "proxy.pac", "ca.pem", "ca.crt", "assets/main.js", "assets/base.css"]
GUARDED = ["", "dashboard", "metrics", "api/status", "api/queue", "api/cache", "api/traffic",
           "api/history", "api/operations"]
LAN, OTHER_LAN = "192.0.2.7", "198.51.100.7"

in_browser = pytest.mark.xdist_group("browser")


def api(proxy, path, method="GET", body=None, expect=200):
    data = b"" if body is None else json.dumps(body).encode()
    reply = fetch(proxy, "api/" + path, method, with_token(proxy), data)
    assert reply.status == expect, reply
    return json.loads(reply.body)


def prose(html):
    return " ".join(re.sub("<[^>]*>", "", html).split())


@pytest.fixture
def browser():
    if what_is_missing():
        pytest.skip(what_is_missing())
    return clean_browser()


class Lan:
    """A proxy that listens on a wildcard, in a network namespace with two networks."""

    UNSHARE = ["unshare", "--map-root-user", "--net", "sh", "-ec"]
    NETWORKS = f"""ip link set lo up; ip link add one type veth peer name two
                   ip address add {OTHER_LAN}/24 dev one; ip address add {LAN}/24 dev two
                   ip link set one up; ip link set two up"""

    def __init__(self, directory, listen):
        self.state = directory / "state"
        self.process = subprocess.Popen(
            [*self.UNSHARE, self.NETWORKS + '; exec "$@"', "sh", SOAPDISH, "serve", "--listen",
             listen, "--proxy-auth", "ann:hunter2", "--state", self.state, "--annotations",
             directory], env=environment(), stderr=subprocess.PIPE, text=True)
        log = ""
        while "listening on" not in log:
            line = self.process.stderr.readline()
            assert line, "the proxy exited:\n" + log
            log += line

    def close(self):
        self.process.terminate()
        log = self.process.communicate(timeout=TIME_LIMIT)[1]
        assert self.process.returncode == 0, log

    def get(self, host, path):
        return subprocess.check_output(
            ["nsenter", "--target", str(self.process.pid), "--user", "--net",
             "--preserve-credentials", "curl", "-sSf", f"http://{host}:8470/_soapdish/{path}"],
            env=environment(), text=True, timeout=TIME_LIMIT)


@pytest.fixture
def lan(request, tmp_path):
    if subprocess.run([*Lan.UNSHARE, Lan.NETWORKS]).returncode:
        pytest.skip("namespaces are not permitted here")
    with contextlib.closing(Lan(tmp_path, getattr(request, "param", "0.0.0.0:8470"))) as proxy:
        yield proxy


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


# Setting up a device

def test_the_certificate_and_its_fingerprint(proxy):
    pem, der = fetch(proxy, "ca.pem"), fetch(proxy, "ca.crt")
    assert pem.header("Content-Type") == der.header("Content-Type") == "application/x-x509-ca-cert"
    assert pem.body == (proxy.state / "ca.pem").read_bytes()
    assert ssl.PEM_cert_to_DER_cert(pem.body.decode()) == der.body
    assert hashlib.sha256(der.body).digest().hex(":").upper().encode() in fetch(proxy, "setup").body


def test_a_broken_authority_is_reported(new_proxy, tmp_path):
    proxy = new_proxy()
    state = tmp_path / "<b>"
    state.mkdir(0o700)
    (state / "ca.pem").write_text("no key goes with this")
    proxy.start("--state", state)
    reply, page = fetch(proxy, "ca.pem"), fetch(proxy, "setup").body.decode()
    assert reply.status == 500 and b"ca-key.pem is missing" in reply.body
    assert "&#60;b&#62;: ca-key.pem is missing" in page and "Download ca.pem" not in page


def test_on_loopback_the_page_says_how_to_let_devices_in(proxy):
    page = fetch(proxy, "setup").body.decode()
    assert "No other device can reach this proxy." in page and "--allow CIDR" in page
    assert f"{proxy.url}/_soapdish/proxy.pac" in page
    assert "<svg" not in page and "{{" not in page


def test_the_host_header_is_not_believed(proxy):
    for path in ["setup", "proxy.pac"]:
        assert fetch(proxy, path, headers={"Host": "other.test"}).body == fetch(proxy, path).body


@pytest.mark.parametrize("lan", ["0.0.0.0:8470", "[::]:8470"], indirect=True)
def test_on_a_network_the_page_gives_addresses_that_a_device_can_use(lan):
    from_device, from_here = lan.get(LAN, "setup"), lan.get("127.0.0.1", "setup")
    assert f"Server{LAN} Port8470 Password Set." in prose(from_device)
    assert OTHER_LAN not in from_device
    assert f"{LAN}:8470" in from_here and f"{OTHER_LAN}:8470" in from_here
    for unwanted in ["127.0.0.1", "hunter2", "No other device"]:
        assert unwanted not in from_device + from_here
    link = soapdish("dashboard", "--state", lan.state).stdout
    assert link.startswith(("http://127.0.0.1:8470/", "http://[::1]:8470/"))


def test_a_tape_serves_what_a_device_needs(tape):
    with tape.record():
        statuses = {path: fetch(tape.deck, path).status for path in OPEN[:5] + ["", "metrics"]}
    assert statuses == {"health": 200, "proxy.pac": 200, "ca.pem": 200, "ca.crt": 200,
                        "setup": 404, "": 404, "metrics": 404}


def route(browser, script, url):
    return browser.run(script + "; return FindProxyForURL(arguments[0], "
                                "new URL(arguments[0]).hostname)", url)


@in_browser
def test_the_pac_file_for_this_machine(browser, proxy):
    reply = fetch(proxy, "proxy.pac")
    assert reply.header("Content-Type") == "application/x-ns-proxy-autoconfig"
    script = reply.body.decode()
    assert route(browser, script, proxy.url + "/_soapdish/") == "DIRECT"
    for url in ["http://cars.test/", "https://cars.test/", "http://localhost:1/"]:
        assert route(browser, script, url) == f"PROXY {proxy.authority}"


@in_browser
def test_the_pac_file_for_a_device(browser, lan):
    script = lan.get(LAN, "proxy.pac")
    for host in [f"{LAN}:8470", "localhost:81", "app.localhost", "127.0.0.2", "[::1]"]:
        assert route(browser, script, f"http://{host}/") == "DIRECT"
    for host in ["cars.test", LAN, "localhost.cars.test", "127.0.0.1.cars.test"]:
        assert route(browser, script, f"http://{host}/") == f"PROXY {LAN}:8470"


@in_browser
def test_the_qr_code_leads_to_the_page(browser, lan, tmp_path):
    if not shutil.which("zbarimg") or "HAVE_QRENCODE 1" not in (
            SOAPDISH.parent / "config.h").read_text():
        pytest.skip("this needs zbarimg, and a build with libqrencode")
    [code] = re.findall("<svg.*</svg>", lan.get(LAN, "setup"), re.DOTALL)
    browser.resize(240, 240)
    browser.open("data:text/html," + quote(code))
    browser.driver.save_screenshot(str(tmp_path / "code.png"))
    decoded = subprocess.check_output(["zbarimg", "--nodbus", "-q", "--raw", tmp_path / "code.png"])
    assert decoded.decode() == f"http://{LAN}:8470/_soapdish/setup\n"


@in_browser
def test_the_set_up_page_fits_a_phone(browser, proxy):
    browser.resize(360, 740)
    browser.open(proxy.url + "/_soapdish/setup")
    browser.run("document.querySelectorAll('details').forEach((each) => each.open = true)")
    assert "Certificate Trust Settings" in browser.text()
    assert not browser.scrolls_sideways()
    assert browser.complaints() == []
    assert all(url.startswith(proxy.url) for url in browser.requests())
