"""Purchase mediation: in the order of arrival, at most once, and with nothing kept."""

import contextlib
import json
import ssl
import threading

import pytest

from harness.hub import json_of, secret_of, signature
from harness.namespaces import in_namespaces, run
from harness.origin import HANG_UP
from harness.waiting import wait_until
from harness.wire import Connection, response

CARD = "4111111111111111"
ELSEWHERE = "192.0.2.1"


@pytest.fixture
def hub(new_hub, origin):
    return new_hub(order_url=origin.url + "/orders").start("--log-level", "debug")


def keys(origin):
    return [request.header("Idempotency-Key") for request in origin.requests]


def sell(origin, units):
    stock = iter(range(units))
    origin.always(lambda _: response(409 if next(stock, None) is None else 201, "{}"))


def hand_in(hub, key):
    """Returns the shopper's connection, once the hub has seen the order."""
    shopper = hub.connect()
    shopper.send(hub.order_message(key))
    hub.query("from=merchants")  # which is answered after it
    return shopper


def begin_to_stop(hub):
    def refuses_connections():
        try:
            hub.connect().close()
        except ConnectionError:
            return True
        return False

    hub.process.terminate()
    wait_until(refuses_connections, "the hub is stopping")


def test_an_order_is_relayed_unchanged_and_signed(hub, origin):
    origin.will(response(201, '{"order":7}', {"Content-Type": "application/json"}))
    assert json_of(hub.order("key", item="k"), 201) == {"order": 7}
    [request] = origin.requests
    assert (request.target, request.body) == ("/orders", b'{"merchant": "acme", "item": "k"}')
    assert request.header("Soapdish-Signature") == signature(secret_of("acme"),
                                                             b"order\nkey\n" + request.body)


def test_of_200_waiting_orders_for_10_units_the_first_10_succeed(hub, origin, closing):
    gate = origin.gate(response(201))
    origin.will(gate)
    sell(origin, 9)
    shoppers = [closing(hand_in(hub, str(number))) for number in range(200)]
    gate.open()
    assert [shopper.read_response().status for shopper in shoppers] == [201] * 10 + [409] * 190
    assert keys(origin) == [str(number) for number in range(200)]


