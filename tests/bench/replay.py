#!/usr/bin/python3
"""Start-up time, peak memory and requests per second of `soapdish replay`.

usage: tests/bench/replay.py [--seconds N] [--starts N]

Where mitmdump is installed, its server replay is measured on the same traffic, which it records
for itself. Start-up lasts from launch to the first replayed answer, and is a median. Requests per
second need wrk, which goes through all of the recorded calls on 16 connections.

The program is $SOAPDISH, or else build/soapdish. The exit status is 1 if it misses a target.
"""

import argparse
import contextlib
import re
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness.origin import Origin, bound_socket  # noqa: E402
from harness.proxy import SOAPDISH, environment  # noqa: E402
from harness.soap import envelope, result  # noqa: E402
from harness.wire import Connection, head  # noqa: E402

TARGET_MS = {100: 50, 10_000: 1000}  # by the number of exchanges
TIME_LIMIT = 300
ROWS = "".join(f"<row><name>note {n}</name><size>{n * 37}</size></row>" for n in range(20))

# wrk's script: sends the requests of a file, in which a NUL ends each, round and round.
CYCLE = """
local requests, at = {}, 0
function init(arguments)
    for one in io.open(arguments[1], "rb"):read("*a"):gmatch("%Z+") do
        requests[#requests + 1] = one
    end
end
function request()
    at = at % #requests + 1
    return requests[at]
end
"""

Command = list[str]


@dataclass
class Contender:
    name: str
    record: Command
    replay: Command
    listen: str  # an option, with {} for the port


def contenders(directory: Path) -> Iterator[Contender]:
    tape, flows = str(directory / "tape"), str(directory / "flows")
    quiet = ["--log-level", "error"]
    yield Contender("soapdish", [str(SOAPDISH), "record", tape, *quiet],
                    [str(SOAPDISH), "replay", tape, *quiet], "--listen=127.0.0.1:{}")
    if shutil.which("mitmdump"):
        version = subprocess.check_output(["mitmdump", "--version"], text=True).split()[1]
        common = ["mitmdump", "--quiet", "--listen-host", "127.0.0.1",
                  "--set", f"confdir={directory.parent / 'mitmproxy'}"]
        if int(version.split(".")[0]) < 10:
            repeat = ["--server-replay-nopop", "--server-replay-kill-extra"]
        else:
            repeat = ["--server-replay-reuse", "--server-replay-extra", "kill"]
        yield Contender(f"mitmproxy {version}", [*common, "--save-stream-file", flows],
                        [*common, "--server-replay", flows, *repeat,
                         "--set", "connection_strategy=lazy"], "--listen-port={}")


@dataclass
class Running:
    pid: int
    port: int
    connection: Connection

    def call(self, request: bytes) -> None:
        self.connection.send(request)
        reply = self.connection.read_response("POST")
        if reply.status != 200 or ROWS.encode() not in reply.body:
            sys.exit(f"a wrong answer: {reply}")

    def peak_megabytes(self) -> float:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def connect(process: subprocess.Popen[bytes], port: int) -> socket.socket:
    deadline = time.monotonic() + TIME_LIMIT
    while process.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(ConnectionRefusedError):
            return socket.create_connection(("127.0.0.1", port), TIME_LIMIT)
        time.sleep(0.001)
    sys.exit(f"this did not start: {process.args!r}")


@contextlib.contextmanager
def running(command: Command, listen: str) -> Iterator[Running]:
    with bound_socket() as reservation:
        port = reservation.getsockname()[1]
        with subprocess.Popen([*command, listen.format(port)], env=environment(),
                              stderr=subprocess.DEVNULL) as process:
            try:
                with contextlib.closing(Connection(connect(process, port))) as connection:
                    yield Running(process.pid, port, connection)
            finally:
                process.terminate()


def soap_call(origin: Origin, number: int) -> bytes:
    body: bytes = envelope("GetNote", id=number, text="what a client asks for").encode()
    start: bytes = head(f"POST {origin.url}/notes HTTP/1.1", {
        "Host": origin.authority, "Content-Type": "text/xml; charset=utf-8",
        "SOAPAction": '"GetNote"', "Content-Length": len(body)})
    return start + body


def start_up_ms(contender: Contender, request: bytes) -> float:
    start = time.perf_counter()
    with running(contender.replay, contender.listen) as proxy:
        proxy.call(request)
        return 1000 * (time.perf_counter() - start)


def requests_per_second(port: int, requests: list[bytes], directory: Path, seconds: int) -> float:
    (directory / "cycle.lua").write_text(CYCLE)
    (directory / "requests").write_bytes(b"\0".join(requests))
    report = subprocess.check_output(
        ["wrk", "-t1", "-c16", f"-d{seconds}s", "-s", "cycle.lua", f"http://127.0.0.1:{port}",
         "--", "requests"], cwd=directory, text=True)
    if re.search("Non-2xx|Socket errors", report):
        sys.exit(f"some requests failed:\n{report}")
    return float(report.partition("Requests/sec:")[2].split()[0])


def measure(contender: Contender, count: int, directory: Path,
            options: argparse.Namespace) -> float:
    """Prints a row of the table, and returns its start-up time."""
    with contextlib.closing(Origin()) as origin:
        origin.always(result(ROWS))
        requests = [soap_call(origin, number) for number in range(count)]
        with running(contender.record, contender.listen) as proxy:
            for request in requests:
                proxy.call(request)
        origin.stop()

        ready = statistics.median(start_up_ms(contender, requests[-1])
                                  for _ in range(options.starts))
        with running(contender.replay, contender.listen) as proxy:
            proxy.call(requests[0])
            rate = (f"{requests_per_second(proxy.port, requests, directory, options.seconds):.0f}"
                    if shutil.which("wrk") else "-")
            print(f"{contender.name:17} {count:9} {ready:13.1f} {proxy.peak_megabytes():10.1f}"
                  f" {rate:>10}", flush=True)
    return ready


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=int, default=5, help="of load (default: %(default)s)")
    parser.add_argument("--starts", type=int, default=5, help="to time (default: %(default)s)")
    options = parser.parse_args()
    for program in ["mitmdump", "wrk"]:
        if not shutil.which(program):
            print(f"{program} is not installed, so its figures are left out")

    print(f"{'':17} exchanges start-up (ms) peak (MiB) requests/s")
    missed = []
    with tempfile.TemporaryDirectory() as temporary:
        for count, target in TARGET_MS.items():
            directory = Path(temporary, str(count))
            directory.mkdir()
            ours, *_ = [measure(contender, count, directory, options)
                        for contender in contenders(directory)]
            if ours >= target:
                missed.append(f"start-up with {count} exchanges is over its target of {target} ms")
    sys.exit("\n".join(missed) or 0)


if __name__ == "__main__":
    main()
