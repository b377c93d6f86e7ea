"""The hub's pages, in Chromium."""

import json
from urllib.parse import urlsplit

import pytest

from harness.hub import Sender, deletion, item, offer
from harness.waiting import wait_until
from harness.wire import response

pytestmark = pytest.mark.xdist_group("browser")
MARKUP = "<img src=x onerror=alert(1)>'\"&amp;"


@pytest.fixture
def hub(new_hub, origin):
    return new_hub(order_url=origin.url).start()


@pytest.fixture
def acme(hub):
    acme = Sender(hub)
    acme.send(item("k", name="Steel kettle", category="Kitchen"), item("l", name="Desk lamp"),
              offer("k", price=1999, currency="USD", stock=3),
              offer("l", price=900, currency="JPY"))
    Sender(hub, "globex").send(offer("k", price=1849, currency="USD", stock=1))
    return acme


@pytest.fixture
def page(browser, hub, acme):
    browser.open(hub.url)
    browser.wait_for("Steel kettle")
    yield browser
    assert {urlsplit(url).netloc for url in browser.requests()} == {hub.authority}
    browser.open("about:blank")


def wait_for_names(page, *names):
    wait_until(lambda: page.text(".items h2") == "\n".join(names), f"the list is {names}")


def fill_in_an_order(page):
    page.click("Steel kettle")
    page.click("Order from acme")
    page.press("\t", "A shopper", "\t", "1 High Street", "\t", "4111111111111111")


def test_browsing_by_category_and_searching(page, acme):
    assert "from $18.49" in page.text(".items") and "¥900" in page.text(".items")
    page.click("Kitchen", "nav")
    wait_for_names(page, "Steel kettle")
    acme.send(item("l", category="Kitchen"))
    wait_for_names(page, "Desk lamp", "Steel kettle")
    page.control("Search").send_keys("LAMP desk")
    wait_for_names(page, "Desk lamp")
    page.control("Search").send_keys("'%")
    page.wait_for("Nothing matches")
    assert page.complaints() == []


def test_a_comparison_follows_the_prices(page, acme):
    page.click("Steel kettle")
    page.wait_for("globex Lowest\t$18.49", "tbody tr:first-child")
    acme.send(offer("k", price=1500))
    page.wait_for("acme Lowest\t$15.00", "tbody tr:first-child")
    acme.send(offer("k", stock=0))
    page.wait_for("Sold out", "tbody tr:last-child")
    acme.send(deletion("offers", "k"))
    wait_until(lambda: page.count("tbody tr") == 1, "the offer has gone")
    assert page.complaints() == []


def test_it_says_when_prices_may_be_outdated_and_recovers(page, hub, acme):
    hub.kill()
    page.wait_for("may be out of date")
    hub.start()
    acme.start_over(item("k", name="Steel kettle"), offer("k", price=100, currency="USD"))
    page.wait_for("$1.00")
    assert page.text("#state") == "Live" and "out of date" not in page.text()


def test_ordering_at_the_price_on_show(page, acme, origin):
    origin.will(response(409, json.dumps({"error": MARKUP})), response(201, '{"message":"No. 7"}'))
    fill_in_an_order(page)
    acme.send(offer("k", price=2100))
    page.wait_for("The price has changed from $19.99", "dialog")
    page.click("Place order")
    page.wait_for(MARKUP, "dialog")
    page.click("Place order")
    page.wait_for("No. 7", "dialog")
    assert json.loads(origin.requests[1].body) == {
        "merchant": "acme", "item": "k", "quantity": 1, "price": 2100, "currency": "USD",
        "buyer": {"name": "A shopper", "address": "1 High Street"},
        "payment": {"card": "4111111111111111"}}


def lose_an_answer(page, hub, origin):
    origin.will(origin.gate())
    fill_in_an_order(page)
    page.click("Place order")
    origin.wait_for(1)
    hub.kill()
    page.wait_for("No answer from the hub", "dialog")


def test_asking_again_after_a_lost_answer_orders_nothing_more(page, hub, origin):
    lose_an_answer(page, hub, origin)
    hub.start()
    page.click("Ask again")
    page.wait_for("Ask the merchant before ordering again", "dialog")
    assert len(origin.requests) == 1


@pytest.mark.parametrize("status", [502, 303])
def test_a_gateways_error_or_a_redirect_is_not_taken_for_a_refusal(page, origin, status):
    origin.will(response(status, "", {"Location": "/thanks"}))
    fill_in_an_order(page)
    page.click("Place order")
    page.wait_for("Ask the merchant before ordering again", "dialog")


def test_a_refusal_to_say_what_became_of_an_order_keeps_its_key(page, hub, origin):
    lose_an_answer(page, hub, origin)
    hub.config.write_text(hub.config.read_text().replace("order-url", "; order-url"))
    hub.start()
    page.click("Ask again")
    page.wait_for("takes no orders", "dialog")
    assert "Not ordered" not in page.text("dialog") and page.control("Ask again")


def test_an_order_that_was_not_sent_is_said_to_be_so(page, origin):
    origin.stop()
    fill_in_an_order(page)
    page.click("Place order")
    page.wait_for("Not ordered", "dialog")


def test_merchants_text_stays_text_and_fits_a_phone(page, acme):
    name = MARKUP + "x" * 200
    page.resize(360, 700)
    acme.send(item(MARKUP, name=name, category=name), offer(MARKUP, price=5, currency=name),
              {"table": "merchants", "key": "acme", "set": {"name": name}})
    for control, within, shown in [(MARKUP, "nav", ".items h2"), (MARKUP, ".items", "tbody th"),
                                   ("Order", "table", "dialog h2")]:
        page.click(control, within)
        page.wait_for(name, shown)
        assert page.count("main img, dialog img") == 0 and not page.scrolls_sideways(), shown
    assert page.complaints() == []
