"""soapdish-hub: merchants' updates, queries, and what it refuses."""

import json
import select

import pytest

from harness.hub import HUB, Sender, deletion, item, json_of, offer, query_path, rows_of
from harness.proxy import soapdish
from harness.waiting import wait_until

PRICES = "from=offers&select=merchant,item,price"


@pytest.fixture
def acme(hub):
    acme = Sender(hub)
    acme.send(item("k", name="Kettle", category="kitchen"), item("l", name="Lamp"),
              offer("k", price=999, currency="EUR", stock=3), offer("l", price=2500))
    return acme


@pytest.fixture
def globex(hub, acme):
    globex = Sender(hub, "globex")
    globex.send(offer("k", price=1100, currency="EUR", stock=0))
    return globex


def everything(hub):
    reply = hub.query("from=items,offers,merchants")
    return reply.body, reply.header("Soapdish-Version")


# Queries

def test_a_result_names_its_columns_as_they_were_selected(hub, globex):
    reply = hub.request("GET", "/catalog/query?from=items,offers&join=items.id=offers.item"
                        "&where=offers.price<1000&select=items.name,offers.price")
    assert json_of(reply) == {"rows": [{"items.name": "Kettle", "offers.price": 999}]}
    assert reply.header("Soapdish-Events") == "/catalog/events"


def test_queries(hub, globex):
    for query, rows in {
        "from=merchants": [("acme", "acme"), ("globex", "globex")],
        "from=offers&where=price>=1100&where=price!=2500&select=merchant": [("globex",)],
        "from=offers&where=stock<=3&select=stock": [(0,), (3,)],
        "from=items&where=name~ETT&select=id": [("k",)],
        "from=items&where=category!=kitchen": [],
        "from=offers&select=item&distinct=true": [("k",), ("l",)],
        "from=offers&select=price&limit=2": [(999,), (1100,)],
        "from=offers:a,offers as b&join=a.item=b.item&join=b.price>a.price"
        "&select=a.merchant,b.merchant": [("acme", "globex")],
        "from=items&where=name=x' OR '1'='1": [],
    }.items():
        assert hub.rows(query) == rows, query


def test_a_malformed_query_is_refused_with_its_cause(hub):
    for query, cause in {
        "": "no `from`",
        "from=sqlite_master": "unknown table 'sqlite_master'",
        "from=offers;DROP TABLE offers": "unknown table",
        "from=offers&select=colour": "unknown column 'colour'",
        "from=offers&where=offers.colour=red": "unknown column 'colour' in offers",
        "from=items,merchants&select=name": "ambiguous column 'name'",
        "from=offers,offers": "use aliases",
        "from=offers&where=price": "expected a column, then one of",
        "from=offers&where=price<9.99": "'9.99' is not an integer",
        "from=offers&where=price<1 OR 1=1": "not an integer",
        "from=offers&where=price<99999999999999999999": "not an integer",
        "from=offers&where=item=%ff": "not UTF-8",
        "from=offers&where=item=a%00b": "not UTF-8",
        "from=items,offers&join=id=price": "one column is text",
        "from=offers&order=price": "unknown parameter",
        "from=offers:a,offers:b,offers:c,offers:d,offers:e": "more than 4 tables",
        "from=offers" + "".join(f"&where=price>{n}" for n in range(25)): "more than 24",
    }.items():
        assert cause in json_of(hub.query(query), 400)["error"], query


@pytest.mark.hub(max_query_steps=100000)
def test_the_cost_of_a_query_is_capped(hub, acme):
    acme.send(*(offer(str(n), price=n) for n in range(200)))
    reply = hub.query("from=offers:a,offers:b,offers:c,offers:d&select=a.price&distinct=true")
    assert "costs too much" in json_of(reply, 422)["error"]
    assert len(hub.rows("from=offers")) == 202


def test_an_unchanged_result_is_not_sent_again(hub, acme):
    known = {"If-None-Match": hub.query(PRICES).header("ETag")}
    acme.send(offer("k", stock=1))
    assert hub.query(PRICES, known).status == 304
    acme.send(offer("k", price=1))
    assert hub.query(PRICES, known).status == 200


def test_unknown_routes_and_methods(hub):
    assert "no such route" in json_of(hub.request("GET", "/catalog"), 404)["error"]
    assert hub.request("GET", "/catalog/updates").header("Allow") == "POST"


