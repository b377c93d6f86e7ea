"""What becomes of a queued write for each thing that the server may say."""

import time
from datetime import datetime, timedelta, timezone

import pytest

from harness.origin import HANG_UP, numbered_answer, then_hang_up
from harness.soap import (OLD_TIMESTAMP, SIGNATURE, envelope, fault, result, security,
                          timestamp_of, username_token)
from harness.wire import response

OUTCOMES = {
    "SOAP reply": (result("saved", operation="SetNote"), "delivered"),
    "empty 200": (response(200), "delivered"),
    "empty 202": (response(202), "delivered"),
    "redirect": (response(307, "", {"Location": "/notes/"}), "pending"),
    "302 to a portal": (response(302, "", {"Location": "http://portal.invalid/"}), "pending"),
    "302 to a login": (response(302, "", {"Location": "/Login?back=/notes"}), "pending"),
    "302 that adds a slash": (response(302, "", {"Location": "/notes/"}), "pending"),
    "302 to an error": (response(302, "", {"Location": "/oops.aspx?from=/login"}), "in-doubt"),
    "302 to itself": (response(302, "", {"Location": "/notes"}), "in-doubt"),
    "303": (response(303, "", {"Location": "/notes/1"}), "in-doubt"),
    "429": (response(429), "pending"),
    "503": (response(503), "pending"),
    "511": (response(511), "pending"),
    "401": (response(401, "", {"WWW-Authenticate": "Basic"}), "needs-auth"),
    "403": (response(403), "needs-auth"),
    "407": (response(407), "needs-auth"),
    "security Fault": (fault(code="wsse:FailedAuthentication"), "needs-auth"),
    "client Fault": (fault(), "failed"),
    "server Fault": (fault(code="s:Server"), "failed"),
    "Fault with 200": (fault(status=200), "failed"),
    "400": (response(400), "failed"),
    "404": (response(404), "failed"),
    "no reply": (HANG_UP, "in-doubt"),
    "half a reply": (then_hang_up(result("saved", operation="SetNote")[:-20]), "in-doubt"),
    "500": (response(500, "oops"), "in-doubt"),
    "502": (response(502), "in-doubt"),
    "504": (response(504), "in-doubt"),
}


@pytest.fixture(autouse=True)
def start_offline(origin):
    origin.stop()


@pytest.mark.parametrize("answer, state", OUTCOMES.values(), ids=OUTCOMES)
def test_outcome(proxy, client, origin, answer, state):
    write = client.queue("SetNote", id=1)
    origin.always(answer)
    origin.start()
    remaining = {} if state == "delivered" else {write: state}
    assert proxy.flush() == remaining
    shown = proxy.report("queue", "show", write)
    assert shown["state"] == state and (shown["reason"] or state == "delivered")
    assert origin.seen()[0] == "1"

    # Only a pending write is ever sent again unasked.
    origin.behave()
    proxy.restart()
    assert proxy.flush() == ({} if state == "pending" else remaining)
    assert (len(origin.seen()) > 1) == (state == "pending")


def test_a_write_that_was_not_sent_stays_pending(proxy, client):
    write = client.queue("SetNote", id=1)
    assert proxy.flush() == {write: "pending"}
    assert proxy.report("queue", "show", write)["reason"]


@pytest.mark.serve("--playback-timeout", "300ms")
def test_a_reply_that_never_comes_leaves_doubt(proxy, client, origin):
    write = client.queue("SetNote", id=1)
    origin.will(origin.gate())
    origin.start()
    assert proxy.flush() == {write: "in-doubt"}


def test_retry_after_is_respected(proxy, client, origin):
    times = []

    def busy_once(request):
        times.append(time.monotonic())
        return response(429, "", {"Retry-After": 3}) if len(times) == 1 else numbered_answer

    client.queue("SetNote", id=1)
    origin.always(busy_once)
    origin.start()
    origin.wait_for(2)
    proxy.wait_for_queue({})
    assert times[1] - times[0] > 2.9


def test_a_pending_write_keeps_its_place(proxy, client, origin):
    for id in [1, 2]:
        client.queue("SetNote", id=id)
    origin.will(response(503))
    origin.start()
    proxy.wait_for_queue({})
    assert origin.seen() == ["1", "1", "2"]


@pytest.mark.parametrize("answer, state", [(fault(), "failed"), (HANG_UP, "in-doubt")],
                         ids=["failed", "in-doubt"])
def test_trouble_holds_later_writes_to_the_same_record_only(proxy, client, origin, answer, state):
    first = client.queue("SetNote", id=1, text="first")
    held = client.queue("ReplaceNote", id=1, text="held")
    client.queue("SetNote", id=2, text="unrelated")
    origin.will(answer)
    origin.start()
    assert proxy.flush() == {first: state, held: "pending"}

    assert client.call("SetNote", id=3, text="live").source == "origin"
    client.queue("DeleteNote", id=1, text="held too")
    proxy.run("queue", "retry", first)
    assert proxy.flush() == {}
    assert origin.seen("text") == ["first", "unrelated", "live", "first", "held", "held too"]


@pytest.mark.serve(annotations={"SetAll": 'sd:type="set"'})
def test_with_no_record_it_holds_its_endpoint_until_dropped(proxy, client, origin):
    first, held = client.queue("SetAll", id="first"), client.queue("SetNote", id="held")
    origin.will(fault())
    origin.start()
    assert proxy.flush() == {first: "failed", held: "pending"}
    proxy.run("queue", "drop", first)
    proxy.wait_for_queue({})
    assert origin.seen() == ["first", "held"]


