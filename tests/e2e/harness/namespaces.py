"""Networks and mounts that exist only for one test."""

import contextlib
import ctypes
import functools
import inspect
import os
import subprocess
import sys

import pytest

from .waiting import TIME_LIMIT

UNSHARE = ["unshare", "--map-root-user", "--net", "--mount"]
CLONE_NEWNET = 0x40000000
LIBC = ctypes.CDLL(None, use_errno=True)


def run(command):
    subprocess.run(command.split(), check=True)


def in_namespaces(test):
    """Runs the test again, in a process that has its own network and mounts. It needs tmp_path."""
    @functools.wraps(test)
    def wrapper(**fixtures):
        if "SOAPDISH_UNSHARED" in os.environ:
            run("ip link set lo up")
            return test(**fixtures)
        if subprocess.run([*UNSHARE, "ip", "link", "set", "lo", "up"]).returncode:
            pytest.skip("namespaces are not permitted here")
        done = subprocess.run(
            [*UNSHARE, sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "--basetemp",
             fixtures["tmp_path"] / "inner", f"{inspect.getfile(test)}::{test.__name__}"],
            env={**os.environ, "SOAPDISH_UNSHARED": "1"}, text=True, capture_output=True,
            timeout=2 * TIME_LIMIT)
        assert done.returncode == 0, done.stdout
    return wrapper


def current_network():
    return os.open("/proc/thread-self/ns/net", os.O_RDONLY)


def check(result):
    assert result == 0, os.strerror(ctypes.get_errno())


class Machine:
    """Another network namespace, at `subnet`.2, with a cable to the test's at `subnet`.1.

    Only for tests that are in_namespaces.
    """

    def __init__(self, name, subnet):
        assert "SOAPDISH_UNSHARED" in os.environ
        self.address, self.gateway = f"{subnet}.2", f"{subnet}.1"
        self.home = current_network()
        check(LIBC.unshare(CLONE_NEWNET))
        self.network = current_network()
        check(LIBC.setns(self.home, CLONE_NEWNET))
        run(f"ip link add {name} type veth peer name cable "
            f"netns /proc/{os.getpid()}/fd/{self.network}")
        run(f"ip address add {self.gateway}/24 dev {name}")
        run(f"ip link set {name} up")
        with self.entered():
            run(f"ip address add {self.address}/24 dev cable")
            run("ip link set cable up")

    @contextlib.contextmanager
    def entered(self):
        """Sockets and processes that this thread makes meanwhile are on the machine."""
        check(LIBC.setns(self.network, CLONE_NEWNET))
        try:
            yield
        finally:
            check(LIBC.setns(self.home, CLONE_NEWNET))

    @contextlib.contextmanager
    def dropping_packets(self):
        """It has no route back meanwhile, so senders hear nothing at all."""
        with self.entered():
            run(f"ip route add blackhole {self.gateway}/32")
        yield
        with self.entered():
            run(f"ip route del blackhole {self.gateway}/32")
