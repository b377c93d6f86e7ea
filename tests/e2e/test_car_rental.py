"""The example service, and the WSDL that claims to describe it."""

import pytest
import zeep

from harness.rental import WSDL

BOOKING = {"id": "B-1", "customer": "customer-1", "car": "hatchback", "days": 3}


def load(wsdl):
    transport = zeep.Transport()
    transport.session.trust_env = False
    return zeep.Client(str(wsdl), transport=transport)


def shape(element):
    children = getattr(element.type, "elements", None)
    content = [shape(child) for _, child in children] if children else element.type.qname.text
    return element.qname.text, element.min_occurs, element.max_occurs, element.nillable, content


def contract(client, port):
    binding = client.wsdl.services["CarRental"].ports[port].binding
    return type(binding), {
        name: (operation.soapaction, operation.style,
               shape(operation.input.body), shape(operation.output.body))
        for name, operation in binding.all().items()}


@pytest.mark.parametrize("soap, port", [("1.1", "CarRental"), ("1.2", "CarRental12")])
def test_the_annotated_wsdl_matches_the_served_one(rental, soap, port):
    rental.start(soap)
    assert contract(load(WSDL), port) == contract(load(rental.wsdl), "CarRental")


def test_bookings_survive_a_restart_and_mistakes_are_faults(rental):
    rental.start()
    service = load(rental.wsdl).service
    service.SetBooking(BOOKING)
    rental.stop()
    rental.start()

    assert service.GetBooking("B-1").car == "hatchback"
    assert not service.ListBookings("customer-2")
    with pytest.raises(zeep.exceptions.Fault, match="exists already"):
        service.SetBooking(BOOKING)
    service.DeleteBooking("B-1")
    for call, argument in [(service.GetBooking, "B-1"), (service.DeleteBooking, "B-1"),
                           (service.ReplaceBooking, BOOKING)]:
        with pytest.raises(zeep.exceptions.Fault, match="no booking B-1"):
            call(argument)
