#!/usr/bin/python3
"""What ten times the input costs in time and memory, for each thing that can grow.

The program is $SOAPDISH, or else build/soapdish.
"""

import argparse
import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from timing import stopping

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness.client import Client  # noqa: E402
from harness.news import RSS_TYPE, rss  # noqa: E402
from harness.origin import Origin  # noqa: E402
from harness.proxy import SOAPDISH, Proxy  # noqa: E402
from harness.soap import envelope, notes_wsdl, soap_response, wrap  # noqa: E402
from harness.wire import response  # noqa: E402

Cost = tuple[float, int]  # seconds, and the most KiB that were resident


def each(template: str, count: int) -> str:
    return "".join(template.format(number) for number in range(count))


def command(directory: Path, content: str, *words: str) -> Cost:
    """FILE in `words` stands for a file with the content."""
    (directory / "input").write_text(content)
    arguments = [str(directory / "input") if word == "FILE" else word for word in words]
    process = subprocess.Popen([SOAPDISH, *arguments], stdout=subprocess.DEVNULL,
                               stderr=subprocess.DEVNULL)
    peak = 0
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        with contextlib.suppress(IndexError, OSError):
            peak = peak_of(process.pid)
    assert ended[1] == 0
    return ended[2].ru_utime + ended[2].ru_stime, peak


def peak_of(pid: int) -> int:
    return int(Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0])


def served(directory: Path, reply: bytes, ask: Callable[[Client], object]) -> Cost:
    """Once online and once offline."""
    proxy = Proxy(directory / "proxy")
    with contextlib.closing(Origin()) as origin, stopping(proxy):
        origin.always(reply)
        proxy.start()
        start = time.perf_counter()
        ask(Client(proxy, origin))
        origin.stop()
        ask(Client(proxy, origin))
        return time.perf_counter() - start, peak_of(proxy.process.pid)


def request(payload: Callable[[int], str], operation: str = "ListNotes",
            ) -> Callable[[Path, int], Cost]:
    def measure(directory: Path, count: int) -> Cost:
        body = wrap(f'<{operation} xmlns="urn:example:notes" {payload(count)}</{operation}>')
        return served(directory, soap_response(envelope("Response")),
                      lambda client: client.post_soap(body, operation))
    return measure


def attachments(directory: Path, count: int) -> Cost:
    root = envelope("ListNotes", text=each('<a href="cid:{}"/>', count))
    body = (f"--b\r\nContent-Type: text/xml\r\n\r\n{root}\r\n"
            + each("--b\r\nContent-ID: <{}>\r\n\r\ndata\r\n", count) + "--b--\r\n")
    return served(directory, soap_response(envelope("Response")), lambda client: client.post_soap(
        body, "ListNotes", headers={"Content-Type": "multipart/related; boundary=b"}))


def har(directory: Path, count: int) -> Cost:
    entries = [{"request": {"method": "GET", "url": f"http://a.test/{number}", "headers": []},
                "response": {"status": 200, "headers": [], "content": {"text": "text"}}}
               for number in range(count)]
    return command(directory, json.dumps({"log": {"entries": entries}}), "har", "import", "FILE",
                   str(directory / "tape"))


# The larger count of each is near a limit, or far beyond what is usual.
INPUTS: dict[str, tuple[int, Callable[[Path, int], Cost]]] = {
    "elements": (400000, request(lambda count: ">" + each("<a>{}</a>", count))),
    "element-names": (45000, request(lambda count: ">" + each("<a{}/>", count))),
    "attributes": (1900, request(lambda count: each('a{}="" ', count) + ">")),
    "namespaces": (1900, request(lambda count: each('xmlns:n{0}="u{0}" ', count) + ">"
                                 + each("<a>n{}:b</a>", count))),
    "references": (100000, request(lambda count: ">" + each('<a href="#{0}"/><b id="{0}"/>',
                                                            count))),
    "records-written": (100000, request(lambda count: ">" + each("<id>{}</id>", count), "SetNote")),
    "attachments": (1000, attachments),
    "reply-elements": (400000, lambda directory, count: served(
        directory, soap_response(envelope("Response", rows=each("<a>{}</a>", count))),
        lambda client: client.call("ListNotes"))),
    "headers": (2000, lambda directory, count: served(
        directory, response(200, "", {"ETag": '"1"'}), lambda client: [
            client.get("/", {f"X-{number}": "a" for number in range(count)}) for _ in range(20)])),
    "feed-items": (50000, lambda directory, count: served(
        directory, response(200, rss(*map(str, range(count))), RSS_TYPE), Client.get)),
    "wsdl-operations": (5000, lambda directory, count: command(
        directory, notes_wsdl({f"Get{number}": 'sd:type="query"' for number in range(count)}),
        "annotate", "FILE")),
    "har-entries": (20000, har),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", nargs="*", help=", ".join(INPUTS))
    for name in parser.parse_args().inputs or INPUTS:
        count, measure = INPUTS[name]
        costs = []
        for size in (1, count // 10, count):
            with tempfile.TemporaryDirectory() as directory:
                costs.append(measure(Path(directory), size))
        (_, idle), (short, small), (long, large) = costs
        print(f"{count:8,} {name:16} {long:6.2f} s, {long / short:5.1f} times; "
              f"{(large - idle) / 1024:4.0f} MiB, {(large - idle) / max(small - idle, 256):5.1f} "
              "times", flush=True)


if __name__ == "__main__":
    main()
