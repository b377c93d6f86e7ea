"""Temporary IDs, and the server's IDs that take their place."""

import pytest

from harness.client import Client
from harness.origin import HANG_UP
from harness.sketch import SHOP, field, sequence, shop_wsdl
from harness.soap import SIGNATURE, envelope, fault, result, security, soap_response
from harness.trips import FIRST_ID

OSLO = {"traveller": "traveller-1", "city": "Oslo", "nights": 2}

notes = pytest.mark.serve(annotations={
    "CreateNote": 'sd:type="set" sd:generated="n:id"',
    "AddLink": 'sd:type="set" sd:record="n:id"',
    "SendNote": 'sd:type="set" sd:record="n:id" sd:playback="false"'})


def created(note_id):
    return soap_response(envelope("CreateNoteResponse", id=note_id, result="ok"))


def create_offline(client, origin):
    origin.stop()
    reply = client.call("CreateNote", text="new")
    return reply.find("id"), reply.header("Soapdish-Queued")


def test_a_trip_made_and_changed_offline_reaches_the_server_with_its_real_id(trips):
    client = trips.start()
    trips.origin.stop()
    temporary, _ = client.queue("CreateTrip", **OSLO)
    other, _ = client.queue("CreateTrip", **OSLO)
    client.queue("UpdateTrip", temporary, nights=5)
    trips.restart()
    third, _ = client.queue("CreateTrip", **OSLO)
    client.queue("DeleteTrip", other)
    assert len({temporary, other, third, FIRST_ID}) == 4
    source, trip = client("GetTrip", temporary)
    assert (source, trip["id"], trip["nights"]) == ("derived", temporary, 5)

    trips.origin.start()
    assert trips.proxy.flush() == {}
    assert {id: trip.nights for id, trip in trips.server.trips.items()} == {101: 5, 103: 2}

    trips.restart()
    assert client("UpdateTrip", temporary, city="Bergen") == ("origin", True)
    source, trip = client("GetTrip", temporary)
    assert (source, trip["id"], trip["city"]) == ("origin", FIRST_ID, "Bergen")
    assert not any(str(temporary).encode() in request.body for request in trips.origin.requests)


@notes
def test_a_request_waits_for_the_id_that_it_needs(client, origin):
    temporary, _ = create_offline(client, origin)
    origin.will(created("N-7"))
    origin.start()
    assert client.call("SendNote", id=temporary).source == "origin"
    assert origin.seen() == [None, "N-7"]


@notes
def test_an_id_is_swapped_wherever_it_is_a_whole_value(client, origin, proxy):
    temporary, _ = create_offline(client, origin)
    client.queue("AddLink", path="/links", id="L-1", text=temporary, trace=f"see {temporary}")
    origin.will(created("A&amp;B"))
    origin.start()
    assert proxy.flush() == {}
    assert origin.seen("text") == ["new", "A&B"]
    assert origin.seen("trace") == [None, f"see {temporary}"]


@notes
def test_another_origin_gets_the_value_as_it_is(client, origin, new_origin):
    temporary, _ = create_offline(client, origin)
    client.origin = new_origin()
    assert client.call("GetNote", id=temporary).source == "origin"
    assert client.origin.seen() == [temporary]


@notes
def test_a_signed_request_is_not_changed(client, origin, proxy):
    temporary, _ = create_offline(client, origin)
    client.queue("ReplaceNote", id=temporary, header=security(SIGNATURE))
    origin.will(created("N-7"))
    origin.start()
    assert proxy.flush() == {}
    assert origin.seen() == [None, temporary]


@notes
def test_writes_that_need_an_id_wait_while_its_write_has_failed(client, origin, proxy):
    temporary, first = create_offline(client, origin)
    second = client.queue("AddLink", path="/links", id="L-1", text=temporary)
    origin.will(fault(), created("N-7"))
    origin.start()
    assert proxy.flush() == {first: "failed", second: "pending"}
    assert f"write {first}" in proxy.report("queue", "show", second)["reason"]
    proxy.run("queue", "retry", first)
    proxy.wait_for_queue({})
    assert origin.seen("text") == ["new", "new", "N-7"]


@notes
@pytest.mark.parametrize("outcome", [HANG_UP, result("no ID here", operation="CreateNote")],
                         ids=["in doubt", "reply without it"])
