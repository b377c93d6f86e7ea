#!/usr/bin/python3
"""Shows a price going from a merchant's database, through the hub and soapdish, to a shopper.

Everything runs on loopback, in a temporary directory, from the files in contrib/catalog. Each step
is checked, and the exit status is 1 if one goes wrong.
"""

import argparse
import json
import signal
import sqlite3
import subprocess
import sys
import tempfile
import threading
from contextlib import AbstractContextManager, ExitStack, closing, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from typing import Any

import requests

from demo import CONTRIB, TIME_LIMIT, StepFailed, check, narrate, running, show, wait_until
from local_postgres import LocalPostgres

SAMPLES = CONTRIB / "catalog"
KETTLES = {"from": "offers", "where": "item=kettle", "select": "price,merchant,stock"}

Offers = list[tuple[Any, ...]]  # price, merchant, stock


class Till(BaseHTTPRequestHandler):
    """Acme's order-url. A real one would check the signature and the price, and take payment."""

    database: Path

    def do_POST(self) -> None:
        order = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        with closing(sqlite3.connect(self.database)) as acme, acme:
            sold = acme.execute("UPDATE products SET units = units - :quantity WHERE sku = :item"
                                " AND units >= :quantity AND :merchant = 'acme'", order).rowcount
        answer = {"message": "Thank you."} if sold else {"error": "The demo cannot sell that."}
        self.send_response(201 if sold else 409)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())

    def log_message(self, format: str, *arguments: Any) -> None:
        pass


class Shopper:
    """An HTTP client whose proxy setting is all it knows of soapdish."""

    def __init__(self, hub: str, proxy: str) -> None:
        self.catalog = f"http://{hub}/catalog"
        self.session = requests.Session()
        self.session.trust_env = False  # no_proxy often lists loopback
        self.session.proxies = {"http": f"http://{proxy}"}
        self.source = ""

    def offers(self) -> Offers | None:
        reply = self.session.get(f"{self.catalog}/query", params=KETTLES, timeout=TIME_LIMIT)
        self.source = reply.headers.get("Soapdish-Source", "?")
        return [tuple(row.values()) for row in reply.json()["rows"]] if reply.ok else None

    def sees(self, offers: Offers) -> None:
        wait_until(lambda: self.offers() == offers, f"the shopper to see {offers}")
        check(self.offers() == offers, "the same answer again")
        show(f"{'[' + self.source + ']':<9}" + "    ".join(
            f"{merchant} {price / 100:.2f} EUR, {stock} left" for price, merchant, stock in offers))

    def orders(self) -> None:
        order = {"merchant": "acme", "item": "kettle", "quantity": 2}
        reply = self.session.post(f"{self.catalog}/orders", json=order, timeout=TIME_LIMIT,
                                  headers={"Idempotency-Key": "demo-order-1"})
        check(reply.status_code == 201, f"the order to succeed, not {reply.text}")
        show(f"POST /catalog/orders: {reply.status_code} {reply.text}"
             + " (a repeat)" * ("Soapdish-Repeated" in reply.headers))


