"""The dashboard, in a browser."""

import json
from html import escape
from urllib.parse import urlsplit

import pytest

from harness.browser import token_of
from harness.news import listed, rss
from harness.origin import HANG_UP
from harness.soap import UNANNOTATED, fault, security, username_token, wrap
from harness.waiting import wait_until
from harness.wire import response

pytestmark = pytest.mark.xdist_group("browser")

TAB, ENTER, ESCAPE = "\ue004", "\ue007", "\ue00c"  # as WebDriver spells them
SECTIONS = ["Overview", "Traffic", "Cache", "Feeds", "Operations"]


@pytest.fixture
def visit(browser, proxy):
    """Opens the dashboard. By the end it must have made no complaint and no outside request."""
    def open_dashboard():
        browser.open(proxy.run("dashboard").stdout.strip())
        browser.wait_for("write", "#queue h2")
        return browser

    yield open_dashboard
    assert browser.complaints() == []
    assert {url.partition("/_soapdish/")[0] for url in browser.requests()} == {proxy.url}


def stuck_write(client, answer, **arguments):
    """Queues a write, and has the origin give this answer to its playback."""
    client.proxy.run("offline")
    write = client.queue("SetNote", **{"id": 1, **arguments})
    client.origin.will(answer)
    client.proxy.run("online")
    client.proxy.run("queue", "flush")
    return write


def read_every_message(page, section):
    """The text of a section, and of the dialog for each of its rows."""
    page.click(section, "nav")
    selector = {"Overview": "#queue", "Traffic": "#requests", "Cache": "#entries"}[section]
    wait_until(lambda: page.count(f"{selector} .link"), f"{section} has rows")
    texts = [page.text()]
    for index in range(page.count(f"{selector} .link")):
        page.run("document.querySelectorAll(arguments[0])[arguments[1]].click()",
                 f"{selector} .link", index)
        texts.append(wait_until(lambda: page.text("dialog"), "the dialog opens"))
        assert page.count("img:not(.brand img), body script") == 0
        assert not page.scrolls_sideways()
        page.run("document.querySelector('dialog').close()")
    return "\n".join(texts)


def test_a_write_made_offline_waits_and_then_arrives(visit, client, origin):
    page = visit()
    assert "No writes are waiting" in page.text("#queue")
    assert "No request has come through" in page.text("#latest")

    page.click("Work offline")
    page.wait_for("Working offline")
    client.queue("SetNote", id=1)
    page.wait_for("1 write has not arrived")  # by the page's own polling
    assert "pending" in page.text("#queue .row")
    page.wait_for("fabricated", "#latest")
    assert origin.requests == []

    page.click("Work offline")
    origin.wait_for(1)
    page.poll()
    page.wait_for("No writes are waiting")


def test_origins_sources_and_the_hit_ratio(visit, client, origin):
    client.call("GetNote", id=1)
    origin.stop()
    for _ in range(3):
        client.call("GetNote", id=1)
    client.queue("SetNote", id=2)
    page = visit()
    assert page.text("#origins .badge") == "down" and "refused" in page.text("#origins")
    assert page.text("#latest .badge").split() == ["fabricated", *["stale"] * 3, "origin"]
    assert "75%" in page.text("#ratio")

    page.click("Send now")
    page.wait_for("could not be delivered", "#toast")
    page.click("Operations")
    page.wait_for("3 hits", "#seen")
    assert "DeleteNote\nOffline: queued, with a fabricated reply" in page.text("#annotated")


def test_retrying_and_dropping(visit, client, proxy, origin):
    first = stuck_write(client, fault("no such note"), id=1)
    second = stuck_write(client, fault(), id=2)
    page = visit()
    assert "no such note" in page.text("#queue")

    page.click(f"Drop write {second}")
    page.click("Cancel")
    page.click(f"Retry write {first}")
    proxy.wait_for_queue({second: "failed"})
    page.poll()
    page.wait_for("1 write has not arrived")
    page.click(f"Drop write {second}")
    page.click("Drop it")
    page.wait_for("No writes are waiting")
    assert origin.seen() == ["1", "2", "1"]


def test_a_write_in_doubt_is_sent_again_only_after_a_warning(visit, client, origin):
    write = stuck_write(client, HANG_UP)
    page = visit()
    assert "may not have arrived" in page.text("#queue h2")
    page.click(f"Retry write {write}")
    page.wait_for("This may repeat it", "dialog")
    assert (page.focused(), origin.seen()) == ("Cancel", ["1"])
    page.click("Send it again")
    origin.wait_for(2)


