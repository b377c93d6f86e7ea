"""`contrib/dev demo catalog`, and with it the sample files in contrib/catalog."""

import subprocess
import sys

import pytest

from harness.hub import HUB
from harness.proxy import ROOT, SOAPDISH
from harness.shop import MERCHANT, why_no_postgres
from harness.waiting import TIME_LIMIT


@pytest.mark.skipif(not (HUB.exists() and MERCHANT.exists()) or bool(why_no_postgres()),
                    reason="it needs the hub, the wrapper and PostgreSQL")
def test_the_demo_runs():
    done = subprocess.run([sys.executable, ROOT / "contrib/demo_catalog.py", SOAPDISH], text=True,
                          capture_output=True, timeout=4 * TIME_LIMIT)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "[stale]  globex 22.50 EUR" in done.stdout and "acme 19.99 EUR" in done.stdout
