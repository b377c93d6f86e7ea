#!/usr/bin/python3
"""Requests a second on one core, beside nginx, Varnish and Squid.

The program is $SOAPDISH, or else build/soapdish. The machine should be otherwise idle.
"""

import argparse
import contextlib
import statistics
from dataclasses import dataclass

import servers
from load import KEY, NEW, Load, Result, call, get
from servers import Server


@dataclass
class Race:
    title: str
    entrants: list[tuple[Server, Load]]  # the first is the yardstick


def races(stack: contextlib.ExitStack) -> dict[str, Race]:
    origin = stack.enter_context(servers.origin())
    nginx, varnish, squid, soapdish, logging = (stack.enter_context(server) for server in [
        servers.nginx(origin), servers.varnish(origin), servers.squid(), servers.soapdish(),
        servers.soapdish("", "soapdish, logging")])

    def level(request: str, *others: Server) -> list[tuple[Server, Load]]:
        return [(server, Load(request)) for server in [nginx, soapdish, *others]]
    return {
        "soap": Race("Identical SOAP requests", level(call(origin, "GetNote", KEY), logging)),
        "message-id": Race("A fresh MessageID each time, against nginx's hits on identical ones",
                           [(nginx, Load(call(origin, "GetNote", KEY, "0" * len(NEW)))),
                            (soapdish, Load(call(origin, "GetNote", KEY, NEW)))]),
        "get": Race("GET hits", level(get(origin, f"/page/{KEY}"), varnish, squid)),
        "relay": Race("GET misses that may not be stored", level(get(origin, f"/uncached/{KEY}"))),
        "miss": Race("SOAP misses, each then stored", level(call(origin, "GetNote", NEW))),
    }


def report(race: Race, rounds: list[list[Result]]) -> None:
    print(race.title)
    for place, (server, _) in enumerate(race.entrants):
        ratios = [results[place].rate / results[0].rate for results in rounds]
        rate = statistics.median(results[place].rate for results in rounds)
        cpu = statistics.median(results[place].cpu for results in rounds)
        print(f"  {server.name:18}{statistics.median(ratios):5.2f} ({min(ratios):.2f} to "
              f"{max(ratios):.2f}){rate:9,.0f} a second{cpu:7.1f} µs of CPU each", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("races", nargs="*", help="soap, message-id, get, relay or miss")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=int, default=2)
    options = parser.parse_args()
    with contextlib.ExitStack() as stack:
        for name, race in races(stack).items():
            if options.races and name not in options.races:
                continue
            for server, load in race.entrants:
                load.run(server, 1)  # which fills its cache
            report(race, [[load.run(server, options.seconds) for server, load in race.entrants]
                          for _ in range(options.rounds)])


if __name__ == "__main__":
    main()
