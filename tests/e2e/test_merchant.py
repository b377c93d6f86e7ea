"""soapdish-merchant on both databases: what its triggers catch, and what reaches the hub."""

import contextlib
import shutil

import pytest

from harness.hub import ini_section
from harness.origin import HANG_UP
from harness.shop import ALL_OFFERS
from harness.waiting import wait_until
from harness.wire import response

pytestmark = pytest.mark.xdist_group("postgres")  # so that they share one server
PRICES = "from=offers&select=item,price"


def agree(hub, shop):
    hub.wait_for_rows(ALL_OFFERS, shop.offers())


def test_two_schemas_become_one_catalog(market):
    market.acme.put("k1", 1999, name="Kettle")
    market.globex.put("k1", 1849, name="Water boiler")
    market.globex.put("t1", 3005, name="Toaster")
    market.hub.wait_for_rows(
        "from=items,offers&join=id=item&select=name,category,merchant,price,currency",
        [("Kettle", "kitchen", "acme", 1999, "EUR"), ("Kettle", "kitchen", "globex", 1849, "EUR"),
         ("Toaster", "kitchen", "globex", 3005, "EUR")])


def test_each_kind_of_statement_reaches_the_hub_without_a_snapshot(hub, shop):
    key = "sku" if shop.TABLE == "products" else "code"
    shop.put("before", 1)
    shop.wrapper.start()
    assert hub.rows(PRICES) == [("before", 1)]
    for change in [lambda: shop.put("a", 100), lambda: shop.put("a", 200),
                   lambda: shop.sql(f"UPDATE {shop.TABLE} SET {key} = upper({key})"),
                   lambda: shop.remove("A"), lambda: shop.sql(f"DELETE FROM {shop.TABLE}")]:
        change()
        agree(hub, shop)
    hub.wait_for_rows("from=items", [])
    wait_until(lambda: shop.outbox_size() == 0, "the outbox is empty")
    assert shop.wrapper.snapshots() == 1


def test_a_rolled_back_transaction_is_never_seen(hub, shop, listen):
    shop.put("a", 100)
    shop.wrapper.start()
    listener = listen()
    listener.hold("a", "from=offers&where=item=a")
    listener.hold("b", "from=offers&where=item=b")
    for statement in ["BEGIN", f"DELETE FROM {shop.TABLE}", "ROLLBACK", "BEGIN", "SAVEPOINT s"]:
        shop.sql(statement)
    shop.put("a", 1)
    shop.sql("ROLLBACK TO s")
    shop.put("b", 200)
    shop.sql("COMMIT")
    assert listener.next_change()["queries"] == ["b"]
    assert hub.rows(PRICES) == [("a", 100), ("b", 200)]


def test_a_transaction_too_large_for_one_message_arrives_whole(hub, shop, listen):
    shop.wrapper.start()
    listener = listen()
    listener.hold("all", PRICES)
    shop.sql(f"""INSERT INTO {shop.TABLE} ({"sku" if shop.TABLE == "products" else "code"})
                 WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 6000)
                 SELECT 'k' || i FROM n""")
    assert listener.next_change()["version"] == listener.hello["version"] + 1
    assert len(hub.rows(PRICES)) == len(hub.rows("from=items")) == 6000


def test_text_stays_text(hub, shop):
    shop.wrapper.start()
    texts = ["'); DROP TABLE products; --", 'a"b\\c,{d}', "NULL", " <b>ü😀\n", "$1 %s ?"]
    for text in texts:
        shop.put(text, 1, name=text, category=text)
    hub.wait_for_rows("from=items", [(text,) * 3 for text in sorted(texts)])
    for text in texts:
        shop.remove(text)
    hub.wait_for_rows("from=items", [])
    assert shop.wrapper.snapshots() == 1


def test_a_row_that_the_hub_would_refuse_is_withdrawn_and_holds_up_no_other(hub, shop):
    shop.put("a", 100)
    shop.wrapper.start()
    shop.put("a", -5)
    shop.put("k" * 300, 1)
    shop.put("b", 200)
    hub.wait_for_rows(PRICES, [("b", 200)])
    shop.wrapper.wait_for_log("offers: 'a' is left out of the catalog: price is negative")
    shop.wrapper.wait_for_log("the key is longer than 256 bytes")


