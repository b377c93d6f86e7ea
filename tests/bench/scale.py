#!/usr/bin/python3
"""Memory, and speed with a large cache or a long queue.

The program is $SOAPDISH, or else build/soapdish. The machine should be otherwise idle.
"""

import argparse
import contextlib
import os
import resource
import socket
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import servers
from load import KEY, NEW, Load, call, get
from servers import Server

from harness.wire import Connection

CONNECTIONS = 1000
GIBIBYTE = 1 << 30


def memory(origin: Server) -> None:
    with servers.soapdish() as proxy:
        idle = proxy.mebibytes()
        with open(origin.directory / "large", "wb") as file:
            file.truncate(GIBIBYTE)
        size = subprocess.check_output(
            ["curl", "-sf", "-o", os.devnull, "-w", "%{size_download}", "--noproxy", "", "-x",
             f"127.0.0.1:{proxy.port}", f"http://127.0.0.1:{origin.port}/large"])
        print(f"idle: {idle:.1f} MiB; at most {proxy.mebibytes('VmHWM') - idle:.1f} more to relay "
              f"{int(size) / GIBIBYTE:.0f} GiB")
    with servers.soapdish() as proxy, contextlib.ExitStack() as stack:
        for _ in range(CONNECTIONS):
            sock = stack.enter_context(socket.create_connection(("127.0.0.1", proxy.port)))
            connection = Connection(sock)
            connection.send(get(origin, "/page").encode())
            connection.read_response()
        print(f"{CONNECTIONS:,} connections, each open after a request: "
              f"{proxy.mebibytes() - idle:.1f} MiB more")


def compare(what: str, usual: tuple[Server, Load], burdened: tuple[Server, Load]) -> None:
    rounds = [[load.run(server, 2, 1).latency for server, load in [usual, burdened]]
              for _ in range(5)]
    ratios = [second / first for first, second in rounds]
    first, second = (statistics.median(column) for column in zip(*rounds))
    print(f"hit latency {what}: {statistics.median(ratios):.2f} times ({min(ratios):.2f} to "
          f"{max(ratios):.2f}), {second:.0f} against {first:.0f} µs")


def filled(proxy: Server, load: Load) -> tuple[Server, Load]:
    while proxy.command("status")["cache"]["entries"] < load.keys:
        load.run(proxy, 2 + load.keys // 100000)
    return proxy, load


def entries(origin: Server) -> None:
    """Every entry is asked for in turn."""
    request = get(origin, f"/small/{KEY}")
    with servers.soapdish() as few, servers.soapdish() as many:
        compare("at 1,000,000 entries, against 10,000", filled(few, Load(request, 10 ** 4)),
                filled(many, Load(request, 10 ** 6)))
        print(f"  with {many.mebibytes('RssAnon'):.0f} MiB, besides the mapped file")


def syncs_a_second(directory: Path) -> float:
    """Of what the queue does for one write, with nothing else."""
    folder = os.open(directory, os.O_RDONLY)
    start, count = time.monotonic(), 1000
    for number in range(count):
        with open(directory / "probe", "wb", buffering=0) as file:
            file.write(b"x" * 1000)
            os.fsync(file.fileno())
        os.rename(directory / "probe", directory / f"probe-{number}")
        os.fsync(folder)
    os.close(folder)
    return count / (time.monotonic() - start)


def queue(origin: Server) -> None:
    reads, writes = Load(call(origin, "GetNote", KEY)), Load(call(origin, "SetNote", NEW))
    with servers.soapdish() as empty, servers.soapdish() as full:
        for proxy in (empty, full):
            filled(proxy, reads)
            proxy.command("offline")
        disk = syncs_a_second(full.directory)
        alone, together = (writes.run(full, 1, clients).rate for clients in (1, 32))
        print(f"enqueues a second: {alone:,.0f} for one client and {together:,.0f} for 32, or "
              f"{alone / disk:.2f} and {together / disk:.2f} times the disk's own {disk:,.0f}")
        while (waiting := full.command("status")["queue"]["pending"]) < 50000:
            writes.run(full, 1)
        compare(f"with {waiting:,} waiting writes, against none", (empty, reads), (full, reads))


def main() -> None:
    parts: dict[str, Callable[[Server], None]] = {
        "memory": memory, "entries": entries, "queue": queue}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    with servers.origin() as origin:
        for name in parser.parse_args().parts or parts:
            parts[name](origin)


if __name__ == "__main__":
    main()
