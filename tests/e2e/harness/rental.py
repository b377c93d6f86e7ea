import json
import subprocess
import sys

from .origin import bound_socket
from .proxy import ROOT

WSDL = ROOT / "wsdl-annotations/car-rental.wsdl"


class RentalServer:
    """contrib/car_rental.py, on a port that it keeps while stopped."""

    def __init__(self, directory):
        self.file = directory / "bookings.json"
        self.reservation = bound_socket()
        self.port = self.reservation.getsockname()[1]
        self.wsdl = f"http://127.0.0.1:{self.port}/?wsdl"
        self.process = None

    def start(self, soap="1.1", tls=None):
        """`tls` is a Certificate."""
        command = [sys.executable, ROOT / "contrib/car_rental.py", str(self.port),
                   "--state", self.file, "--soap", soap, *(["--tls", tls.both] if tls else [])]
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.port}/"
        self.wsdl = self.url + "?wsdl"
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        assert self.process.stdout.readline() == f"serving {self.url}\n"

    def stop(self):
        if self.process:
            self.process.terminate()
            self.process.communicate()
            self.process = None

    def close(self):
        self.stop()
        self.reservation.close()

    def cars(self):
        """The car of each booking that the server has, by ID."""
        return {id: booking["car"] for id, booking in json.loads(self.file.read_text()).items()}
