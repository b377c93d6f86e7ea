#!/usr/bin/python3
"""A small car rental SOAP service to try soapdish against.

It listens on loopback and prints its URL; add ?wsdl for the description. Bookings are kept in a
JSON file, so the service can be stopped and started to play an outage.
wsdl-annotations/car-rental.wsdl describes the same service, with annotations.
"""

import argparse
import json
import logging
import signal
import socketserver
import ssl
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server

from spyne import Application, Array, ComplexModel, Fault, Integer, ServiceBase, Unicode, rpc
from spyne.protocol.soap import Soap11, Soap12
from spyne.server.wsgi import WsgiApplication

NAMESPACE = "urn:example:car-rental"

Records = dict[str, dict[str, Any]]
Text = Unicode(min_occurs=1, nillable=False)


class Booking(ComplexModel):
    __namespace__ = NAMESPACE
    _type_info = [
        ("id", Text),
        ("customer", Text),
        ("car", Text),
        ("days", Integer(min_occurs=1, nillable=False)),
    ]


RequiredBooking = Booking.customize(min_occurs=1, nillable=False)


class Ledger:
    """The bookings by ID, in a JSON file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.lock = threading.Lock()

    def read(self) -> Records:
        records: Records = json.loads(self.path.read_text()) if self.path.exists() else {}
        return records

    @contextmanager
    def change(self) -> Iterator[Records]:
        """Saves what the block does to the records, unless it raises."""
        with self.lock:
            records = self.read()
            yield records
            draft = self.path.with_name(self.path.name + ".new")
            draft.write_text(json.dumps(records, indent=2) + "\n")
            draft.replace(self.path)


def require_known(records: Records, booking_id: str) -> None:
    if booking_id not in records:
        raise Fault("Client.UnknownBooking", f"There is no booking {booking_id}.")


def make_service(ledger: Ledger) -> type:
    # spyne takes operation and parameter names from the functions, and passes a context first.
    class CarRental(ServiceBase):
        @rpc(Text, _returns=Booking)
        def GetBooking(context: Any, id: str) -> Booking:
            records = ledger.read()
            require_known(records, id)
            return Booking(**records[id])

        @rpc(Text, _returns=Array(Booking))
        def ListBookings(context: Any, customer: str) -> list[Booking]:
            return [Booking(**record) for record in ledger.read().values()
                    if record["customer"] == customer]

        @rpc(RequiredBooking, _returns=RequiredBooking, _out_variable_name="booking")
        def SetBooking(context: Any, booking: Booking) -> Booking:
            with ledger.change() as records:
                if booking.id in records:
                    raise Fault("Client.DuplicateBooking", f"Booking {booking.id} exists already.")
                records[booking.id] = booking.as_dict()
            return booking

        @rpc(RequiredBooking, _returns=RequiredBooking, _out_variable_name="booking")
        def ReplaceBooking(context: Any, booking: Booking) -> Booking:
            with ledger.change() as records:
                require_known(records, booking.id)
                records[booking.id] = booking.as_dict()
            return booking

        @rpc(Text, _returns=Text, _out_variable_name="id")
        def DeleteBooking(context: Any, id: str) -> str:
            with ledger.change() as records:
                require_known(records, id)
                del records[id]
            return id

    return CarRental


class Server(socketserver.ThreadingMixIn, WSGIServer):
    daemon_threads = True


class QuietHandler(WSGIRequestHandler):
    def log_message(self, format: str, *args: Any) -> None:
        pass


def secure(server: WSGIServer, pem: Path) -> None:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem)
    server.socket = context.wrap_socket(server.socket, server_side=True)
    server.base_environ["HTTPS"] = "on"  # for the address in the WSDL


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port", type=int, help="0 picks a free one")
    parser.add_argument("--state", type=Path, default=Path("bookings.json"), metavar="FILE",
                        help="where bookings are kept (default: %(default)s)")
    parser.add_argument("--soap", choices=["1.1", "1.2"], default="1.1",
                        help="the SOAP version to speak (default: %(default)s)")
    parser.add_argument("--tls", type=Path, metavar="FILE",
                        help="serve HTTPS, with the certificate and key in this PEM file")
    options = parser.parse_args()

    # spyne logs a traceback for every Fault, though they are ordinary answers here.
    logging.getLogger("spyne.application.client").setLevel(logging.CRITICAL)
    protocol = Soap11 if options.soap == "1.1" else Soap12
    application = Application([make_service(Ledger(options.state))], NAMESPACE, name="CarRental",
                              in_protocol=protocol(validator="lxml"), out_protocol=protocol())
    try:
        server = make_server("127.0.0.1", options.port, WsgiApplication(application),
                             Server, QuietHandler)
    except OSError as error:
        sys.exit(f"cannot listen on port {options.port}: {error.strerror}")
    if options.tls:
        secure(server, options.tls)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    print(f"serving http{'s' if options.tls else ''}://127.0.0.1:{server.server_port}/",
          flush=True)
    server.serve_forever()


if __name__ == "__main__":
    main()