def test_200_racing_orders_each_sent_twice_are_relayed_once_and_in_order(hub, origin):
    sell(origin, 10)
    start, replies = threading.Barrier(400), {}

    def shop(key, attempt):
        start.wait()
        replies[key, attempt] = hub.order(key)

    threads = [threading.Thread(target=shop, args=[str(n // 2), n % 2]) for n in range(400)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(set(keys(origin))) == len(origin.requests) == 200
    for place, key in enumerate(keys(origin), 1):
        pair = [replies[key, 0], replies[key, 1]]
        assert {(reply.status, reply.header("Soapdish-Arrival")) for reply in pair} == {
            (201 if place <= 10 else 409, str(place))}
        assert {reply.header("Soapdish-Repeated") for reply in pair} == {None, "true"}


def test_a_key_is_remembered_across_a_restart_and_nothing_else_is(hub, origin):
    origin.will(response(201, f"charged {CARD}"))
    assert hub.order("key", card=CARD).body == hub.order("key", card=CARD).body
    hub.kill()
    kept = "".join(hub.log).encode() + b"".join(file.read_bytes() for file in hub.state.iterdir())
    assert CARD.encode() not in kept
    hub.start()
    again = hub.order("key", card=CARD)
    assert (again.status, again.header("Soapdish-Repeated")) == (201, "true")
    assert "different order" in json_of(hub.order("key", card="other"), 422)["error"]
    assert keys(origin) == ["key"]


def test_an_order_whose_outcome_is_unknown_is_never_sent_again(hub, origin, closing):
    origin.will(HANG_UP, origin.gate())
    assert hub.order("dropped").status == 504
    closing(hub.connect()).send(hub.order_message("in flight"))
    origin.wait_for(2)
    hub.kill()
    hub.start()
    for key in ["dropped", "in flight"]:
        assert "may or may not" in json_of(hub.order(key), 504)["error"]
    assert keys(origin) == ["dropped", "in flight"]


def test_a_shopper_who_hangs_up_can_ask_for_the_answer(hub, origin):
    gate = origin.gate()
    origin.will(gate)
    for key in ["sent", "waiting"]:
        hand_in(hub, key).close()
    gate.open()
    assert [hub.order(key).body for key in ["sent", "waiting"]] == [b"answer 1", b"answer 2"]
    assert [request.body for request in origin.requests] == [b'{"merchant": "acme"}'] * 2


def test_an_order_that_was_not_sent_may_be_tried_again(hub, origin):
    origin.stop()
    assert "was not sent" in json_of(hub.order("key"), 503)["error"]
    origin.start()
    assert hub.order("key").status == 200


def test_a_slow_merchant_delays_no_other_and_is_awaited_at_the_end(hub, origin, closing):
    gate = origin.gate()
    origin.will(gate)
    sent, waiting = closing(hub.connect()), closing(hub.connect())
    sent.send(hub.order_message("sent"))
    origin.wait_for(1)
    waiting.send(hub.order_message("waiting"))
    assert hub.order("other", merchant="globex").status == 200
    begin_to_stop(hub)
    gate.open()
    assert (sent.read_response().status, waiting.read_response().status) == (200, 503)
    assert keys(origin) == ["sent", "other"]


@pytest.fixture
def busy(hub, origin, closing):
    """The gate of an order under way, in a hub that has restarted since it relayed "earlier"."""
    gate = origin.gate()
    origin.will(response(201), gate)
    assert hub.order("earlier").status == 201
    hub.stop()
    hub.start()
    closing(hub.connect()).send(hub.order_message("under way"))
    origin.wait_for(2)
    return gate


def test_a_hub_that_is_stopping_does_not_deny_an_earlier_order(hub, busy, origin, closing):
    again = closing(hand_in(hub, "earlier"))
    begin_to_stop(hub)
    busy.open()
    assert again.read_response().status == 201
    assert keys(origin) == ["earlier", "under way"]


def test_a_full_line_does_not_deny_an_earlier_order(hub, busy, origin, closing):
    for number in range(999):
        hand_in(hub, str(number)).close()
    assert "1000 orders waiting" in json_of(hub.order("one more"), 503)["error"]
    again = closing(hand_in(hub, "earlier"))
    origin.stop()
    busy.open()
    assert again.read_response().status == 201


def test_repeats_of_a_waiting_order_do_not_pile_up(hub, busy, origin):
    for _ in range(15):
        hand_in(hub, "under way").close()
    assert "still waiting" in json_of(hub.order("under way"), 504)["error"]
    busy.open()
    wait_until(lambda: hub.order("under way").status == 200, "the answer is there")
    assert keys(origin) == ["earlier", "under way"]


def test_a_bad_order_is_not_relayed(hub, origin):
    for reply, status, cause in [
        (hub.request("POST", "/catalog/orders", {}, '{"merchant":"acme"}'), 400, "Idempotency-Key"),
        (hub.request("POST", "/catalog/orders", {"Idempotency-Key": "k"}, CARD), 400, "JSON"),
        (hub.order("k", merchant="nobody"), 404, "unknown"),
        (hub.order("k", note="n" * 70000), 413, "over the limit of 64 KiB"),
    ]:
        assert cause in json_of(reply, status)["error"] and CARD.encode() not in reply.body
    assert origin.requests == []


@in_namespaces
def test_an_order_from_another_machine_needs_tls(new_hub, origin, certificate, tmp_path):
    run(f"ip address add {ELSEWHERE} dev lo")
    hub = new_hub(order_url=origin.url, tls_cert=certificate.both)
    hub.start("--listen", f"{ELSEWHERE}:0")
    assert hub.rows("from=offers") == []
    assert "TLS" in json_of(hub.order("plain"), 403)["error"]
    plain = hub.connect()
    plain.reader.close()
    tls = ssl.create_default_context(cafile=certificate.file).wrap_socket(
        plain.socket, server_hostname="localhost")
    with contextlib.closing(Connection(tls)) as connection:
        connection.send(hub.order_message("secure"))
        assert connection.read_response().status == 200
    assert [json.loads(request.body) for request in origin.requests] == [{"merchant": "acme"}]
