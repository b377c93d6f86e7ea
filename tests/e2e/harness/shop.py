"""Merchants' databases with soapdish-merchant on them, and a market of two shops and a hub.

The two kinds of shop have different schemas, units and categories. put(), remove() and offers()
hide that, and speak as the catalog does.
"""

import contextlib
import sqlite3
import sys

from .daemon import Daemon
from .hub import ini_section, rows_of, secret_of
from .proxy import ROOT, SOAPDISH, environment, soapdish
from .waiting import TIME_LIMIT, wait_until

sys.path.append(str(ROOT / "contrib"))

MERCHANT = SOAPDISH.with_name("soapdish-merchant")
ALL_OFFERS = "from=offers&select=merchant,item,price,stock"


def start_postgres(**options):
    from local_postgres import LocalPostgres

    return LocalPostgres(**options)


def why_no_postgres():
    try:
        from local_postgres import find_programs
    except ImportError:
        return "psycopg2 is not installed"
    return None if find_programs() else "PostgreSQL is not installed"


class Wrapper(Daemon):
    """A soapdish-merchant. Its settings and mapping may be changed before it starts."""

    def __init__(self, config, name, settings, mapping):
        self.config, self.name, self.mapping = config, name, mapping
        self.settings = {"secret": secret_of(name), **settings}

    def write_config(self):
        self.config.write_text(ini_section(f"merchant {self.name}", self.settings) + self.mapping)
        return self.config

    def start(self, wait=True):
        """Waits until the hub has all its rows."""
        self.launch([MERCHANT, "--config", self.write_config()], environment())
        if wait:
            self.wait_for_log("sent a snapshot")

    def run(self, *options, expect=0):
        return soapdish("--config", self.write_config(), *options, program=MERCHANT, expect=expect)

    def snapshots(self):
        return sum("sent a snapshot" in line for line in self.log)


class Shop:
    def __init__(self, directory, name, hub, database):
        self.name = name
        self.connection = self.connect()
        self.sql(self.SCHEMA)
        self.wrapper = Wrapper(directory / f"{name}.ini", name, {"hub": hub.url, **database},
                               self.MAPPING)

    def close(self):
        with contextlib.closing(self.connection):
            self.wrapper.stop()

    def sql(self, statement, *parameters, on=None):
        """Commits at once, unless it follows a BEGIN. A parameter is a question mark."""
        cursor = (on or self.connection).cursor()
        cursor.execute(*self.in_dialect(statement, parameters))
        return cursor.fetchall() if cursor.description else None

    def put(self, sku, price, stock=5, name="Thing", category="kitchen", on=None):
        self.sql(self.PUT, sku, name, self.CATEGORIES.get(category, category), price, stock, on=on)

    def remove(self, sku, on=None):
        self.sql(self.REMOVE, sku, on=on)

    def offers(self):
        """As ALL_OFFERS should give them."""
        return sorted((self.name, *row) for row in self.sql(self.OFFERS))

    def outbox_size(self):
        return self.sql(f"SELECT count(*) FROM {self.OUTBOX}")[0][0]


class SqliteShop(Shop):
    TABLE, OUTBOX = "products", "soapdish_merchant_outbox_v1"
    SCHEMA = """CREATE TABLE products (id INTEGER PRIMARY KEY, sku TEXT UNIQUE, title TEXT,
                                       aisle TEXT, cents INTEGER, units INTEGER)"""
    CATEGORIES = {"kitchen": "Pots & pans"}
    MAPPING = (ini_section("offers", dict(table="products", key="sku", price="cents", price_scale=1,
                                          currency="'EUR'", stock="units"))
               + ini_section("items", dict(table="products", key="sku", name="title",
                                           category="aisle"))
               + "[categories]\nPots & pans = kitchen\n")
    PUT = """INSERT INTO products (sku, title, aisle, cents, units) VALUES (?, ?, ?, ?, ?)
             ON CONFLICT (sku) DO UPDATE SET title = excluded.title, aisle = excluded.aisle,
                                             cents = excluded.cents, units = excluded.units"""
    REMOVE = "DELETE FROM products WHERE sku = ?"
    OFFERS = "SELECT sku, cents, units FROM products"
    TRIGGERS = "SELECT name FROM sqlite_master WHERE type = 'trigger'"

    def __init__(self, directory, name, hub):
        self.file = directory / f"{name}.db"
        super().__init__(directory, name, hub, {"sqlite": self.file.name})

    def connect(self):
        connection = sqlite3.connect(self.file, TIME_LIMIT, isolation_level=None,
                                     check_same_thread=False)
        connection.execute("PRAGMA synchronous = OFF")
        return connection

    @staticmethod
    def in_dialect(statement, parameters):
        return statement, parameters


class PostgresShop(Shop):
    TABLE, OUTBOX = "articles", "soapdish_merchant.outbox_v1"
    SCHEMA = """CREATE TABLE articles (code varchar PRIMARY KEY, label text, department text,
                                       amount numeric(10, 2), on_hand integer,
                                       iso char(3) DEFAULT 'EUR')"""
    CATEGORIES = {"kitchen": "HOME/KITCHEN"}
    MAPPING = (ini_section("offers", dict(table="articles", key="code", price="amount",
                                          price_scale=100, currency="iso", stock="on_hand"))
               + ini_section("items", dict(table="articles", key="code", name="label",
                                           category="department"))
               + "[categories]\nHOME/KITCHEN = kitchen\n")
    PUT = """INSERT INTO articles VALUES (?, ?, ?, ? / 100.0, ?)
             ON CONFLICT (code) DO UPDATE SET (label, department, amount, on_hand) =
                 (excluded.label, excluded.department, excluded.amount, excluded.on_hand)"""
    REMOVE = "DELETE FROM articles WHERE code = ?"
    OFFERS = "SELECT code, (amount * 100)::integer, on_hand FROM articles"
    TRIGGERS = "SELECT tgname FROM pg_trigger"

    def __init__(self, directory, name, hub, server):
        """The database of that name is emptied, which is quicker than making one."""
        self.server, self.database = server, name
        with contextlib.closing(server.connect()) as admin:
            if not self.sql("SELECT 1 FROM pg_database WHERE datname = ?", name, on=admin):
                self.sql(f'CREATE DATABASE "{name}"', on=admin)
        with contextlib.closing(self.connect()) as admin:
            self.sql("DROP SCHEMA IF EXISTS public, soapdish_merchant CASCADE;"
                     "CREATE SCHEMA public; GRANT USAGE ON SCHEMA public TO public", on=admin)
        super().__init__(directory, name, hub, {"postgresql": server.address(self.database)})

    def connect(self):
        return self.server.connect(self.database)

    @staticmethod
    def in_dialect(statement, parameters):
        return (statement.replace("?", "%s"), parameters) if parameters else (statement,)


class Market:
    """A hub that acme feeds from SQLite, and globex from PostgreSQL."""

    def __init__(self, hub, acme, globex):
        self.hub, self.acme, self.globex = hub, acme, globex
        self.shops = [acme, globex]

    def offers(self):
        """What the databases hold, as ALL_OFFERS should give it."""
        return self.acme.offers() + self.globex.offers()

    def wait_until_agreed(self, ask=None):
        """ask(query) gives the reply to a query, by default straight from the hub."""
        def answer():
            return rows_of((ask or self.hub.query)(ALL_OFFERS))
        with contextlib.suppress(AssertionError):
            wait_until(lambda: answer() == self.offers(), "the catalog equals the databases")
        assert answer() == self.offers()
