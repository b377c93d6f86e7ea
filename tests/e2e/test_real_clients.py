"""Unmodified SOAP clients against spyne, through a whole outage."""

import json
import subprocess
import sys
import types
from pathlib import Path

import pytest
import zeep

from harness.proxy import ROOT, SOAPDISH, environment
from harness.rental import WSDL
from harness.waiting import TIME_LIMIT


def booking(id, car):
    return {"id": id, "customer": "customer-1", "car": car, "days": 3}


class Zeep:
    def __init__(self, proxy, rental):
        transport = zeep.Transport(timeout=TIME_LIMIT, operation_timeout=TIME_LIMIT)
        transport.session.trust_env = False
        transport.session.proxies = {"http": proxy.url, "https": proxy.url}
        transport.session.verify = str(proxy.state / "ca.pem")
        transport.session.hooks["response"].append(self.note_source)
        self.service = zeep.Client(rental.wsdl, transport=transport).service

    def note_source(self, response, **_):
        self.source = response.headers["Soapdish-Source"]

    def call(self, operation, **arguments):
        try:
            result = zeep.helpers.serialize_object(self.service[operation](**arguments), dict)
        except zeep.exceptions.Fault:
            result = "fault"
        return self.source, result


class Php:
    def __init__(self, proxy, rental):
        script = Path(__file__).with_name("rental_client.php")
        self.command = ["php", "-d", f"openssl.cafile={proxy.state / 'ca.pem'}", script,
                        rental.wsdl, str(proxy.port)]

    def call(self, operation, **arguments):
        done = subprocess.run([*self.command, operation, json.dumps(arguments)], text=True,
                              env=environment(), capture_output=True, timeout=TIME_LIMIT)
        assert done.returncode == 0, done.stdout + done.stderr
        outcome = json.loads(done.stdout)
        if "fault" in outcome:
            return outcome["source"], "fault"
        # Take off the wrappers, as zeep does.
        result = outcome["result"]
        while isinstance(result, dict) and len(result) == 1:
            [result] = result.values()
        return outcome["source"], result


class Curl:
    """Sends the envelopes that zeep would, and reads the replies with it."""

    def __init__(self, proxy, rental):
        self.command = ["curl", "-sS", "-i", "--suppress-connect-headers", "--proxy", proxy.url,
                        "--cacert", proxy.state / "ca.pem"]
        transport = zeep.Transport()
        transport.load = lambda url: self.run(url).content
        transport.post = self.post
        self.service = zeep.Client(rental.wsdl, transport=transport).service

    def run(self, *arguments, body=b""):
        output = subprocess.run([*self.command, *arguments], input=body, env=environment(),
                                stdout=subprocess.PIPE, timeout=TIME_LIMIT, check=True).stdout
        head, _, content = output.partition(b"\r\n\r\n")
        status, *fields = head.decode().split("\r\n")
        headers = dict(field.split(": ", 1) for field in fields)
        self.source = headers["Soapdish-Source"]
        return types.SimpleNamespace(status_code=int(status.split()[1]), headers=headers,
                                     content=content, encoding="utf-8")

    def post(self, url, message, headers):
        fields = [f"-H{name}: {value}" for name, value in headers.items()]
        return self.run(url, *fields, "--data-binary", "@-", body=message)

    call = Zeep.call


class Java:
    """The same through HttpURLConnection, in one process that keeps its connections alive."""

    def __init__(self, proxy, rental):
        self.process = subprocess.Popen(
            ["java", "-XX:TieredStopAtLevel=1", f"-Dhttps.proxyHost={proxy.host}",
             f"-Dhttps.proxyPort={proxy.port}", "-Dhttp.nonProxyHosts=",
             Path(__file__).with_name("Courier.java"), proxy.state / "ca.pem"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment())
        transport = zeep.Transport()
        transport.load = lambda url: self.post(url, b"", {}).content
        transport.post = self.post
        self.service = zeep.Client(rental.wsdl, transport=transport).service

    def __del__(self):
        self.process.communicate(timeout=TIME_LIMIT)

    def post(self, url, message, headers):
        print(url, headers.get("SOAPAction", "-"), message.hex(),
              file=self.process.stdin, flush=True)
        status, self.source, content = self.process.stdout.readline().split()
        return types.SimpleNamespace(status_code=int(status), headers={}, encoding="utf-8",
                                     content=bytes.fromhex(content))

    call = Zeep.call


@pytest.mark.parametrize("toolkit, soap, scheme", [
    (Zeep, "1.1", "http"), (Zeep, "1.2", "http"), (Php, "1.1", "http"),
    (Zeep, "1.1", "https"), (Php, "1.1", "https"), (Curl, "1.1", "https"), (Java, "1.1", "https")])
def test_a_client_works_through_an_outage(new_proxy, rental, certificate, toolkit, soap, scheme):
    tls = certificate if scheme == "https" else None
    proxy = new_proxy()
    proxy.start("--annotations", WSDL.parent, "--intercept", ".", "--upstream-ca", certificate.file)
    first, second = booking("B-1", "hatchback"), booking("B-2", "estate")
    third, changed = booking("B-3", "coupé"), booking("B-1", "van")

    rental.start(soap, tls)
    client = toolkit(proxy, rental)
    assert client.call("SetBooking", booking=first) == ("origin", first)
    assert client.call("SetBooking", booking=second) == ("origin", second)
    assert client.call("GetBooking", id="B-1") == ("origin", first)
    assert client.call("GetBooking", id="B-9") == ("origin", "fault")
    assert client.call("ListBookings", customer="customer-1") == ("origin", [first, second])

    rental.stop()
    assert client.call("ListBookings", customer="customer-1") == ("stale", [first, second])
    assert client.call("GetBooking", id="B-9") == ("proxy", "fault")
    assert client.call("SetBooking", booking=third) == ("fabricated", third)

    proxy.restart()
    client = toolkit(proxy, rental)
    assert client.call("GetBooking", id="B-1") == ("stale", first)
    assert client.call("ReplaceBooking", booking=changed) == ("fabricated", changed)
    assert client.call("DeleteBooking", id="B-2") == ("fabricated", "B-2")
    assert client.call("GetBooking", id="B-1") == ("patched", changed)
    assert list(proxy.queue().values()) == ["pending"] * 3

    rental.start(soap, tls)
    proxy.wait_for_queue({})
    assert rental.cars() == {"B-1": "van", "B-3": "coupé"}
    assert client.call("ListBookings", customer="customer-1") == ("origin", [changed, third])


def run_demo(program):
    return subprocess.run([sys.executable, ROOT / "contrib/demo.py", program], text=True,
                          capture_output=True, timeout=4 * TIME_LIMIT)


def test_the_demo_runs():
    done = run_demo(SOAPDISH)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "[fabricated]" in done.stdout


def test_the_demo_fails_without_a_working_proxy():
    done = run_demo("/bin/false")
    assert done.returncode == 1
    assert "The demo failed" in done.stderr