def test_notes_stay_until_the_hub_has_acknowledged_them(hub, shop, origin):
    def relay(request):
        reply = hub.request("POST", request.target, request.headers_without("Host"), request.body)
        return response(reply.status, reply.body)

    def lose_the_answer(request):
        relay(request)
        return HANG_UP

    origin.always(relay)
    shop.wrapper.settings["hub"] = origin.url
    shop.wrapper.start()
    origin.always(lambda request: lose_the_answer if b'"key"' in request.body else relay)
    shop.put("a", 100)
    shop.wrapper.wait_for_log("trying again")
    assert shop.outbox_size() > 0
    shop.put("a", 200)
    origin.always(relay)
    wait_until(lambda: shop.outbox_size() == 0, "the outbox is empty")
    assert hub.rows(PRICES) == [("a", 200)]
    assert shop.wrapper.snapshots() == 1


def test_it_waits_for_a_hub_that_is_down_and_refills_one_that_has_lost_its_state(hub, shop):
    hub.stop()
    shop.put("a", 100)
    shop.wrapper.start(wait=False)
    shop.wrapper.wait_for_log(f"the hub at {hub.url}: .*trying again")
    hub.start()
    agree(hub, shop)
    hub.kill()
    shutil.rmtree(hub.state)
    shop.put("b", 200)
    hub.start()
    agree(hub, shop)


@pytest.mark.hub(merchant_timeout="500ms")
def test_offers_last_as_long_as_the_wrapper_does(hub, new_shop):
    shop = new_shop("sqlite")
    shop.put("a", 100)
    shop.wrapper.start()
    other = new_shop("sqlite", "globex")
    other.put("a", 200)
    other.wrapper.start()
    other.wrapper.kill()
    agree(hub, shop)
    assert not any("acme is silent" in line for line in hub.log)


def test_a_view_over_several_tables(hub, shop):
    for statement in [
            "CREATE TABLE goods (n integer PRIMARY KEY, net real, tax text, listed integer)",
            'CREATE TABLE "Stock ""A""" ("good\'s no" integer, cases real)',
            "CREATE TABLE taxes (tax text, factor real)",
            '''CREATE VIEW shown AS SELECT n, net * factor AS gross, cases, listed FROM goods
               JOIN taxes USING (tax) LEFT JOIN "Stock ""A""" s ON s."good's no" = n''',
            "INSERT INTO taxes VALUES ('full', 1.25)"]:
        shop.sql(statement)
    shop.wrapper.mapping = ini_section("offers", dict(
        table="shown", key="n", price="gross", price_scale=100, currency="'NOK'", stock="cases",
        stock_scale=12, where="listed = 1", watch='goods(n), Stock "A"(good\'s no), taxes'))
    shop.wrapper.start()
    for statement, rows in [
            ("INSERT INTO goods VALUES (7, 8, 'full', 1)", [("7", 1000, None)]),
            ('INSERT INTO "Stock ""A""" VALUES (7, 2.55)', [("7", 1000, 30)]),
            ("UPDATE taxes SET factor = 1.5", [("7", 1200, 30)]),
            ("UPDATE goods SET listed = 0", [])]:
        shop.sql(statement)
        hub.wait_for_rows("from=offers&select=item,price,stock", rows)


def test_a_table_that_is_made_anew_gets_its_triggers_back(hub, shop):
    shop.put("old", 1)
    shop.wrapper.start()
    for statement in ["BEGIN", f"DROP TABLE {shop.TABLE}", shop.SCHEMA, "COMMIT"]:
        shop.sql(statement)
    shop.put("a", 100)
    agree(hub, shop)
    shop.put("a", 200)
    agree(hub, shop)


def test_install_and_uninstall(shop):
    assert "installed the triggers" in shop.wrapper.run("--install").stderr
    assert shop.wrapper.run("--install").stderr == ""
    shop.put("a", 100)
    assert shop.outbox_size() == 2
    shop.wrapper.run("--uninstall")
    assert shop.sql(shop.TRIGGERS) == []
    with pytest.raises(Exception, match="outbox_v1"):
        shop.outbox_size()
    shop.put("a", 200)


def test_a_second_wrapper_is_turned_away(shop):
    shop.wrapper.start()
    assert "another soapdish-merchant is using it" in shop.wrapper.run(expect=1).stderr


# SQLite

@pytest.mark.parametrize("index, replacement", [
    ("title", "REPLACE INTO products (id, sku, cents) VALUES (1, 'c', 3)"),
    ("title COLLATE NOCASE", "REPLACE INTO products (sku, title, cents) VALUES ('c', 'ONE', 3)"),
    ("title, aisle", "UPDATE OR REPLACE products SET title = 'One' WHERE sku = 'b'"),
    ("lower(title)", "REPLACE INTO products (sku, title, cents) VALUES ('c', 'ONE', 3)")])