def test_a_retry_with_a_new_credential(visit, client, origin):
    write = stuck_write(client, response(401), headers={"Authorization": "Bearer old"})
    page = visit()
    page.click(f"Retry write {write}")
    page.control("Authorization").send_keys("Authorization: Bearer new", ENTER)
    origin.wait_for(2)
    assert origin.requests[1].header("Authorization") == "Bearer new"


def test_adding_refreshing_and_removing_a_feed(visit, site, proxy):
    title = "<img src=x> News"
    site.publish("/news", rss("a", title=title))
    page = visit()
    page.click("Feeds")
    page.click("Add a feed")
    page.control("https://").send_keys(f"{site.origin.url}/news", ENTER)
    page.wait_for("1 item", "#subscriptions")
    site.publish("/news", rss("b", title=title))
    page.click(f"Refresh {title}")
    page.wait_for("2 items", "#subscriptions")
    assert page.count("#subscriptions img") == 0
    page.click(f"Remove {title}")
    page.click("Remove", "dialog")
    page.wait_for("A feed appears here")
    assert not listed(proxy)


def test_searching_and_purging_the_cache(visit, client, proxy):
    for operation, id in [("GetNote", 1), ("GetNote", 2), ("GetNote", 3), ("ListNotes", 1)]:
        client.call(operation, id=id)
    page = visit()
    page.click("Cache")
    page.click("Purge GetNote")
    page.wait_for("Purged 1 entry")

    field = page.control("Operation or URL")
    field.send_keys("getn", ENTER)
    page.click("Purge matches")
    page.click("Purge")
    page.wait_for("No entry matches")
    assert [entry["operation"] for entry in proxy.report("cache", "list")] == ["ListNotes"]

    field.send_keys("\b" * 4)
    page.click("Purge all")
    page.click("Purge")
    page.wait_for("Nothing is stored")
    assert proxy.report("cache", "list") == []


def test_a_long_queue_comes_in_pages(visit, client, proxy):
    proxy.run("offline")
    for id in range(22):
        client.queue("SetNote" if id else "DeleteNote", id=id)
    page = visit()
    assert page.count("#queue .row") == 20
    page.click("Next")
    page.wait_for("21–22 of 22")
    page.control("Operation or URL").send_keys("delete", ENTER)
    wait_until(lambda: page.text("#queue .link") == "DeleteNote", "the search is shown")


def test_with_the_keyboard_alone(visit, client, proxy):
    def tab_to(name):
        for _ in range(20):
            page.press(TAB)
            if page.focused() == name:
                return
        pytest.fail(f"Tab never reaches {name}")

    write = stuck_write(client, fault())
    page = visit()
    tab_to("Work offline")
    page.press(" ")
    page.wait_for("Working offline")

    tab_to(f"SetNote, write {write}")
    page.press(ENTER)
    page.wait_for("Reply, status 500", "dialog")
    page.press(ESCAPE)
    wait_until(lambda: page.focused() == f"SetNote, write {write}", "the focus is back")

    tab_to(f"Drop write {write}")
    page.press(ENTER)
    tab_to("Drop it")
    page.press(ENTER)
    page.wait_for("No writes are waiting")
    assert proxy.queue() == {}
    page.press(TAB)
    assert page.focused() == "All traffic"  # and not the top of the page


def test_updates_leave_focus_and_selection_alone(visit, client, proxy):
    write = stuck_write(client, fault("worth copying"))
    proxy.run("offline")
    page = visit()
    page.run("document.querySelector('#latest .link').focus()")
    page.run("getSelection().selectAllChildren(document.querySelector('#queue .why'))")
    for id in range(6):
        client.queue("ReplaceNote", id=id)
    page.poll()
    page.wait_for("7 writes have not arrived")
    page.wait_for(f"Queued as write {int(write) + 6}")
    assert page.focused() == "SetNote"
    assert "worth copying" in page.run("return getSelection().toString()")


