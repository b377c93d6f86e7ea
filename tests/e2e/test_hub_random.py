"""Random messages and queries through the real hub, against a model that shares none of its code.

tests/unit/test_index_random.c tries far more queries on the index alone.
"""

import random
import sqlite3

import pytest

from harness.hub import MERCHANTS, Sender, deletion, item, offer

ITEMS = "abcd"
OPERATORS = ["=", "!=", "<", "<=", ">", ">="]
SHAPES = [(["offers a"], []),
          (["offers a", "items i"], ["i.id=a.item"]),
          (["offers b", "offers a"], ["a.item=b.item", "b.price>a.price"]),
          (["offers a", "items j", "items i"], ["a.item=i.id", "i.category=j.category"])]
COLUMNS = {"offers": {"merchant": MERCHANTS, "item": ITEMS, "price": range(4), "stock": range(4)},
           "items": {"id": ITEMS, "name": "xy", "category": "xy"}}


def random_query(chance):
    """For the hub, and in SQL."""
    tables, joins = chance.choice(SHAPES)
    columns = {f"{alias}.{name}": values for table, alias in map(str.split, tables)
               for name, values in COLUMNS[table].items()}
    wheres = [f"{name}{chance.choice(OPERATORS)}{chance.choice(columns[name])!r}"
              for name in chance.sample(list(columns), chance.randrange(3))]
    shown = ",".join(chance.sample(list(columns), 2))
    parts = [f"from={','.join(tables)}", f"select={shown}", *(f"join={each}" for each in joins),
             *(f"where={each}" for each in wheres)]
    return "&".join(parts), (f"SELECT {shown} FROM {','.join(tables)} "
                             f"WHERE {' AND '.join(['1', *joins, *wheres])} ORDER BY 1, 2")


def random_change(chance):
    key, (table, make, names) = chance.choice(ITEMS), chance.choice([
        ("offers", offer, ["price", "stock"]), ("items", item, ["name", "category"])])
    if chance.random() < 0.2:
        return deletion(table, key)
    return make(key, **{name: chance.choice(COLUMNS[table][name])
                        for name in chance.sample(names, chance.randint(1, 2))})


def new_model():
    model = sqlite3.connect(":memory:")
    model.executescript("""
        CREATE TABLE sent_offers (merchant, key, price, stock, PRIMARY KEY (merchant, key));
        CREATE TABLE sent_items (merchant, key, name, category, PRIMARY KEY (merchant, key));
        CREATE VIEW offers AS SELECT *, key AS item FROM sent_offers;
        CREATE VIEW items AS SELECT key AS id, name, category, min(merchant) FROM sent_items
                             GROUP BY key""")
    return model


def apply(model, merchant, changes, snapshot):
    for table in COLUMNS if snapshot else []:
        model.execute(f"DELETE FROM sent_{table} WHERE merchant = ?", [merchant])
    for change in changes:
        table, row = "sent_" + change["table"], [merchant, change["key"]]
        if "delete" in change:
            model.execute(f"DELETE FROM {table} WHERE merchant = ? AND key = ?", row)
        for name, value in change.get("set", {}).items():
            model.execute(f"INSERT INTO {table} (merchant, key, {name}) VALUES (?, ?, ?) "
                          f"ON CONFLICT DO UPDATE SET {name} = excluded.{name}", [*row, value])


@pytest.mark.hub(heartbeat="2ms", optimise_interval="20ms")
def test_a_client_that_asks_again_only_when_told_is_always_right(hub, listen, closing):
    chance, model, listener = random.Random(1), closing(new_model()), listen()
    senders = [Sender(hub, name) for name in MERCHANTS]
    queries = {str(number): random_query(chance) for number in range(40)}
    cache = {name: listener.hold(name, query) for name, (query, _) in queries.items()}
    for _ in range(100):
        sender, snapshot = chance.choice(senders), chance.random() < 0.05
        changes = [random_change(chance) for _ in range(chance.randint(1, 3))]
        sender.send(*changes, snapshot=snapshot)
        apply(model, sender.name, changes, snapshot)
        for name in listener.news():
            cache[name] = listener.hold(name, queries[name][0])
        for name, (query, sql) in queries.items():
            assert cache[name] == model.execute(sql).fetchall(), query
