#!/usr/bin/python3
"""Shows an ordinary SOAP client working through an outage, with soapdish as its HTTP proxy.

Everything runs on loopback, in a temporary directory. Each step is checked, and the exit status
is 1 if one goes wrong.
"""

import argparse
import json
import socket
import subprocess
import sys
import tempfile
import textwrap
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import requests
import zeep

CONTRIB = Path(__file__).resolve().parent
ANNOTATIONS = CONTRIB.parent / "wsdl-annotations"
CUSTOMER = "customer-1"
TIME_LIMIT = 30


class StepFailed(Exception):
    pass


def check(holds: object, expectation: str) -> None:
    if not holds:
        raise StepFailed(f"expected {expectation}")


def wait_until(condition: Callable[[], object], expectation: str) -> None:
    deadline = time.monotonic() + TIME_LIMIT
    while not condition():
        check(time.monotonic() < deadline, f"{expectation} within {TIME_LIMIT} s")
        time.sleep(0.05)


def narrate(title: str, story: str) -> None:
    print("\n" + (f"\033[1m{title}\033[0m" if sys.stdout.isatty() else title))
    print(textwrap.fill(story, 88, initial_indent="   ", subsequent_indent="   ") + "\n")


def show(text: str) -> None:
    print(textwrap.indent(text.rstrip(), "     "), flush=True)


@contextmanager
def running(command: list[str], log: Path, ready: str) -> Iterator[str]:
    """Runs a server for the length of the block, and yields the word it prints after `ready`."""
    def announced() -> bool:
        check(process.poll() is None, f"{log.stem} to start, but it said:\n{log.read_text()}")
        return "\n" in log.read_text().partition(ready)[2]

    with log.open("w") as file, subprocess.Popen(command, stdout=file, stderr=file) as process:
        try:
            wait_until(announced, f"{log.stem} to start")
            yield log.read_text().partition(ready)[2].split()[0]
        finally:
            process.terminate()


class RentalClient:
    """A zeep client that shows each call. Its proxy setting is all it knows of soapdish."""

    def __init__(self, wsdl: str, proxy: str) -> None:
        session = requests.Session()
        session.trust_env = False  # no_proxy often lists loopback
        session.proxies = {"http": f"http://{proxy}"}
        session.hooks["response"].append(self.note_source)
        self.source = ""
        transport = zeep.Transport(session=session, operation_timeout=TIME_LIMIT)
        self.service = zeep.Client(wsdl, transport=transport).service
        self.report("load the WSDL", "done")

    def note_source(self, response: Any, **_: Any) -> None:
        self.source = response.headers.get("Soapdish-Source", "?")

    def report(self, call: str, outcome: str) -> None:
        show(f"{call:<26} {'[' + self.source + ']':<13} {outcome}")

    def report_booking(self, call: str, booking: Any) -> None:
        self.report(call, f"{booking.id}: {booking.car} for {booking.days} days")

    def book(self, booking_id: str, car: str, days: int) -> Any:
        booking = self.service.SetBooking(
            {"id": booking_id, "customer": CUSTOMER, "car": car, "days": days})
        self.report_booking(f"SetBooking({booking_id})", booking)
        return booking

    def get(self, booking_id: str) -> Any:
        try:
            booking = self.service.GetBooking(booking_id)
        except zeep.exceptions.Fault as fault:
            self.report(f"GetBooking({booking_id})", "a SOAP Fault:")
            show(textwrap.fill(fault.message, 82, initial_indent="  ", subsequent_indent="  "))
            return None
        self.report_booking(f"GetBooking({booking_id})", booking)
        return booking

    def list_ids(self) -> list[str]:
        ids = [booking.id for booking in self.service.ListBookings(CUSTOMER) or []]
        self.report(f"ListBookings({CUSTOMER})", ", ".join(ids))
        return ids