def test_needs_auth_holds_the_endpoint_until_a_retry_with_new_credentials(proxy, client, origin):
    first = client.queue("SetNote", id=1, headers={"Authorization": "Bearer expired"})
    held = client.queue("SetNote", id=2)
    origin.will(response(401))
    origin.start()
    assert proxy.flush() == {first: "needs-auth", held: "pending"}

    proxy.run("queue", "retry", first, "--header", "Authorization: Bearer renewed")
    proxy.wait_for_queue({})
    assert origin.seen() == ["1", "1", "2"]
    assert origin.requests[1].all("Authorization") == ["Bearer renewed"]


def test_a_dropped_write_is_never_sent(proxy, client, origin):
    dropped = client.queue("SetNote", id="dropped")
    client.queue("SetNote", id="kept")
    proxy.run("queue", "drop", dropped)
    proxy.kill()
    origin.start()
    proxy.start()
    assert proxy.flush() == {}
    assert origin.seen() == ["kept"]


def test_a_delivered_write_cannot_be_retried(proxy, client, origin):
    write = client.queue("SetNote", id=1)
    origin.start()
    proxy.flush()
    proxy.run("queue", "retry", write, expect=1)
    assert proxy.flush() == {} and origin.seen() == ["1"]


def test_a_timestamp_is_renewed_at_playback(proxy, client, origin):
    client.queue("SetNote", id=1, header=security(OLD_TIMESTAMP, username_token("user-1", "pw")))
    origin.start()
    proxy.flush()
    created, expires = timestamp_of(origin.requests[0])
    assert abs(datetime.now(timezone.utc) - created) < timedelta(minutes=2)
    assert expires - created == timedelta(minutes=5)
    assert origin.requests[0].find("Password") == "pw"


def test_a_signed_write_goes_out_byte_for_byte(proxy, client, origin):
    body = envelope("SetNote", id=1, header=security(OLD_TIMESTAMP, SIGNATURE))
    assert client.post_soap(body, "SetNote").source == "fabricated"
    origin.start()
    proxy.flush()
    assert origin.requests[0].body == body.encode()


def queue_with_cookies(client, id, *cookies):
    """Some clients send a Cookie header for each cookie."""
    fields = [("SOAPAction", "SetNote"), *(("Cookie", cookie) for cookie in cookies)]
    return client.request("POST", "/notes", fields, envelope("SetNote", id=id)).header(
        "Soapdish-Queued")


@pytest.mark.parametrize("own, others, spreads", [
    (["lb=1", "user=a"], ["lb=1", "user=a"], True),
    (["lb=1", "user=a"], ["lb=1", "user=b"], False),
    (["lb=1"], ["lb=1", "user=b"], False),
    ([""], [""], False)], ids=["the same", "another user's", "more of them", "empty"])
def test_a_new_credential_goes_only_to_writes_that_had_the_old(proxy, client, origin, own, others,
                                                               spreads):
    first = queue_with_cookies(client, 1, *own)
    queue_with_cookies(client, 2, *others)
    proxy.run("queue", "retry", first, "--header", "Cookie: user=renewed")
    origin.start()
    assert proxy.flush() == {}
    assert [request.all("Cookie") for request in origin.requests] == [
        ["user=renewed"], ["user=renewed"] if spreads else others]


def test_a_retry_can_give_several_headers_of_one_name(proxy, client, origin):
    first, _ = (queue_with_cookies(client, id, "sid=old", "lang=en") for id in [1, 2])
    proxy.run("queue", "retry", first, "--header", "Cookie: sid=new", "--header", "Cookie: lang=en")
    origin.start()
    assert proxy.flush() == {}
    assert [request.all("Cookie") for request in origin.requests] == [["sid=new", "lang=en"]] * 2


@pytest.mark.parametrize("as_user", [
    lambda user: {"headers": {"Cookie": "lang=en", "Authorization": f"Bearer {user}"}},
    lambda user: {"headers": {"Cookie": "lang=en"}, "header": security(username_token(user, "p"))},
], ids=["HTTP", "WS-Security"])
def test_a_cookie_that_two_users_share_is_renewed_for_only_one(proxy, client, origin, as_user):
    first, *_ = (client.queue("SetNote", id=id, **as_user(user)) for id, user in enumerate("aba"))
    proxy.run("queue", "retry", first, "--header", "Cookie: sid=a")
    origin.start()
    assert proxy.flush() == {}
    assert [each.header("Cookie") for each in origin.requests] == ["sid=a", "lang=en", "sid=a"]


@pytest.mark.serve(config="[rule]\nmatch = /notes\nidentity-header = x-desk")
@pytest.mark.parametrize("name, later", [("X-Desk", "new"), ("X-Colour", "old")])
def test_a_rule_can_make_a_header_such_a_credential(proxy, client, origin, name, later):
    first, _ = (client.queue("SetNote", id=id, headers={name: "old"}) for id in [1, 2])
    proxy.run("queue", "retry", first, "--header", f"{name}: new")
    origin.start()
    assert proxy.flush() == {}
    assert [request.header(name) for request in origin.requests] == ["new", later]


@pytest.mark.serve(annotations={"SetNote": 'sd:type="set" sd:cacheable="true"'})
def test_a_reply_to_new_credentials_is_not_stored_for_the_old(proxy, client, origin):
    write = client.queue("SetNote", id=1)
    proxy.run("queue", "retry", write, "--header", "Authorization: Bearer other")
    origin.will(result("private", operation="SetNote"))
    origin.start()
    assert proxy.flush() == {}
    origin.stop()
    assert b"private" not in client.call("SetNote", id=1).body
