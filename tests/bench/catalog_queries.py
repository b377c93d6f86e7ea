"""Seeded queries for the catalog's benchmarks."""

import random
from collections.abc import Iterator

ITEMS, CATEGORIES, PRICES = 50_000, 500, 10_000

# What shoppers hold, and in what shares.
HABITS = {
    "from=offers,merchants&join=merchant=id&where=item={item}&select=name,price,stock": 45,
    "from=offers&where=item={item}&where=price<{price}&select=merchant,price": 25,
    "from=items,offers&join=id=item&where=category={category}&where=price<{price}"
    "&where=stock>0&select=name,price": 20,
    "from=items&where=category={category}&select=id,name": 5,
    "from=offers:a,offers:b&join=a.item=b.item&join=a.price<b.price&where=a.item={item}"
    "&select=a.merchant,a.price": 5,
}


def shoppers_queries(count: int) -> list[str]:
    chance = random.Random(1)
    return [habit.format(item=f"i{chance.randrange(ITEMS)}", price=chance.randrange(PRICES),
                         category=f"c{chance.randrange(CATEGORIES)}")
            for habit in chance.choices(list(HABITS), list(HABITS.values()), k=count)]


# The paper draws four sets without duplicates from 60,000 candidates. It does not give its
# generator, so this one aims at the counts that it does give: about 10,000 queries in a set, nine
# in ten with a projection, and some 2,500 different selections.
LENGTHS = [(1, 3), (3, 5), (5, 7), (1, 13)]
CANDIDATES, SET_SIZE = 60_000, 10_000
VALUES = {"items": {"id": 60, "name": 60, "category": 10}, "merchants": {"id": 10, "name": 10},
          "offers": {"merchant": 10, "item": 60, "price": 100, "currency": 3, "stock": 20}}
OPERATORS = ["=", "!=", "<", "<=", ">", ">="]
JOINS = {("items", "offers"): ["items.id=offers.item"],
         ("merchants", "offers"): ["merchants.id=offers.merchant"],
         ("offers", "offers:b"): ["offers.item=b.item"],
         ("items", "merchants", "offers"): ["items.id=offers.item", "merchants.id=offers.merchant"]}


def candidate(chance: random.Random) -> tuple[str, ...]:
    """Its tables, and then its predicates. Short ones are the more common, as in the paper."""
    length = min(1 + int(chance.expovariate(1 / 3.8)), 13)
    joined = chance.random() < (length - 1) / 11
    tables = chance.choice(list(JOINS)) if joined else (chance.choice(list(VALUES)),)
    columns = {f"{table.split(':')[-1]}.{name}": count for table in tables
               for name, count in VALUES[table.split(":")[0]].items()}
    predicates = {f"join={join}" for join in JOINS.get(tables, [])}
    if len(predicates) < length and chance.random() < 0.92:
        shown = chance.sample(list(columns), chance.randint(1, min(4, len(columns))))
        predicates.add("select=" + ",".join(sorted(shown)))
    while len(predicates) < length:
        column, sign = chance.choice(list(columns)), chance.choice(OPERATORS)
        predicates.add(f"where={column}{sign}{chance.randrange(columns[column])}")
    return f"from={','.join(tables)}", *sorted(predicates)


def papers_sets() -> Iterator[tuple[str, list[tuple[str, ...]]]]:
    chance = random.Random(1)
    distinct = dict.fromkeys(candidate(chance) for _ in range(CANDIDATES))
    for shortest, longest in LENGTHS:
        fitting = [query for query in distinct if shortest <= len(query) - 1 <= longest]
        yield f"{shortest} to {longest}", fitting[:SET_SIZE]
