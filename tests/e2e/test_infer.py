"""--unannotated infer."""

import pytest

from harness.soap import UNANNOTATED, envelope, soap_response
from harness.trips import FIRST_ID, TripClient

INFER = ("--unannotated", "infer")


def test_a_service_works_offline_from_the_wsdl_that_its_client_fetched(trips):
    client = trips.start(*INFER, annotate=False)
    trips.direct("CreateTrip", "traveller-1", "Oslo", 2)
    assert client("GetTrip", FIRST_ID)[0] == client("ListTrips")[0] == "origin"

    trips.origin.stop()
    trips.restart()
    client = TripClient(trips.origin, trips.proxy)
    assert client("UpdateTrip", FIRST_ID, nights=4) == ("fabricated", True)
    source, trip = client("GetTrip", FIRST_ID)
    assert (source, trip["city"], trip["nights"]) == ("patched", "Oslo", 4)
    assert client("DeleteTrip", FIRST_ID) == ("fabricated", True)
    source, page = client("ListTrips")
    assert (source, page["total"]) == ("patched", 0)
    client.queue("CreateTrip", "traveller-2", "Bergen", 1)

    trips.origin.start()
    assert trips.proxy.flush() == {}
    assert [trip.city for trip in trips.server.trips.values()] == ["Bergen"]


def test_by_default_a_fetched_wsdl_has_nothing_queued(trips):
    client = trips.start(annotate=False)
    trips.origin.stop()
    assert client("DeleteTrip", FIRST_ID) == ("proxy", "fault")
    assert trips.proxy.queue() == {}


@pytest.mark.serve(*INFER)
def test_without_a_wsdl_a_reply_takes_the_shape_of_an_earlier_one(client, origin, proxy):
    def add(user, sku):
        return client.call("addItem", namespace=UNANNOTATED, sku=sku,
                           headers={"Authorization": f"Bearer {user}"})

    origin.will(soap_response(envelope("addItemResponse", namespace=UNANNOTATED, sku="S-1",
                                       success="true", owner="first user")))
    add("first", "S-1")
    origin.stop()
    proxy.restart()
    reply = add("second", "S-2")
    assert reply.source == "fabricated" and reply.header("Soapdish-Queued")
    assert [reply.find(name) for name in ["sku", "success", "owner"]] == ["S-2", "true", ""]
    origin.start()
    assert proxy.flush() == {}
    assert origin.seen("sku") == ["S-1", "S-2"]


@pytest.mark.serve(*INFER)
@pytest.mark.parametrize("operation, called_before", [("addItem", False), ("runReport", True),
                                                      ("getOrCreateItem", True)])
def test_what_cannot_be_inferred_is_not_queued(client, origin, proxy, operation, called_before):
    if called_before:
        client.call(operation, namespace=UNANNOTATED)
    origin.stop()
    assert client.call(operation, namespace=UNANNOTATED).is_proxy_fault
    assert "hint" in proxy.wait_for_log(f"{operation} 500")
    assert proxy.queue() == {}