# Updates

def test_an_update_sets_only_the_columns_that_it_names(hub, acme):
    acme.send(offer("k", price=899), deletion("offers", "l"), deletion("offers", "never there"))
    assert hub.rows("from=offers") == [("acme", "k", 899, "EUR", 3)]


def test_a_bad_update_changes_nothing_and_uses_up_no_number(hub, acme, globex):
    before = everything(hub)
    for bad, status, cause in [
        (offer("k", colour="red"), 400, "changes[1]: unknown column 'colour' in offers"),
        ({"table": "users", "key": "k", "set": {}}, 400, "unknown table 'users'"),
        (offer("k", price="9"), 400, "price must be an integer"),
        (offer("k", price=9.99), 400, "minor units"),
        (offer("k", price=-1), 400, "negative"),
        (offer("", price=1), 400, "key is missing"),
        (offer("k", item="l"), 400, "differs from the key"),
        (item("k", name="a\0b"), 400, "NUL"),
        (item("k", name="n" * 1025), 400, "longer than 1024"),
        ({"table": "offers", "key": "k"}, 400, "either an object `set`"),
        (7, 400, "not an object"),
        (offer("k", merchant="globex", price=1), 403, "may not act for the merchant 'globex'"),
        ({**deletion("offers", "k"), "merchant": "globex"}, 403, "may not act"),
        (deletion("merchants", "globex"), 403, "may not act"),
    ]:
        assert cause in json_of(acme.attempt(offer("l", price=1), bad), status)["error"]
    for body, cause in [(b"{", "invalid JSON"), (b"[]", "`seq`"), (b'{"seq":2}', "`changes`"),
                        (b'{"seq":2,"changes":[],"run":1234}', "`run`")]:
        assert cause in json_of(acme.post(body), 400)["error"]
    assert everything(hub) == before
    acme.send()


@pytest.mark.hub(max_rows=10)
def test_an_oversized_update_changes_nothing(hub, acme):
    before = everything(hub)
    many = acme.attempt(*[offer("k", price=1)] * 10001)
    assert "over the limit of 10000" in json_of(many, 413)["error"]
    rows = acme.attempt(*(offer(str(n)) for n in range(7)))
    assert "max-rows" in json_of(rows, 413)["error"]
    assert "over the limit of 4096 KiB" in json_of(acme.post(b" " * (5 << 20)), 413)["error"]
    assert everything(hub) == before
    acme.send()


def test_an_update_needs_its_merchants_signature(hub, acme):
    before = everything(hub)
    message = {"seq": 2, "changes": [offer("k", price=1)]}
    for reply in [acme.post(message, secret="the secret of globex"),
                  Sender(hub, "nobody").post(message),
                  hub.request("POST", "/catalog/updates", {"Soapdish-Merchant": "acme"},
                              json.dumps(message))]:
        assert "Soapdish-Signature" in json_of(reply, 401)["error"]
    assert everything(hub) == before


def test_a_merchant_changes_only_its_own_rows(hub, acme, globex):
    globex.send(offer("l", price=1), item("k", name="Junk"), deletion("items", "l"))
    globex.send(deletion("offers", "k"))
    assert hub.rows("from=items&select=name") == [("Kettle",), ("Lamp",)]
    globex.send(item("k", name="Boiler"), snapshot=True)
    assert hub.rows(PRICES) == [("acme", "k", 999), ("acme", "l", 2500)]
    acme.send(deletion("items", "k"))
    assert hub.rows("from=items&select=name") == [("Boiler",), ("Lamp",)]


def test_a_repeat_changes_nothing_and_a_gap_needs_a_snapshot(hub, acme):
    before = everything(hub)
    assert not json_of(acme.post({"seq": 1, "changes": [offer("k", price=1)]}))["applied"]
    assert json_of(acme.post({"seq": 3, "changes": [offer("k", price=1)]}), 409)["next"] == 2
    assert everything(hub) == before
    acme.send(offer("k", price=5), snapshot=True, seq=3)
    assert hub.rows(PRICES) == [("acme", "k", 5)]


def test_a_captured_message_is_useless_even_after_a_restart(hub, acme):
    captured = {"seq": 2, "snapshot": True, "changes": [offer("k", price=1)]}
    acme.send(*captured["changes"], snapshot=True)
    hub.kill()
    hub.start()
    assert not json_of(acme.post(captured))["applied"]
    assert "restarted" in json_of(acme.attempt(), 409)["error"]
    assert hub.rows(PRICES) == []
    acme.start_over(offer("k", price=2))
    assert not json_of(acme.post(captured))["applied"]
    assert hub.rows(PRICES) == [("acme", "k", 2)]