def test_a_row_that_replace_deletes_without_a_trigger_goes(hub, new_shop, index, replacement):
    shop = new_shop("sqlite")
    shop.sql(f"CREATE UNIQUE INDEX once ON products ({index})")
    shop.put("a", 1, name="One")
    shop.put("b", 2, name="Two")
    shop.wrapper.start()
    shop.sql(replacement)
    assert "a" not in [row[1] for row in shop.offers()]
    agree(hub, shop)


def test_a_long_transaction_of_the_shops_holds_up_no_news(hub, new_shop):
    shop = new_shop("sqlite")
    shop.sql("PRAGMA journal_mode = WAL")
    shop.wrapper.run("--install")
    shop.put("a", 100)
    shop.sql("BEGIN")
    shop.put("a", 200)
    shop.wrapper.start()
    assert hub.rows(PRICES) == [("a", 100)]
    shop.sql("COMMIT")
    agree(hub, shop)
    wait_until(lambda: shop.outbox_size() == 0, "the outbox is empty")


def test_a_database_that_is_restored_from_a_copy(hub, new_shop, tmp_path):
    shop = new_shop("sqlite")
    shop.put("a", 100)
    shop.wrapper.start()
    shop.sql("VACUUM INTO ?", str(tmp_path / "copy.db"))
    shop.put("a", 200)
    agree(hub, shop)
    (tmp_path / "copy.db").replace(shop.file)
    hub.wait_for_rows(PRICES, [("a", 100)])


# PostgreSQL

@pytest.fixture
def notified(new_shop):
    """A shop in PostgreSQL whose wrapper is running."""
    shop = new_shop("postgresql")
    shop.put("a", 100)
    shop.wrapper.start()
    return shop


def test_a_transaction_that_began_first_and_commits_last_is_not_lost(hub, notified):
    with contextlib.closing(notified.connect()) as slow:
        notified.sql("BEGIN", on=slow)
        notified.put("a", 1, on=slow)
        notified.put("b", 200)
        hub.wait_for_rows(PRICES, [("a", 100), ("b", 200)])
        wait_until(lambda: notified.outbox_size() == 0, "the later note is deleted")
        notified.sql("COMMIT", on=slow)
    hub.wait_for_rows(PRICES, [("a", 1), ("b", 200)])


@pytest.mark.parametrize("statement", [
    "TRUNCATE articles",
    "ALTER TABLE articles ALTER amount TYPE numeric(12, 2) USING amount * 2",
    "SET session_replication_role = replica; UPDATE articles SET amount = 7",
    "CREATE ROLE clerk; GRANT ALL ON articles TO clerk; SET ROLE clerk; DELETE FROM articles",
    """SELECT pg_terminate_backend(pid) FROM pg_stat_activity
       WHERE application_name = 'soapdish-merchant'; UPDATE articles SET amount = 7"""])
def test_changes_that_plain_triggers_would_miss(hub, notified, statement):
    before = notified.offers()
    notified.sql(statement)
    assert notified.offers() != before
    agree(hub, notified)


@pytest.mark.parametrize("made_later", [False, True])
def test_tables_that_inherit_are_watched_too(hub, new_shop, made_later):
    shop = new_shop("postgresql")
    if made_later:
        shop.wrapper.start()
    shop.sql("""CREATE TABLE "Used" () INHERITS (articles); CREATE TABLE worn () INHERITS ("Used");
                INSERT INTO worn (code, amount) VALUES ('a', 1)""")
    if not made_later:
        shop.wrapper.start()
    hub.wait_for_rows(PRICES, [("a", 100)])
    for statement in ["UPDATE articles SET amount = 2", """INSERT INTO "Used" VALUES ('b')""",
                      'ALTER TABLE worn NO INHERIT "Used"', 'TRUNCATE "Used"']:
        shop.sql(statement)
        agree(hub, shop)


def test_a_partitioned_table(hub, new_shop):
    shop = new_shop("postgresql")
    shop.sql(f"""DROP TABLE articles; {shop.SCHEMA} PARTITION BY LIST (code);
                 CREATE TABLE a PARTITION OF articles FOR VALUES IN ('a')""")
    shop.wrapper.start()
    for statement in ["INSERT INTO a VALUES ('a')", "CREATE TABLE b PARTITION OF articles DEFAULT",
                      "INSERT INTO b VALUES ('b')", "TRUNCATE a",
                      "ALTER TABLE articles DETACH PARTITION b"]:
        shop.sql(statement)
        agree(hub, shop)


def test_renaming_the_key_does_not_break_the_shops_writes(notified):
    notified.sql("ALTER TABLE articles RENAME code TO sku")
    assert notified.sql("UPDATE articles SET amount = 2 RETURNING sku") == [("a",)]
    notified.wrapper.wait_for_log("column articles.code does not exist")
