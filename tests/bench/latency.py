#!/usr/bin/python3
"""How long a zeep call takes through soapdish, against the same call straight to the server.

usage: tests/bench/latency.py

The program is $SOAPDISH, or else build/soapdish.
"""

import contextlib
import sys
import tempfile
from pathlib import Path

from timing import median_ms, stopping

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness.origin import Origin  # noqa: E402
from harness.proxy import Proxy  # noqa: E402
from harness.trips import FIRST_ID, TripSetting  # noqa: E402


def measure(trips: TripSetting) -> dict[str, float]:
    client = trips.start()
    trips.direct("CreateTrip", "traveller-1", "Oslo", 2)
    times = {"direct": median_ms(lambda: trips.direct("GetTrip", FIRST_ID)),
             "read, online": median_ms(lambda: client("GetTrip", FIRST_ID))}
    trips.origin.stop()
    times["read, offline"] = median_ms(lambda: client("GetTrip", FIRST_ID))
    client.queue("UpdateTrip", FIRST_ID, nights=3)
    times["read, patched"] = median_ms(lambda: client("GetTrip", FIRST_ID))
    times["write, queued"] = median_ms(lambda: client.queue("DeleteTrip", FIRST_ID))
    return times


def main() -> None:
    with tempfile.TemporaryDirectory() as directory, contextlib.closing(Origin()) as origin:
        trips = TripSetting(origin, Proxy(Path(directory)))
        with stopping(trips.proxy):
            times = measure(trips)
    for name, milliseconds in times.items():
        print(f"{name:14} {milliseconds:5.2f} ms {milliseconds / times['direct']:5.2f} x direct")


if __name__ == "__main__":
    main()
