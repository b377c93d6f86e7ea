import base64
import contextlib
import socket
import ssl

from .soap import MEDIA_TYPES, SOAP11, envelope
from .waiting import TIME_LIMIT
from .wire import Connection, as_bytes, as_pairs, head


def basic(login):
    return "Basic " + base64.b64encode(login.encode()).decode()


class Client:
    """Talks to one origin through the proxy, on a new connection unless it is given one."""

    def __init__(self, proxy, origin, address=None, login=None):
        """It connects from `address`, and gives the proxy `login`, which is USER:PASSWORD."""
        self.proxy = proxy
        self.origin = origin
        self.address = address
        self.login = [("Proxy-Authorization", basic(login))] if login else []

    @contextlib.contextmanager
    def connect(self):
        source = self.address and (self.address, 0)
        sock = socket.create_connection((self.proxy.host, self.proxy.port), TIME_LIMIT, source)
        with contextlib.closing(Connection(sock)) as connection:
            yield connection

    def ask_for_tunnel(self, connection):
        """Returns the head of the proxy's response."""
        authority = self.origin.authority
        connection.send(head(f"CONNECT {authority} HTTP/1.1", [("Host", authority), *self.login]))
        return connection.read_head()

    def head(self, method, path, headers=(), http="1.1"):
        fields = [("Host", self.origin.authority), *self.login, *as_pairs(headers)]
        return head(f"{method} {self.origin.url}{path} HTTP/{http}", fields)

    def call_bytes(self, operation, headers=(), **contents):
        """A SOAP 1.1 call, for a test that sends it in its own time."""
        body = envelope(operation, **contents).encode()
        return self.head("POST", "/notes", {"Content-Type": "text/xml", "SOAPAction": operation,
                                            "Content-Length": len(body), **dict(headers)}) + body

    def exchange(self, data, on=None):
        with contextlib.nullcontext(on) if on else self.connect() as connection:
            connection.send(data)
            return connection.read_response(data.split(b" ", 1)[0].decode())

    def request(self, method, path="/", headers=(), body=None, on=None):
        if body is not None:
            body = as_bytes(body)
            headers = [*as_pairs(headers), ("Content-Length", len(body))]
        return self.exchange(self.head(method, path, headers) + (body or b""), on)

    def get(self, path="/", headers=(), on=None):
        return self.request("GET", path, headers, on=on)

    def post_soap(self, body, action, *, version=SOAP11, path="/notes", headers=(), on=None):
        if version == SOAP11:
            fields = {"Content-Type": MEDIA_TYPES[version], "SOAPAction": f'"{action}"'}
        else:
            fields = {"Content-Type": f'{MEDIA_TYPES[version]}; action="{action}"'}
        return self.request("POST", path, {**fields, **dict(headers)}, body, on)

    def call(self, operation, *, version=SOAP11, path="/notes", headers=(), on=None, **contents):
        """`headers` are HTTP's. `contents` go to envelope(), whose `header` is SOAP's."""
        return self.post_soap(envelope(operation, version=version, **contents), operation,
                              version=version, path=path, headers=headers, on=on)

    def queue(self, operation, **arguments):
        """Makes a call that must be queued, and returns its ID in the queue."""
        reply = self.call(operation, **arguments)
        assert (reply.status, reply.source) == (200, "fabricated"), reply
        assert reply.header("Soapdish-Queued"), reply
        return reply.header("Soapdish-Queued")


class SecureClient(Client):
    """Speaks HTTPS through a CONNECT, and trusts only `ca`, or else the proxy's own CA."""

    def __init__(self, proxy, origin, ca=None, **options):
        super().__init__(proxy, origin, **options)
        self.context = ssl.create_default_context(cafile=ca or proxy.state / "ca.pem")
        self.context.verify_flags |= ssl.VERIFY_X509_STRICT

    @contextlib.contextmanager
    def connect(self):
        with super().connect() as plain:
            greeting = self.ask_for_tunnel(plain)
            assert greeting.status == 200, greeting
            plain.reader.close()
            tls = self.context.wrap_socket(plain.socket, server_hostname=self.origin.name,
                                           suppress_ragged_eofs=False)
            with contextlib.closing(Connection(tls)) as connection:
                yield connection

    def head(self, method, path, headers=(), http="1.1"):
        return head(f"{method} {path} HTTP/{http}",
                    [("Host", self.origin.authority), *as_pairs(headers)])
