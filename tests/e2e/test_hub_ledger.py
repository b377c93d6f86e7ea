"""Each format of the hub's ledger must open in every later hub. Never change a sample: add one."""

import contextlib
import shutil
import sqlite3

import pytest

from harness.hub import HUB, Sender, json_of
from harness.proxy import ROOT, soapdish

SAMPLES = ROOT / "tests/samples"


@pytest.fixture
def old(new_hub, origin):
    """A hub that is yet to be started on the first version's ledger."""
    hub = new_hub(order_url=origin.url)
    shutil.copytree(SAMPLES / "hub-1", hub.state, copy_function=shutil.copyfile)
    hub.state.chmod(0o700)
    return hub


def test_its_orders_are_not_relayed_again(old, origin):
    old.start()
    for key, status in {"taken": 201, "refused": 409, "in doubt": 504}.items():
        again = old.order(key, item="k")
        assert (again.status, again.header("Soapdish-Repeated")) == (status, "true")
        assert old.order(key, item="other").status == 422
    assert origin.requests == []
    assert old.order("new").status == 200


def test_its_sequence_numbers_stay_used(old):
    old.start()
    probe = {"seq": 0, "changes": []}
    assert json_of(Sender(old, "acme").post(probe))["next"] == 1000001
    assert json_of(Sender(old, "globex").post(probe))["next"] == 1000007


def contents(directory):
    return {file.name: file.read_bytes() for file in directory.iterdir()}


@pytest.mark.parametrize("journal, killed", [("DELETE", False), ("WAL", False), ("WAL", True)])
def test_a_newer_ledger_is_refused_untouched(old, tmp_path, journal, killed):
    newer = tmp_path / "newer"
    with contextlib.closing(sqlite3.connect(old.state / "ledger.db")) as ledger:
        ledger.executescript(f"PRAGMA journal_mode = {journal}; PRAGMA user_version = 2")
        shutil.copytree(old.state, newer)
    state = newer if killed else old.state
    before = contents(state)
    assert "from a newer version" in soapdish(
        "--listen", "127.0.0.1:0", "--config", old.config, "--state", state, program=HUB,
        expect=1).stderr
    assert contents(state) == before
