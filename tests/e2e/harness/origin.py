"""A server on raw sockets that records requests and does what the test says.

An action is the bytes to send back, or a function of the request. A function returns such bytes,
or HANG_UP, and may also write to request.connection itself.
"""

import collections
import contextlib
import socket
import threading

from lxml import etree

from .soap import envelope, soap_response
from .waiting import TIME_LIMIT, wait_until
from .wire import Connection, response

HANG_UP = object()


def bound_socket(host="127.0.0.1", port=0):
    """While it does not listen, it keeps its port from other tests and refuses connections."""
    sock = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    sock.bind((host, port))
    return sock


def numbered_answer(request):
    """Says "answer N" to the origin's Nth request, in an envelope if it came in one."""
    text = f"answer {request.number}"
    try:
        operation = etree.QName(request.payload)
    except (etree.XMLSyntaxError, ValueError):
        return response(200, text, {"Content-Type": "text/plain"})
    version = etree.QName(request.xml).namespace
    body = envelope(operation.localname + "Response", namespace=operation.namespace,
                    version=version, result=text)
    return soap_response(body, version=version)


def then_hang_up(data):
    def action(request):
        request.connection.send(data)
        return HANG_UP
    return action


def windows_server(scheme, *other_offers, then=lambda user: numbered_answer):
    """Like NTLM: two steps on one connection, which from then on is that user's.

    The first token is "hello", and the second names the user. then(user) gives their action.
    """
    challenged, users = set(), {}

    def action(request):
        token = (request.header("Authorization") or "").removeprefix(scheme + " ")
        if token == "hello":
            challenged.add(request.connection)
            return response(401, "", {"WWW-Authenticate": scheme + " challenge"})
        if token and request.connection in challenged:
            users[request.connection] = token
        if request.connection in users:
            return then(users[request.connection])
        return response(401, "", [("WWW-Authenticate", each) for each in [*other_offers, scheme]])
    return action


class Gate:
    """An action that stalls until the gate is opened."""

    def __init__(self, then):
        self.then = then
        self.opened = threading.Event()

    def open(self):
        self.opened.set()

    def __call__(self, request):
        self.opened.wait()
        return self.then


class Origin:
    def __init__(self, host="127.0.0.1", tls=None, name=None, port=0):
        """`name` is what clients call it, if not its address."""
        self.tls = tls
        self.reservation = bound_socket(host, port)
        self.host, self.port = self.reservation.getsockname()[:2]
        self.name = name or host
        self.authority = f"{name or (f'[{host}]' if ':' in host else host)}:{self.port}"
        self.url = f"{'https' if tls else 'http'}://{self.authority}"
        self.requests = []
        self.before_body = None  # an action to run between a request's head and its body
        self._script = collections.deque()
        self._default = numbered_answer
        self._gates = []
        self._sockets = []
        self._lock = threading.Lock()
        self._acceptor = None
        self.start()

    def will(self, *actions):
        """Each action serves one of the next requests."""
        self._script.extend(actions)

    def always(self, action):
        self._default = action

    def behave(self):
        self.always(numbered_answer)

    def gate(self, then=numbered_answer):
        self._gates.append(Gate(then))
        return self._gates[-1]

    def wait_for(self, count, time_limit=TIME_LIMIT):
        wait_until(lambda: len(self.requests) >= count, f"the origin has {count} requests",
                   time_limit)

    def seen(self, field="id"):
        """This field of each SOAP request so far."""
        return [request.find(field) for request in self.requests if request.method == "POST"]

    def start(self):
        self.stop()
        self._listener = bound_socket(self.host, self.port)
        self._listener.listen(128)
        self._acceptor = threading.Thread(target=self._accept, daemon=True)
        self._acceptor.start()

    def stop(self):
        """Drops every connection and refuses new ones."""
        if self._acceptor:
            self._listener.shutdown(socket.SHUT_RDWR)
            self._acceptor.join()
            self._listener.close()
            self._acceptor = None
        while self._sockets:
            with contextlib.suppress(OSError), self._sockets.pop() as sock:
                sock.shutdown(socket.SHUT_RDWR)

    def go_silent(self):
        """Lets connections time out, as when a network is gone, by filling the listen queue."""
        self.stop()
        listener = bound_socket(self.host, self.port)
        listener.listen(0)
        self._sockets += [listener, socket.create_connection((self.host, self.port), TIME_LIMIT)]

    def close(self):
        self.stop()
        for gate in self._gates:
            gate.open()
        self.reservation.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                sock, _ = self._listener.accept()
                sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._sockets.append(sock.dup())
                threading.Thread(target=self._converse, args=[sock], daemon=True).start()

    def _converse(self, sock):
        with contextlib.suppress(OSError, EOFError):
            sock = self.tls.wrap_socket(sock, server_side=True) if self.tls else sock
            with contextlib.closing(Connection(sock)) as connection:
                while self._serve_one(connection):
                    pass
                sock.shutdown(socket.SHUT_RDWR)

    def _serve_one(self, connection):
        request = connection.read_head()
        if request is None:
            return False
        request.connection = connection
        if self.before_body:
            self.before_body(request)
        connection.read_body(request)
        with self._lock:
            action = self._script.popleft() if self._script else self._default
            request.number = len(self.requests) + 1
            self.requests.append(request)
        while callable(action):
            action = action(request)
        if action is HANG_UP:
            return False
        connection.send(action)
        return True
