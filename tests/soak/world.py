"""The proxy under load, and the servers around it."""

import contextlib
import itertools
import re
import threading

from harness.hub import Hub, Sender
from harness.news import RSS_TYPE, item, rss
from harness.origin import Origin
from harness.proxy import Proxy
from harness.soap import envelope, soap_response
from harness.tls import Certificate
from harness.wire import response

# Small, so that all that is bounded fills up during the warm-up.
OPTIONS = ["--threads", 4, "--max-entries", 300, "--history-count", 20, "--feed-interval", "500ms",
           "--refresh-age", "1s", "--intercept", r"^127\.0\.0\.1$"]
RULES = "[rule news]\nmatch = /feed/\nprefetch = yes\n"
# An outage may cut a write short, and one in doubt would hold up the rest for good.
ANNOTATIONS = {"SetNote": 'sd:type="set" sd:record="n:id" sd:idempotent="true"'}
ROUTINE = re.compile(r"\S+ (info|warn) ")


def page_for(path):
    return path.encode() * (20000 if path.startswith("/large/") else 100)


class World(contextlib.ExitStack):
    def __init__(self, directory):
        super().__init__()
        self.directory = directory
        self.undelivered = set()  # the texts of writes
        self.editions = itertools.count()
        self.upheaval = threading.Lock()  # for one outage or restart at a time
        self.merchant_lock = threading.Lock()

    def start(self):
        certificate = Certificate(self.directory / "origin.pem")
        self.notes = self.new_origin(self.answer_call)
        self.site = self.new_origin(self.answer_get)
        self.secure_site = self.new_origin(self.answer_get, tls=certificate.context)
        self.hub = self.enter_context(contextlib.closing(
            Hub(self.directory / "hub", heartbeat="1s", optimise_interval="5s",
                client_timeout="5s")))
        self.merchant = Sender(self.hub.start())
        self.proxy = Proxy(self.directory / "proxy", ANNOTATIONS, RULES)
        self.proxy.start(*OPTIONS, "--upstream-ca", certificate.file)
        self.callback(self.proxy.stop)
        self.callback(self.forget_requests)

    def new_origin(self, action, **options):
        origin = self.enter_context(contextlib.closing(Origin(**options)))
        origin.always(action)
        return origin

    def forget_requests(self):
        """Leaves in the log only what is worth showing, such as a sanitizer's report."""
        log, count = self.proxy.log, len(self.proxy.log)
        log[:count] = [line for line in log[:count] if not ROUTINE.match(line)]
        for origin in self.notes, self.site, self.secure_site:
            origin.requests.clear()

    def answer_call(self, request):
        self.undelivered.discard(request.find("text"))
        operation = request.header("SOAPAction").strip('"')
        return soap_response(envelope(f"{operation}Response", id=request.find("id"), result="ok"))

    def answer_get(self, request):
        if request.target.startswith("/feed/"):
            newest = next(self.editions)
            items = [item(f"item {n}", f"/page/{n % 500}") for n in range(newest, newest - 5, -1)]
            return response(200, rss(*items), RSS_TYPE)
        lifetime = 0 if request.target.startswith("/brief/") else 600
        return response(200, page_for(request.target),
                        {"Content-Type": "text/plain", "Cache-Control": f"max-age={lifetime}"})
