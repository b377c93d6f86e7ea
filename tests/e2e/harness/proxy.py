import json
import os
import re
import signal
import subprocess
from pathlib import Path

from .daemon import SANITIZER_REPORT, Daemon
from .soap import notes_wsdl
from .waiting import TIME_LIMIT, wait_until

ROOT = Path(__file__).resolve().parents[3]
SOAPDISH = Path(os.environ.get("SOAPDISH", ROOT / "build/soapdish")).resolve()


def environment(**extra):
    """Ours, less any proxy settings."""
    kept = {name: value for name, value in os.environ.items()
            if not name.lower().endswith("_proxy")}
    return {**kept, **extra}


def soapdish(*arguments, expect=0, program=None):
    """Runs a command to its end, and checks its exit status."""
    done = subprocess.run([program or SOAPDISH, *map(str, arguments)], env=environment(), text=True,
                          stdin=subprocess.DEVNULL, capture_output=True, timeout=TIME_LIMIT)
    assert not SANITIZER_REPORT.search(done.stderr), done.stderr
    allowed = expect if isinstance(expect, tuple) else (expect,)
    assert done.returncode in allowed, f"exit status {done.returncode}: {done.stderr}"
    return done


class Proxy(Daemon):
    """A `soapdish serve`, with its own state and annotations in `directory`."""

    def __init__(self, directory, annotations=(), config=None):
        self.state = directory / "state"
        self.annotations = directory / "annotations"
        self.annotations.mkdir(parents=True)
        self.annotate(annotations)
        self.env = {}
        self.wrapper = []  # a command that becomes the proxy
        self.defaults = {"--listen": "127.0.0.1:0", "--state": self.state,
                         "--annotations": self.annotations, "--threads": 2,
                         # So that a busy machine is not taken for a slow origin.
                         "--patience": "60s"}
        if config:
            self.defaults["--config"] = directory / "soapdish.ini"
            self.defaults["--config"].write_text(config)
        self.options = ()

    def annotate(self, annotations):
        (self.annotations / "notes.wsdl").write_text(notes_wsdl(annotations))

    def serve_command(self, *options):
        defaults = [word for pair in self.defaults.items() if pair[0] not in options
                    for word in pair]
        return ["serve", *map(str, defaults), *map(str, options)]

    def start(self, *options):
        """Without options, uses those of the last start."""
        self.options = options or self.options
        self.launch([*self.wrapper, SOAPDISH, *self.serve_command(*self.options)],
                    environment(**self.env))
        self.wait_for_address()

    def restart(self, *options):
        self.stop()
        self.start(*options)

    def reload(self):
        """Sends SIGHUP, and returns once new connections get the new annotations."""
        def loads():
            return len(re.findall(r"loaded \d+ annotated", "".join(self.log)))
        before = loads()
        self.process.send_signal(signal.SIGHUP)
        wait_until(lambda: loads() > before, "it has reloaded")

    def run(self, *arguments, **options):
        return soapdish(*arguments, "--state", self.state, **options)

    def report(self, *arguments):
        return json.loads(self.run(*arguments, "--json").stdout)

    def queue(self):
        """The state of each write in `queue list`, by ID."""
        return {write["id"]: write["state"] for write in self.report("queue", "list")}

    def flush(self):
        """Sends all that can be sent, and returns what remains."""
        self.run("queue", "flush")
        return self.queue()

    def wait_for_queue(self, states):
        wait_until(lambda: self.queue() == states, f"the queue is {states}")

    def reachable(self, origin):
        """What `status` says of an origin."""
        [entry] = [entry for entry in self.report("status")["origins"]
                   if entry["origin"].endswith(origin.authority)]
        return entry["reachable"]
