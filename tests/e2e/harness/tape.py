"""A tape, with the commands that record and replay it."""

import contextlib
import json
import re

from .client import Client
from .proxy import ROOT, Proxy, soapdish
from .soap import envelope
from .wire import as_bytes, response

MISSED = 3  # the exit status
JSON = {"Content-Type": "application/json"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
XML = {"Content-Type": "application/xml"}
EVERY_BYTE = bytes(range(256))
JAVA_FETCH = ["java", "-XX:TieredStopAtLevel=1", ROOT / "tests/e2e/Fetch.java"]


class Deck(Proxy):
    """Runs `record` or `replay` in place of `serve`."""

    def __init__(self, directory, **settings):
        super().__init__(directory, **settings)
        del self.defaults["--state"]

    def serve_command(self, command, tape, *options):
        return [command, str(tape), *super().serve_command(*options)[1:]]


class Tape:
    def __init__(self, directory, origin, **settings):
        self.directory = directory / "tape"
        self.origin = origin
        self.deck = Deck(directory, **settings)

    @contextlib.contextmanager
    def _running(self, command, options, expect):
        try:
            self.deck.start(command, self.directory, *options)
            yield Client(self.deck, self.origin)
        except BaseException:
            with contextlib.suppress(AssertionError):  # it may have exited already
                self.deck.kill()
            raise
        self.deck.stop(expect=expect)

    def record(self, *options, expect=0):
        """Gives a client. Leaving the block stops the recorder, and checks its exit status."""
        return self._running("record", options, expect)

    @contextlib.contextmanager
    def replay(self, *options, expect=0):
        """Like record(), and also checks that no request got through to the origin."""
        before = len(self.origin.requests)
        with self._running("replay", options, expect) as client:
            yield client
        assert self.origin.requests[before:] == []

    def run(self, command, *arguments, expect=0):
        """Runs `record` or `replay` to its end, as with a child command."""
        return soapdish(command, self.directory, *arguments, expect=expect)

    def import_har(self, har, *options, expect=0):
        """`har` is the bytes of a file, or what to write to one as JSON."""
        file = self.directory.with_name("input.har")
        file.write_bytes(har if isinstance(har, bytes) else json.dumps(har).encode())
        return soapdish("har", "import", file, self.directory, *options, expect=expect)

    def export_har(self, *options):
        return json.loads(soapdish("har", "export", self.directory, "-", *options).stdout)

    @property
    def log(self):
        """Of the last record() or replay()."""
        return "".join(self.deck.log)

    @property
    def paths(self):
        return sorted(self.directory.glob("*.http"))

    @property
    def names(self):
        return [path.name for path in self.paths]

    @property
    def files(self):
        """Everything in the directory, by name."""
        return {path.name: path.read_bytes() for path in sorted(self.directory.iterdir())}

    @property
    def text(self):
        """All of the files. Fails unless they are UTF-8."""
        return "".join(content.decode() for content in self.files.values())

    def rewrite(self, change):
        """Passes the bytes of each exchange through change(), which must alter some."""
        before = self.files
        for path in self.paths:
            path.write_bytes(change(path.read_bytes()))
        assert self.files != before

    def edit(self, old, new):
        self.rewrite(lambda content: content.replace(as_bytes(old), as_bytes(new)))


def summary(log):
    """The counts of replayed, missed and unused."""
    [counts] = re.findall(r"replayed (\d+), missed (\d+), unused (\d+)", log)
    return tuple(map(int, counts))


def miss_report(reply):
    """The words of a miss. Fails if the reply is anything else."""
    assert (reply.status, reply.source) in [(500, "proxy"), (502, "proxy")], reply
    return reply.fault if reply.status == 500 else reply.body.decode()


def replayed(reply):
    """Fails unless the reply came from the tape."""
    assert reply.source == "replay", reply
    return reply


def json_response(value):
    return response(200, json.dumps(value), JSON)


def mtom(operation, attachment, boundary="one", content_id="part-1", **fields):
    """The headers and body of a message whose `text` field is an attachment."""
    include = f'<Include xmlns="http://www.w3.org/2004/08/xop/include" href="cid:{content_id}"/>'
    root = envelope(operation, text=include, **fields)
    body = (f'--{boundary}\r\nContent-Type: application/xop+xml; type="text/xml"\r\n\r\n{root}\r\n'
            f"--{boundary}\r\nContent-Type: application/octet-stream\r\n"
            f"Content-ID: <{content_id}>\r\n\r\n").encode()
    media_type = f'multipart/related; type="application/xop+xml"; boundary={boundary}'
    return {"Content-Type": media_type}, body + attachment + f"\r\n--{boundary}--\r\n".encode()
