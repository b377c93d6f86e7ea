"""HTTP/1 by hand, because libraries tidy up the very details that these tests are about."""

import gzip
import select
from dataclasses import dataclass

from lxml import etree

HOP_BY_HOP = {"connection", "keep-alive", "proxy-connection", "transfer-encoding"}
LAST_CHUNK = b"0\r\n\r\n"


def as_bytes(text):
    return text.encode() if isinstance(text, str) else text


def as_pairs(headers):
    return list(headers.items() if isinstance(headers, dict) else headers)


def head(first_line, headers=()):
    lines = [first_line, *(f"{name}: {value}" for name, value in as_pairs(headers)), "", ""]
    return "\r\n".join(lines).encode("latin-1")


def response(status=200, body=b"", headers=()):
    body = as_bytes(body)
    fields = [*as_pairs(headers), ("Content-Length", len(body))]
    return head(f"HTTP/1.1 {status} Status", fields) + body


def chunk(data):
    return b"%x\r\n%s\r\n" % (len(data), data)


@dataclass
class Message:
    first_line: str
    headers: list
    body: bytes = b""

    @property
    def status(self):
        return int(self.first_line.split()[1])

    @property
    def method(self):
        return self.first_line.split()[0]

    @property
    def target(self):
        return self.first_line.split()[1]

    def all(self, name):
        return [value for field, value in self.headers if field.lower() == name.lower()]

    def header(self, name):
        return next(iter(self.all(name)), None)

    def headers_without(self, *names):
        """The end-to-end headers, in order, less those named."""
        unwanted = HOP_BY_HOP | {name.lower() for name in names}
        return [field for field in self.headers if field[0].lower() not in unwanted]

    @property
    def source(self):
        return self.header("Soapdish-Source")

    @property
    def decoded_body(self):
        gzipped = self.header("Content-Encoding") == "gzip"
        return gzip.decompress(self.body) if gzipped else self.body

    @property
    def xml(self):
        return etree.fromstring(self.decoded_body)

    def find(self, name):
        """The text of the first element with this local name."""
        return self.xml.findtext(f".//{{*}}{name}")

    @property
    def payload(self):
        return self.xml.find("{*}Body/*")

    @property
    def fault(self):
        """The words of a SOAP Fault of either version; None if this is no Fault."""
        return self.find("faultstring") or self.xml.findtext(".//{*}Fault/{*}Reason/{*}Text")

    @property
    def answer(self):
        """Where a SOAP reply came from, and its result."""
        return self.source, self.find("result")

    @property
    def is_proxy_fault(self):
        return (self.status, self.source) == (500, "proxy") and bool(self.fault)


class Connection:
    def __init__(self, sock):
        self.socket = sock
        self.reader = sock.makefile("rb")

    def send(self, data):
        self.socket.sendall(data)

    def send_until_blocked(self, data):
        """Sends until the peer has stopped taking bytes, and returns the rest."""
        rest = memoryview(data)
        while rest and select.select([], [self.socket], [], 0.3)[1]:
            rest = rest[self.socket.send(rest[:16384]):]
        return rest

    def read_head(self):
        """None if the peer hangs up instead."""
        lines = []
        while (line := self.reader.readline()) != b"\r\n":
            if not line:
                return None
            lines.append(line.decode("latin-1").rstrip("\r\n"))
        fields = (line.partition(":") for line in lines[1:])
        return Message(lines[0], [(name, value.strip(" \t")) for name, _, value in fields])

    def read_exactly(self, size):
        data = self.reader.read(size)
        if len(data) < size:
            raise EOFError(f"the peer hung up after {len(data)} of {size} bytes")
        return data

    def read_chunk(self):
        line = self.reader.readline()
        if not line:
            raise EOFError("the peer hung up before the last chunk")
        return self.read_exactly(int(line.partition(b";")[0], 16) + 2)[:-2]

    def read_body(self, message):
        if message.header("Transfer-Encoding"):
            message.body = b"".join(iter(self.read_chunk, b""))
        elif message.header("Content-Length"):
            message.body = self.read_exactly(int(message.header("Content-Length")))
        elif message.first_line.startswith("HTTP/"):
            message.body = self.reader.read()
        return message

    def read_response(self, method="GET"):
        reply = self.read_head()
        if reply is None:
            raise EOFError("the peer hung up without a response")
        bodiless = method == "HEAD" or reply.status in (100, 204, 304)
        return reply if bodiless else self.read_body(reply)

    def close(self):
        self.reader.close()
        self.socket.close()