def test_markup_stays_text_and_nothing_overflows_a_phone(visit, client, origin):
    def markup(place):
        return f"<img/src=x/onerror=alert(1)>{place}" + "W" * 60

    origin.will(response(200, markup("body"), {"Content-Type": "text/plain"}))
    client.call("GetNote", path="/" + markup("url"), headers={"X-Note": markup("header")})
    client.post_soap(wrap(""), markup("operation").replace("/", " "))
    client.call("GetNote", id=1, path="/" + markup("cached"))
    stuck_write(client, fault(escape(markup("reason"))))
    page = visit()
    page.resize(360, 740)

    shown = "".join(read_every_message(page, section) for section in SECTIONS[:3])
    for place in ["url", "header", "body", "reason", "cached"]:
        assert markup(place) in shown
    page.click("Operations")
    page.wait_for(markup("operation").replace("/", " "), "#seen")
    assert page.count("#seen img") == 0 and not page.scrolls_sideways()


def test_secrets_do_not_reach_the_page(visit, client, origin):
    origin.will(response(200, json.dumps({"access_token": "hunter2", "city": "Oslo"}),
                         {"Content-Type": "application/json", "Set-Cookie": "id=hunter2"}))
    client.post_soap("user=ann&password=hunter2", "GetNote", path="/login?api_key=hunter2",
                     headers={"Content-Type": "application/x-www-form-urlencoded"})
    secrets = {"path": "/notes?token=hunter2", "headers": {"Authorization": "Basic hunter2"},
               "header": security(username_token("ann", "hunter2"))}
    client.call("GetThing", namespace=UNANNOTATED, id=1, **secrets)
    stuck_write(client, fault("Wrong password hunter2"), **secrets)
    page = visit()

    shown = "".join(read_every_message(page, section) for section in SECTIONS[:3])
    assert "hunter2" not in shown + page.driver.page_source
    for masked in ["user=ann&password=***", '"city": "Oslo"', "Wrong password ***", "token=***"]:
        assert masked in shown


def test_the_token_leaves_the_address_bar_and_survives_a_reload(browser, proxy):
    browser.open(proxy.url + "/_soapdish/dashboard")
    browser.wait_for("soapdish dashboard", "#locked")
    browser.control("The link").send_keys("wrong", ENTER)
    browser.wait_for("did not accept")

    browser.open(proxy.run("dashboard").stdout.strip())
    browser.wait_for("No writes are waiting")
    assert browser.driver.current_url == proxy.url + "/_soapdish/"
    browser.driver.refresh()
    browser.wait_for("No writes are waiting")
    assert browser.driver.get_cookies() == []


def test_a_proxy_that_stops_and_returns(browser, proxy, client):
    client.call("GetNote", id=1)
    client.call("GetNote", id=2)
    browser.open(proxy.run("dashboard").stdout.strip())
    browser.wait_for("GetNote", "#latest")
    proxy.stop()
    browser.poll()
    browser.wait_for("The proxy is not answering")

    proxy.start("--listen", proxy.authority)
    client.call("ListNotes")
    browser.poll()
    wait_until(lambda: browser.text("#latest .link") == "ListNotes", "the new traffic is shown")
    wait_until(lambda: browser.text("#notices") == "", "the notice goes")


def test_another_origin_can_neither_read_nor_act_nor_frame(browser, proxy, origin):
    browser.open(proxy.run("dashboard").stdout.strip())
    browser.wait_for("No writes are waiting")
    origin.always(response(200, "<!DOCTYPE html><body>", {"Content-Type": "text/html"}))
    browser.open(origin.url)
    outcomes = browser.run("""
        const [pages, token] = arguments;
        const outcome = (path, options) => fetch(pages + path, options)
            .then((reply) => reply.type === "opaque" ? "sent" : "read", () => "refused");
        const frame = document.createElement("iframe");
        frame.src = `${pages}?token=${token}`;
        document.body.append(frame);
        const headers = {Authorization: `Bearer ${token}`};
        return Promise.all([
            outcome(`api/status?token=${token}`),
            outcome(`metrics?token=${token}`, {mode: "no-cors"}),
            outcome("api/offline", {method: "POST", headers}),
            outcome(`api/offline?token=${token}`, {method: "POST", mode: "no-cors", headers}),
            new Promise((resolve) => frame.onload = () => resolve(sessionStorage.length)),
        ]);""", proxy.url + "/_soapdish/", token_of(proxy))
    assert outcomes == ["refused"] * 4 + [0]
    assert any("frame-ancestors" in complaint for complaint in browser.complaints())
    assert proxy.report("status")["forced_offline"] is False
    for request in origin.requests:
        assert not request.header("Cookie")
        assert urlsplit(request.header("Referer") or "").netloc != proxy.authority
