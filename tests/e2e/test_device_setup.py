"""The pages that set a device up: the instructions, the CA and the PAC file."""

import contextlib
import hashlib
import re
import shutil
import ssl
import subprocess
from urllib.parse import quote

import pytest

from harness.browser import fetch
from harness.proxy import SOAPDISH, environment, soapdish
from harness.waiting import TIME_LIMIT

LAN, OTHER_LAN = "192.0.2.7", "198.51.100.7"

in_browser = pytest.mark.xdist_group("browser")


def prose(html):
    return " ".join(re.sub("<[^>]*>", "", html).split())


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
    statuses = {"health": 200, "proxy.pac": 200, "ca.pem": 200, "ca.crt": 200,
                "setup": 404, "": 404, "metrics": 404}
    with tape.record():
        assert {path: fetch(tape.deck, path).status for path in statuses} == statuses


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
    assert {url.partition("/_soapdish/")[0] for url in browser.requests()} == {proxy.url}
