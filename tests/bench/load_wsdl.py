#!/usr/bin/env python3
"""How long soapdish takes to load a WSDL.

usage: tests/bench/load_wsdl.py [WSDL]

Times whole runs of `soapdish check`, so the figure includes starting the process. The default WSDL
is Exchange's, from $SOAPDISH_CORPUS. The program is $SOAPDISH, or else build/soapdish.
"""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOAPDISH = os.environ.get("SOAPDISH", str(ROOT / "build/soapdish"))
CORPUS = Path(os.environ.get("SOAPDISH_CORPUS", ROOT.parent / "shared/corpus"))
RUNS = 21


def milliseconds(*arguments: str) -> float:
    start = time.perf_counter()
    subprocess.run([SOAPDISH, *arguments], stdout=subprocess.DEVNULL, check=True)
    return 1000 * (time.perf_counter() - start)


def main() -> None:
    wsdl = Path(sys.argv[1]) if sys.argv[1:] else CORPUS / "wsdl/exchange-ews/service.wsdl"
    if not wsdl.is_file():
        sys.exit(f"there is no WSDL at {wsdl}")
    for title, arguments in [("load", ["check", str(wsdl)]), ("start alone", ["--version"])]:
        times = [milliseconds(*arguments) for _ in range(RUNS)]
        print(f"{title}: median {statistics.median(times):.0f} ms, "
              f"slowest {max(times):.0f} ms, of {RUNS} runs")


if __name__ == "__main__":
    main()
