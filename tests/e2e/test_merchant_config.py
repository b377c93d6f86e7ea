"""soapdish-merchant's configuration and mapping table."""

import json

import pytest

from harness.hub import Hub
from harness.proxy import soapdish
from harness.shop import MERCHANT

pytestmark = pytest.mark.xdist_group("postgres")


def printed(shop):
    done = shop.wrapper.run("--print")
    return [json.loads(line) for line in done.stdout.splitlines()], done.stderr


def test_print_shows_the_converted_rows_and_changes_nothing(shop):
    shop.put("k", 1999, name="Kettle")
    shop.wrapper.mapping = shop.MAPPING.replace("Pots", "POTS")
    shop.wrapper.settings["name"] = "Acme & Sons"
    assert printed(shop)[0] == [
        {"table": "merchants", "key": "acme", "set": {"name": "Acme & Sons"}},
        {"table": "items", "key": "k", "set": {"name": "Kettle", "category": "kitchen"}},
        {"table": "offers", "key": "k", "set": {"price": 1999, "currency": "EUR", "stock": 5}}]
    assert shop.sql(shop.TRIGGERS) == []


def test_amounts_convert_exactly_or_not_at_all(new_shop):
    good = {19.99: 1999, 0.1 + 0.2: 30, "1.005": 101, "1.0049": 100, " +7 ": 700, ".5": 50,
            1.5e15: 15 * 10**16, "25E-2": 25, "0e400": 0, None: None}
    bad = ["1,99", "$5", "", ".", "1e", "1.2.3", "NaN", "1e17", "9" * 200, b"\xff"]
    shop = new_shop("sqlite")
    shop.sql("CREATE TABLE loose (sku, cents, units)")
    for number, amount in enumerate([*good, *bad]):
        shop.sql("INSERT INTO loose VALUES (?, ?, 2.9)", number, amount)
    shop.wrapper.mapping = shop.MAPPING.replace("products", "loose", 1).replace("= 1", "= 100")
    rows, log = printed(shop)
    assert [(row["set"]["price"], row["set"]["stock"]) for row in rows] == [
        (price, 2) for price in good.values()]
    assert log.count("is left out") == len(bad) and "price is '1,99'" in log


def test_of_rows_that_share_a_key_the_cheapest_is_sent(new_shop):
    shop = new_shop("sqlite")
    for sku, price in [("a", None), ("b", 300), ("c", 100), ("d", 200)]:
        shop.put(sku, price)
    shop.wrapper.mapping = shop.MAPPING.replace("key = sku", "key = title", 1)
    rows, log = printed(shop)
    assert [row["set"]["price"] for row in rows if row["table"] == "offers"] == [100]
    assert "'Thing' is the key of several rows" in log


@pytest.mark.parametrize("condition", [
    "title <> 'Size #2'", "title NOT IN ('a ; b','Size #2') ; a comment", '"cents" > "units"',
    """ "title NOT LIKE '% #2'" # the shop's own""", "title NOT IN ('it''s #1', 'Size #2')"])
def test_quotes_in_a_value_are_kept_and_hide_comment_marks(new_shop, condition):
    shop = new_shop("sqlite")
    shop.put("in", 100)
    shop.put("out", 1, name="Size #2")
    shop.wrapper.mapping = shop.MAPPING.replace("[items]", f"where = {condition}\n[items]")
    assert [row["key"] for row in printed(shop)[0] if row["table"] == "offers"] == ["in"]


def test_a_mapping_that_does_not_fit_the_database_installs_nothing(shop):
    good = shop.MAPPING
    for mapping, section in [(good.replace("stock = ", "stock = missing"), "[offers]"),
                             (good.replace("table = ", "table = missing"), "[items]"),
                             (good.replace("[items]", "where = missing\n[items]"), "[offers]"),
                             (good.replace("[items]", f"watch = {shop.TABLE}(missing)\n[items]"),
                              "[offers] watch")]:
        shop.wrapper.mapping = mapping
        complaint = shop.wrapper.run(expect=1).stderr
        assert section in complaint and "missing" in complaint
    assert shop.sql(shop.TRIGGERS) == []


def test_a_bad_configuration_is_refused_with_its_cause(new_shop):
    config = new_shop("sqlite").wrapper.write_config()
    good = config.read_text()
    for old, new, cause in [
        ("price-scale = 1", "", "[offers] has no `price-scale`"),
        ("price-scale = 1", "price-scale = 0.01", "acme.ini:9: price-scale"),
        ("stock = units", "stock = 'many'", "stock is 'many'"),
        ("stock = units", "colour = c", "colour: there is no such key"),
        ("stock = units", "watch = a(b", "expected TABLE or TABLE(COLUMN)"),
        ("key = sku", "key = 'k'", "the key must be a column"),
        ("sqlite = acme.db", "", "give either `sqlite`"),
        ("hub = http://", "hub = ", "hub: "),
        ("[merchant acme]", "[merchant]", "not a merchant ID"),
        ("[categories]", "[categories]\nPots & pans = x", "'Pots & pans' is given twice"),
        ("Pots & pans", "Home: pots", "can only be renamed in a view"),
        ("[items]", "[things]", "expected one [merchant ID]"),
    ]:
        config.write_text(good.replace(old, new))
        assert cause in soapdish("--config", config, program=MERCHANT, expect=2).stderr


@pytest.mark.parametrize("key, value, cause", [
    ("sqlite", "absent.db", "absent.db: cannot open it: No such file"),
    ("sqlite", "acme.ini", "file is not a database"),
    ("secret", "a guess", "it answered 401")])
def test_it_does_not_start_with_the_wrong_database_or_secret(new_shop, key, value, cause):
    wrapper = new_shop("sqlite").wrapper
    wrapper.settings[key] = value
    assert cause in wrapper.run(expect=1).stderr


def test_it_pushes_over_tls(new_shop, certificate, closing, tmp_path):
    hub = closing(Hub(tmp_path / "secure", tls_cert=certificate.both)).start()
    shop = new_shop("sqlite")
    shop.put("k", 100)
    shop.wrapper.settings |= {"hub": f"https://{hub.authority}/", "hub-ca": certificate.file}
    shop.wrapper.start()
    assert hub.rows("from=offers&select=price") == [(100,)]
