#!/usr/bin/python3
"""Remakes docs/dashboard.png: the dashboard during an outage of the car rental service.

Everything runs on loopback, in a temporary directory. It needs Chromium, its driver, selenium and
pngquant.
"""

import argparse
import contextlib
import io
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from demo import ANNOTATIONS, CONTRIB, RentalClient, Stage, wait_until

sys.path.insert(0, str(CONTRIB.parent / "tests/e2e"))
from harness.browser import Browser  # noqa: E402
from harness.origin import bound_socket  # noqa: E402


class Scene(Stage):
    def has_refused_write(self) -> bool:
        return bool(json.loads(self.command("status", "--json"))["queue"]["failed"])

    def play(self, proxy: str) -> None:
        """Leaves one write that the server refused, and two that wait for it to return."""
        with self.rental_server():
            client = RentalClient(self.wsdl, proxy)
            client.book("B-1", "hatchback", 3)
            client.book("B-2", "estate", 5)
            self.command("offline")
            client.book("B-2", "convertible", 2)
            self.command("online")
            wait_until(self.has_refused_write, "the server to refuse the second B-2")
            client.get("B-1")
            client.list_ids()
        for _ in range(4):
            client.get("B-1")
        client.book("B-3", "camper van", 7)
        client.get("B-3")
        client.service.ReplaceBooking(
            {"id": "B-1", "customer": "customer-1", "car": "hatchback", "days": 4})
        client.list_ids()


@contextlib.contextmanager
def outage(soapdish: Path) -> Iterator[str]:
    """Yields the dashboard's URL."""
    with tempfile.TemporaryDirectory() as name, bound_socket() as reservation:
        scene = Scene(soapdish, ANNOTATIONS, Path(name), reservation.getsockname()[1])
        with scene.proxy() as proxy:
            with contextlib.redirect_stdout(io.StringIO()):  # the client narrates
                scene.play(proxy)
            yield scene.command("dashboard").strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("soapdish", type=Path, help="the program, usually build/soapdish")
    parser.add_argument("-o", "--output", type=Path, default=CONTRIB.parent / "docs/dashboard.png")
    options = parser.parse_args()
    with outage(options.soapdish.resolve()) as url, contextlib.closing(Browser()) as browser:
        browser.prefer("light")
        browser.open(url)
        browser.wait_for("have not arrived")
        browser.resize(1200, browser.run("return document.body.offsetHeight"))
        picture = browser.driver.get_screenshot_as_png()
    options.output.write_bytes(subprocess.check_output(["pngquant", "--nofs", "-"], input=picture))


if __name__ == "__main__":
    main()