def test_held_back_changes_take_effect_together(hub, acme):
    before = everything(hub)
    acme.send(offer("a", price=1), snapshot=True, more=True)
    acme.send(offer("b", price=2), more=True)
    assert everything(hub) == before
    acme.send(offer("a", price=3))
    assert hub.rows(PRICES) == [("acme", "a", 3), ("acme", "b", 2)]


@pytest.mark.hub(merchant_timeout="300ms")
def test_a_silent_merchants_offers_are_withdrawn_until_it_speaks(hub, listen):
    acme, listener = Sender(hub), listen()
    listener.hold("q", PRICES)
    acme.send(offer("k", price=1))
    assert listener.next_change()["queries"] == listener.next_change()["queries"] == ["q"]
    assert not json_of(acme.post({"seq": 1, "changes": []}))["applied"]
    assert hub.rows(PRICES) == []
    acme.send()
    assert listener.next_change()["queries"] == ["q"]


# Starting

def ask_after_restart(hub, closing):
    """Returns the connection that awaits the prices, once the hub has seen the query."""
    hub.kill()
    hub.start()
    shopper = closing(hub.connect())
    shopper.send(hub.message("GET", query_path(PRICES)))
    hub.request("GET", "/")
    return shopper


def test_a_restarted_hub_answers_once_its_merchants_are_back(hub, acme, globex, closing):
    shopper = ask_after_restart(hub, closing)
    acme.start_over(offer("k", price=1))
    globex.start_over(offer("k", price=2))
    assert rows_of(shopper.read_response()) == [("acme", "k", 1), ("globex", "k", 2)]


@pytest.mark.hub(merchant_timeout="1h")
def test_a_merchant_that_stays_away_is_given_up_on(hub, acme, globex, closing):
    shopper = ask_after_restart(hub, closing)
    acme.start_over(offer("k", price=1))
    assert rows_of(shopper.read_response()) == [("acme", "k", 1)]


@pytest.mark.hub(merchant_timeout="500ms")
def test_a_merchant_that_never_finishes_is_not_awaited_for_ever(hub, acme, closing):
    shopper = ask_after_restart(hub, closing)
    acme.seq = json_of(acme.post({"seq": 0, "changes": []}))["next"]

    def is_answered():
        acme.send(offer("k", price=1), snapshot=True, more=True)
        return select.select([shopper.socket], [], [], 0)[0]

    wait_until(is_answered, "the query is answered")
    assert rows_of(shopper.read_response()) == []


def test_a_hub_stops_cleanly_while_queries_wait(hub, acme, closing):
    ask_after_restart(hub, closing)
    hub.stop()


def start(hub, expect):
    return soapdish("--listen", "127.0.0.1:0", "--config", hub.config, "--state", hub.state,
                    program=HUB, expect=expect).stderr


def test_a_bad_configuration_is_refused_with_its_line(new_hub):
    hub = new_hub()
    for text, cause in {
        "[hub]\nmerchant-timeout = soon": "hub.ini:2: merchant-timeout",
        "[hub]\ncolour = red": "hub.ini:2: colour: there is no such key",
        "[merchant acme]": "hub.ini:1: [merchant] has no `secret`",
        "[merchant]\nsecret = s": "not a merchant ID",
        "[merchant a]\nsecret = s\n[merchant a]\nsecret = t": "hub.ini:3: [merchant a] is given",
        "[merchant a]\nsecret = s\norder-url = http://shop.example/": "must be https",
        "[shop]": "expected [hub] or [merchant ID]",
    }.items():
        hub.config.write_text(text)
        assert cause in start(hub, expect=2)


def test_state_that_is_in_use_or_damaged_is_left_alone(hub):
    ledger = hub.state / "ledger.db"
    assert "another hub is using it" in start(hub, expect=1)
    hub.stop()
    hub.start()
    assert "another hub is using it" in start(hub, expect=1)
    hub.stop()
    ledger.write_bytes(b"damaged" * 1000)
    assert "ledger.db: file is not a database" in start(hub, expect=1)
    assert ledger.read_bytes() == b"damaged" * 1000