def test_a_person_can_supply_an_id_that_the_server_never_gave(client, origin, proxy, outcome):
    temporary, first = create_offline(client, origin)
    second = client.queue("ReplaceNote", id=temporary, text="changed")
    origin.will(outcome)
    origin.start()
    if first in proxy.flush():
        proxy.run("queue", "drop", first)
    assert proxy.flush() == {second: "failed"}
    assert f"--swap {temporary}=" in proxy.report("queue", "show", second)["reason"]
    refusal = proxy.run("queue", "retry", second, "--swap", "x=y", expect=1)
    assert "no temporary ID" in refusal.stderr
    proxy.run("queue", "retry", second, "--swap", f"{temporary}=N-7")
    assert proxy.flush() == {}
    assert origin.seen() == [None, "N-7"]


@notes
def test_a_write_of_another_endpoint_fails_as_soon_as_the_id_is_missed(client, origin, proxy):
    temporary, _ = create_offline(client, origin)
    second = client.queue("AddLink", path="/links", id="L-1", text=temporary)
    origin.will(result("no ID here", operation="CreateNote"))
    origin.start()
    assert proxy.flush() == {second: "failed"}


@notes
def test_flush_follows_ids_from_one_endpoint_to_the_next(client, origin, proxy):
    origin.stop()
    parent = "none"
    for number in range(12):
        parent = client.call("CreateNote", path=f"/level-{number}", text=parent).find("id")
    origin.will(*(created(f"N-{number}") for number in range(12)))
    origin.start()
    assert proxy.report("queue", "flush") == []
    assert origin.seen("text") == ["none", *(f"N-{number}" for number in range(11))]


@notes
def test_the_id_of_a_dropped_write_never_reaches_the_server(client, origin, proxy):
    temporary, first = create_offline(client, origin)
    proxy.run("queue", "drop", first)
    origin.start()
    for operation in ["GetNote", "ReplaceNote"]:
        reply = client.call(operation, id=temporary)
        assert reply.is_proxy_fault and temporary in reply.fault
    assert origin.requests == [] and proxy.queue() == {}


@notes
def test_a_write_by_the_real_id_waits_for_one_by_the_temporary(client, origin, proxy):
    temporary, _ = create_offline(client, origin)
    second = client.queue("ReplaceNote", id=temporary, text="one")
    origin.will(created("N-7"), fault())
    origin.start()
    assert proxy.flush() == {second: "failed"}
    third = client.queue("ReplaceNote", id="N-7", text="two")
    assert client.call("ReplaceNote", id="N-8").source == "origin"
    assert proxy.flush() == {second: "failed", third: "pending"}


@notes
def test_a_new_record_outdates_lists_and_its_own_id_only(client, origin):
    for note_id in ["N-6", "N-7"]:
        client.call("GetNote", id=note_id)
    client.call("ListNotes")
    origin.will(created("N-7"))
    client.call("CreateNote", text="new")
    origin.stop()
    assert client.call("GetNote", id="N-6").source == "stale"
    assert client.call("GetNote", id="N-7").is_proxy_fault
    assert client.call("ListNotes").is_proxy_fault


@notes
def test_a_damaged_id_file_is_reported_and_kept(client, origin, proxy):
    temporary, _ = create_offline(client, origin)
    proxy.stop()
    [file] = (proxy.state / "ids").iterdir()
    file.write_bytes(file.read_bytes()[:-1])
    proxy.start()
    assert str(file) in proxy.wait_for_log("damaged") and file.exists()
    assert create_offline(client, origin)[0] != temporary


def test_a_short_id_is_swapped_only_as_the_key_of_its_entity(new_proxy, origin):
    proxy = new_proxy()
    (proxy.annotations / "shop.wsdl").write_text(shop_wsdl(
        {"AddOrder": ("", sequence(field("id", "xs:short")))}, "",
        {"AddOrder": 'sd:type="set" sd:generated="t:id"'}))
    proxy.start()
    client = Client(proxy, origin)
    origin.stop()
    temporary = client.call("AddOrder", namespace=SHOP).find("id")
    origin.will(soap_response(envelope("AddOrderResponse", namespace=SHOP, id=7)))
    origin.start()
    proxy.flush()
    client.call("PayOrder", namespace=SHOP, id=temporary, customerId=temporary)
    client.call("RemoveCustomer", namespace=SHOP, id=temporary, orderId=temporary)
    assert [[leaf.text for leaf in request.payload] for request in origin.requests[1:]] == [
        ["7", temporary], [temporary, "7"]]
