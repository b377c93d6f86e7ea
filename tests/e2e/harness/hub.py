"""A soapdish-hub, and those who talk to it, played by hand as docs/catalog-protocol.md says.

A query is written as in a URL, but without escapes: "from=offers&where=price<1000".
"""

import contextlib
import hmac
import json
import socket
from urllib.parse import quote

from .daemon import Daemon
from .origin import bound_socket
from .proxy import SOAPDISH, environment
from .waiting import TIME_LIMIT, wait_until
from .wire import Connection, as_bytes, head

HUB = SOAPDISH.with_name("soapdish-hub")
MERCHANTS = ["acme", "globex"]  # those that every hub knows


def secret_of(merchant):
    return f"the secret of {merchant}"


def signature(secret, message):
    return "sha256=" + hmac.new(secret.encode(), message, "sha256").hexdigest()


def query_path(query, route="/catalog/query"):
    return f"{route}?{quote(query, safe='&=,:%')}"


def json_of(reply, expect=200):
    assert reply.status == expect, reply
    return json.loads(reply.body)


def offer(key, **columns):
    return {"table": "offers", "key": key, "set": columns}


def item(key, **columns):
    return {"table": "items", "key": key, "set": columns}


def deletion(table, key):
    return {"table": table, "key": key, "delete": True}


def ini_section(name, keys):
    return f"[{name}]\n" + "".join(f"{key.replace('_', '-')} = {value}\n"
                                   for key, value in keys.items())


class Hub(Daemon):
    """It keeps its port across restarts, and can be the origin of a Client."""

    def __init__(self, directory, order_url=None, **settings):
        """`settings` are the keys of [hub]."""
        directory.mkdir(parents=True)
        self.state, self.config = directory / "state", directory / "hub.ini"
        orders = {"order-url": order_url} if order_url else {}
        self.config.write_text(ini_section("hub", settings) + "".join(
            ini_section(f"merchant {name}", {"secret": secret_of(name), **orders})
            for name in MERCHANTS))
        self.reservation = bound_socket()
        self.host, self.port = self.reservation.getsockname()
        self.authority = f"{self.host}:{self.port}"
        self.url = f"http://{self.authority}"

    def start(self, *options):
        self.launch([HUB, "--listen", self.authority, "--config", self.config, "--state",
                     self.state, *options], environment())
        self.wait_for_address()
        return self

    def close(self):
        with self.reservation:
            self.stop()

    def connect(self):
        return Connection(socket.create_connection((self.host, self.port), TIME_LIMIT))

    def message(self, method, path, headers=(), body=b""):
        fields = {"Host": self.authority, "Content-Length": len(body), **dict(headers)}
        return head(f"{method} {path} HTTP/1.1", fields) + body

    def request(self, method, path, headers=(), body=b""):
        with contextlib.closing(self.connect()) as connection:
            connection.send(self.message(method, path, headers, as_bytes(body)))
            return connection.read_response(method)

    def query(self, query, headers=()):
        return self.request("GET", query_path(query), headers)

    def rows(self, query):
        """Each as a tuple."""
        return rows_of(self.query(query))

    def wait_for_rows(self, query, rows):
        with contextlib.suppress(AssertionError):
            wait_until(lambda: self.rows(query) == rows, "the rows are there")
        assert self.rows(query) == rows

    def order_message(self, key, **order):
        body = json.dumps({"merchant": "acme", **order}).encode()
        return self.message("POST", "/catalog/orders", {"Idempotency-Key": key}, body)

    def order(self, key, **order):
        with contextlib.closing(self.connect()) as connection:
            connection.send(self.order_message(key, **order))
            return connection.read_response()


def rows_of(reply):
    return [tuple(row.values()) for row in json_of(reply)["rows"]]


class Sender:
    """A merchant without a database."""

    def __init__(self, hub, name="acme"):
        self.hub, self.name, self.seq = hub, name, 1

    def post(self, message, secret=None):
        body = message if isinstance(message, bytes) else json.dumps(message).encode()
        return self.hub.request("POST", "/catalog/updates", {
            "Soapdish-Merchant": self.name,
            "Soapdish-Signature": signature(secret or secret_of(self.name), body)}, body)

    def attempt(self, *changes, **members):
        return self.post({"seq": self.seq, "changes": changes, **members})

    def send(self, *changes, **members):
        """The hub must apply it."""
        answer = json_of(self.attempt(*changes, **members))
        assert answer["applied"], answer
        self.seq = answer["next"]

    def start_over(self, *changes):
        """As after a restart of the hub."""
        self.seq = json_of(self.post({"seq": 0, "changes": []}))["next"]
        self.send(*changes, snapshot=True)


class Listener:
    """A client with an event stream, which is read only when the test says so."""

    def __init__(self, hub):
        self.hub, self.connection, self.last_id = hub, None, None
        self.open()

    def open(self):
        """Resumes, if it has been open before. Returns the events that precede the hello."""
        self.close()
        self.connection, self._unread = self.hub.connect(), b""
        resume = {"Last-Event-ID": self.last_id} if self.last_id else {}
        self.connection.send(self.hub.message("GET", "/catalog/events", resume))
        reply = self.connection.read_head()
        assert (reply.status, reply.header("Content-Type")) == (200, "text/event-stream"), reply
        *earlier, (_, self.hello) = self.read_until(lambda name, _: name == "hello")
        self.identity = {"Soapdish-Client": self.hello["client"]}
        return earlier

    def close(self):
        if self.connection:
            self.connection.close()

    def read(self):
        """The next event's name and data."""
        while b"\n\n" not in self._unread:
            self._unread += (piece := self.connection.read_chunk())
            if not piece:
                raise EOFError("the stream has ended")
        event, _, self._unread = self._unread.partition(b"\n\n")
        fields = dict(line.split(": ", 1) for line in event.decode().split("\n"))
        self.last_id = fields.get("id", self.last_id)
        return fields["event"], json.loads(fields["data"])

    def read_until(self, is_last):
        events = [self.read()]
        while not is_last(*events[-1]):
            events.append(self.read())
        return events

    def next_change(self):
        return self.read_until(lambda name, _: name == "change")[-1][1]

    def news(self):
        """The IDs that it is told of up to now. It may have to wait for a heartbeat to be sure."""
        now = int(self.hub.query("from=merchants").header("Soapdish-Version"))
        events = self.read_until(lambda _, data: data["version"] >= now)
        return {name for _, data in events for name in data.get("queries", ())}

    def query(self, name, query):
        return self.hub.query(query, {**self.identity, "Soapdish-Query": name})

    def hold(self, name, query):
        """Runs and registers a query, and returns its rows."""
        reply = self.query(name, query)
        assert reply.header("Soapdish-Query") == name, reply
        return rows_of(reply)
