"""What the benchmarks that use the end-to-end tests' proxy share."""

import contextlib
import statistics
import time
from collections.abc import Callable, Iterator
from typing import Any


def median_ms(call: Callable[[], object], calls: int = 500) -> float:
    times = []
    for _ in range(calls):
        start = time.perf_counter()
        call()
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


@contextlib.contextmanager
def stopping(proxy: Any) -> Iterator[None]:
    """Stops it after the block, and keeps the log that this prints out of the figures."""
    try:
        yield
    finally:
        with contextlib.redirect_stdout(None):
            proxy.stop()
