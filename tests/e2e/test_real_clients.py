"""Unmodified SOAP clients against spyne, through a whole outage."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
import zeep

from harness.proxy import ROOT, SOAPDISH, environment
from harness.rental import WSDL
from harness.waiting import TIME_LIMIT

pytestmark = pytest.mark.serve("--annotations", WSDL.parent)


def booking(id, car):
    return {"id": id, "customer": "customer-1", "car": car, "days": 3}


class Zeep:
    def __init__(self, proxy, rental):
        transport = zeep.Transport(timeout=TIME_LIMIT, operation_timeout=TIME_LIMIT)
        transport.session.trust_env = False
        transport.session.proxies = {"http": proxy.url}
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
        self.command = ["php", script, rental.wsdl, str(proxy.port)]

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


@pytest.mark.parametrize("toolkit, soap", [(Zeep, "1.1"), (Zeep, "1.2"), (Php, "1.1")])
def test_a_client_works_through_an_outage(proxy, rental, toolkit, soap):
    first, second = booking("B-1", "hatchback"), booking("B-2", "estate")
    third, changed = booking("B-3", "coupé"), booking("B-1", "van")

    rental.start(soap)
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
    assert client.call("GetBooking", id="B-1")[1] != first
    assert list(proxy.queue().values()) == ["pending"] * 3

    rental.start(soap)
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
