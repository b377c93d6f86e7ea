#!/usr/bin/python3
"""How long a SOAP call takes through an intercepted HTTPS connection, on loopback.

usage: tests/bench/https.py

The program is $SOAPDISH, or else build/soapdish.
"""

import contextlib
import ssl
import sys
import tempfile
from pathlib import Path

from timing import median_ms, stopping

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness.client import SecureClient  # noqa: E402
from harness.origin import Origin  # noqa: E402
from harness.proxy import Proxy  # noqa: E402
from harness.tls import Certificate  # noqa: E402


def measure(directory: Path, origin: Origin, trusted: str) -> None:
    proxy = Proxy(directory)
    (directory / "trusted.pem").write_text(trusted)
    proxy.start("--intercept", ".", "--upstream-ca", directory / "trusted.pem")
    client = SecureClient(proxy, origin)
    with stopping(proxy), client.connect() as connection:
        assert client.call("SetNote", id=1, on=connection).source == "origin"
        read = median_ms(lambda: client.call("GetNote", id=1, on=connection))
        write = median_ms(lambda: client.call("SetNote", id=1, on=connection))
    print(f"{trusted.count('BEGIN'):4} trusted: read {read:5.2f} ms, write {write:5.2f} ms")


def main() -> None:
    system = Path(ssl.get_default_verify_paths().cafile).read_text()
    with tempfile.TemporaryDirectory() as name:
        certificate = Certificate(Path(name) / "origin.pem")
        with contextlib.closing(Origin(tls=certificate.context)) as origin:
            measure(Path(name) / "one", origin, certificate.file.read_text())
            measure(Path(name) / "all", origin, certificate.file.read_text() + system)


if __name__ == "__main__":
    main()