class Demo:
    def __init__(self, soapdish: Path, directory: Path, stack: ExitStack) -> None:
        self.soapdish, self.directory, self.stack = soapdish, directory, stack
        self.acme = stack.enter_context(
            closing(sqlite3.connect(directory / "acme.db", isolation_level=None)))
        self.acme.executescript((SAMPLES / "acme.sql").read_text())
        postgres = stack.enter_context(closing(LocalPostgres()))
        self.globex = stack.enter_context(closing(postgres.connect())).cursor()
        self.globex.execute((SAMPLES / "globex.sql").read_text())
        # What the samples say, and what stands in its place here.
        self.addresses = {"dbname=globex": postgres.address(), "127.0.0.1:8480": self.open_till()}
        self.hub_life = stack.enter_context(ExitStack())
        self.hub = self.addresses["127.0.0.1:8471"] = self.start_hub("127.0.0.1:0")

    def open_till(self) -> str:
        Till.database = self.directory / "acme.db"
        server = self.stack.enter_context(HTTPServer(("127.0.0.1", 0), Till))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.stack.callback(server.shutdown)
        return f"127.0.0.1:{server.server_port}"

    def program(self, name: str, suffix: str, ready: str,
                *options: str) -> AbstractContextManager[str]:
        command = [f"{self.soapdish}{suffix}", *options]
        return running(command, self.directory / f"{name}.log", ready)

    def config(self, name: str) -> str:
        text = (SAMPLES / f"{name}.ini").read_text()
        for sample, actual in self.addresses.items():
            text = text.replace(sample, actual)
        (self.directory / f"{name}.ini").write_text(text)
        return str(self.directory / f"{name}.ini")

    def start_hub(self, address: str) -> str:
        return self.hub_life.enter_context(self.program(
            "hub", "-hub", "listening on ", "--listen", address, "--config", self.config("hub"),
            "--state", str(self.directory / "hub")))

    def start_the_rest(self) -> Shopper:
        for name in ["acme", "globex"]:
            self.stack.enter_context(
                self.program(name, "-merchant", "sent a snapshot", "--config", self.config(name)))
        return Shopper(self.hub, self.stack.enter_context(self.program(
            "soapdish", "", "listening on ", "serve", "--listen", "127.0.0.1:0", "--state",
            str(self.directory / "proxy"))))

    def sql(self, merchant: str, *statements: str) -> None:
        for statement in statements:
            show(f"{merchant}> {statement};")
            (self.acme if merchant == "acme" else self.globex).execute(statement)

    def run(self) -> None:
        shopper = self.start_the_rest()
        narrate("1. Two merchants, one catalog",
                "Acme keeps cents in SQLite. Globex keeps euros and boxes of six in PostgreSQL. A "
                "shopper asks for kettles, with soapdish as the HTTP proxy. The word in brackets "
                "is each reply's Soapdish-Source header.")
        shopper.sees([(2499, "acme", 12), (2690, "globex", 30)])

        narrate("2. An UPDATE changes what the shopper sees",
                "A trigger reports it once it is committed. What is rolled back never shows.")
        self.sql("acme", "BEGIN", "UPDATE products SET cents = 1", "ROLLBACK")
        self.sql("globex", "UPDATE articles SET amount = 22.50 WHERE code = 'kettle'")
        shopper.sees([(2250, "globex", 30), (2499, "acme", 12)])

        narrate("3. An order, sent twice", "The hub relays it once, so the stock falls by two.")
        shopper.orders()
        shopper.orders()
        shopper.sees([(2250, "globex", 30), (2499, "acme", 10)])

        narrate("4. The hub stops",
                "soapdish gives the last answer, and says that it is stale. Acme changes a price.")
        self.hub_life.close()
        self.sql("acme", "UPDATE products SET cents = 1999 WHERE sku = 'kettle'")
        wait_until(lambda: shopper.offers() and shopper.source == "stale", "a stale answer")
        shopper.sees([(2250, "globex", 30), (2499, "acme", 10)])

        narrate("5. The hub returns, empty", "The merchants refill it, and nothing is lost.")
        self.start_hub(self.hub)
        shopper.sees([(1999, "acme", 10), (2250, "globex", 30)])

    def stay(self) -> None:
        print(f"\nThe pages are at http://{self.hub}/ until you press Ctrl-C. To change a price:\n"
              f"  psql {self.addresses['dbname=globex']} -c 'UPDATE articles SET amount = 9.99'",
              flush=True)
        with suppress(KeyboardInterrupt):
            signal.pause()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("soapdish", type=Path, help="the program, usually build/soapdish")
    parser.add_argument("--stay", action="store_true", help="keep running, to try the pages")
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the servers end too
    with tempfile.TemporaryDirectory(prefix="soapdish-demo-") as name, ExitStack() as stack:
        try:
            demo = Demo(arguments.soapdish.resolve(), Path(name), stack)
            demo.run()
        except (StepFailed, OSError, subprocess.TimeoutExpired) as error:
            logs = (f"\n\n{log.name}:\n{log.read_text()}" for log in Path(name).glob("*.log"))
            sys.exit(f"\nThe demo failed: {error}{''.join(logs)}")
        if arguments.stay:
            demo.stay()
        else:
            print("\nTo try the hub's pages, add --stay. For your own shop, see docs/catalog.md.")


if __name__ == "__main__":
    main()