class Stage:
    """The rental service and soapdish, with their files in `directory`."""

    def __init__(self, soapdish: Path, annotations: Path, directory: Path, port: int) -> None:
        self.soapdish = str(soapdish)
        self.annotations = str(annotations)
        self.directory = directory
        self.state = str(directory / "state")
        self.port = port
        self.wsdl = f"http://127.0.0.1:{port}/?wsdl"

    def rental_server(self) -> AbstractContextManager[str]:
        command = [sys.executable, str(CONTRIB / "car_rental.py"), str(self.port),
                   "--state", str(self.directory / "bookings.json")]
        return running(command, self.directory / "car_rental.log", "serving ")

    def proxy(self) -> AbstractContextManager[str]:
        command = [self.soapdish, "serve", "--listen", "127.0.0.1:0", "--state", self.state,
                   "--annotations", self.annotations]
        return running(command, self.directory / "soapdish.log", "listening on ")

    def command(self, *words: str) -> str:
        done = subprocess.run([self.soapdish, *words, "--state", self.state], capture_output=True,
                              text=True, timeout=TIME_LIMIT)
        check(done.returncode == 0, f"{' '.join(words)} to work, but it said:\n{done.stderr}")
        return done.stdout


class Demo(Stage):
    def show_queue(self) -> None:
        show("$ soapdish queue list\n" + self.command("queue", "list"))

    def waiting_writes(self) -> list[str]:
        return [write["operation"] for write in json.loads(self.command("queue", "list", "--json"))]

    def online(self, proxy: str) -> None:
        narrate("1. Online",
                "A zeep client talks to a car rental service, with soapdish as its HTTP proxy. "
                "The word in brackets is each reply's Soapdish-Source header.")
        client = RentalClient(self.wsdl, proxy)
        client.book("B-1", "hatchback", 3)
        check(client.source == "origin", "the server to take the booking")
        check(client.get("B-1"), "to read the booking back")
        check(client.list_ids() == ["B-1"], "one booking in the list")

    def offline(self, proxy: str) -> RentalClient:
        narrate("2. The server stops",
                "A new client still starts, and gets the answers that soapdish has seen. What it "
                "has never seen, it does not guess.")
        client = RentalClient(self.wsdl, proxy)
        check(client.get("B-1") and client.source == "stale", "the stored booking")
        check(client.list_ids() == ["B-1"] and client.source == "stale", "the stored list")
        check(client.get("B-9") is None and client.source == "proxy", "a Fault from soapdish")

        narrate("3. Booking while offline",
                "The annotated WSDL says that SetBooking may wait. soapdish saves it to disk, "
                "then builds a reply from the schema.")
        booking = client.book("B-2", "camper van", 7)
        check(booking.id == "B-2" and client.source == "fabricated", "a fabricated reply")
        print()
        self.show_queue()
        check(self.waiting_writes() == ["SetBooking"], "the booking in the queue")
        return client

    def back_online(self, client: RentalClient) -> None:
        narrate("4. The server returns",
                "Nobody tells soapdish. It notices, and delivers the booking.")
        wait_until(lambda: not self.waiting_writes(), "the queue to empty")
        self.show_queue()
        print()
        check(client.get("B-2") and client.source == "origin", "the server to have the booking")
        check(client.list_ids() == ["B-1", "B-2"], "both bookings in the list")

    def run(self) -> None:
        with self.proxy() as proxy:
            with self.rental_server():
                self.online(proxy)
            client = self.offline(proxy)
            with self.rental_server():
                self.back_online(client)
        print("\nThe booking made offline reached the server, with no change to client or server."
              "\nTo do this for your own service, start from wsdl-annotations/car-rental.wsdl.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("soapdish", type=Path, help="the program, usually build/soapdish")
    parser.add_argument("--annotations", type=Path, default=ANNOTATIONS,
                        help="the directory that has car-rental.wsdl")
    arguments = parser.parse_args()
    soapdish = arguments.soapdish.resolve()
    with tempfile.TemporaryDirectory(prefix="soapdish-demo-") as name, socket.socket() as holder:
        # Bound but not listening: it keeps the port for the server, and refuses connections.
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        try:
            Demo(soapdish, arguments.annotations, Path(name), holder.getsockname()[1]).run()
        except (StepFailed, OSError, subprocess.TimeoutExpired, zeep.exceptions.Error) as error:
            log = Path(name) / "soapdish.log"
            said = f"\n\nsoapdish's log:\n{log.read_text()}" if log.exists() else ""
            sys.exit(f"\nThe demo failed: {error}{said}")


if __name__ == "__main__":
    main()
