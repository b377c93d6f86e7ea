"""A real service, in spyne, that assigns its own IDs and takes partial updates."""

import io
import logging
import re

import zeep
from spyne import Application, Array, Boolean, ComplexModel, Fault, Integer, ServiceBase, Unicode
from spyne import rpc
from spyne.protocol.soap import Soap11
from spyne.server.wsgi import WsgiApplication

from .sketch import SD
from .waiting import TIME_LIMIT
from .wire import response

NAMESPACE = "urn:example:trips"
FIRST_ID = 101
ANNOTATIONS = {
    "CreateTrip": 'sd:type="set" sd:generated="tns:CreateTripResult"',
    "UpdateTrip": 'sd:type="replace" sd:record="tns:tripId"',
    "DeleteTrip": 'sd:type="delete" sd:record="tns:tripId"',
    "GetTrip": 'sd:type="query" sd:record="tns:tripId"',
    "ListTrips": 'sd:type="query"',
}

logging.getLogger("spyne.application.client").setLevel(logging.CRITICAL)

Text, Number = Unicode(min_occurs=1, nillable=False), Integer(min_occurs=1, nillable=False)


class Contact(ComplexModel):
    __namespace__ = NAMESPACE
    _type_info = [("email", Text), ("phone", Text)]


class Trip(ComplexModel):
    __namespace__ = NAMESPACE
    _type_info = [("id", Number), ("traveller", Text), ("city", Text), ("note", Unicode),
                  ("contact", Contact), ("tags", Array(Unicode)), ("nights", Number)]


class TripPage(ComplexModel):
    __namespace__ = NAMESPACE
    _type_info = [("total", Number), ("trips", Array(Trip))]


def known(context, trip_id):
    trips = context.transport.req_env["store"].trips
    if trip_id not in trips:
        raise Fault("Client.UnknownTrip", f"There is no trip {trip_id}.")
    return trips


class Trips(ServiceBase):
    @rpc(Text, Text, Number, Unicode, Contact, Array(Unicode), _returns=Number)
    def CreateTrip(context, traveller, city, nights, note, contact, tags):
        store = context.transport.req_env["store"]
        trip = Trip(id=store.next_id, traveller=traveller, city=city, nights=nights, note=note,
                    contact=contact, tags=tags)
        store.trips[trip.id] = trip
        store.next_id += 1
        return trip.id

    @rpc(Number, Unicode, Unicode, Integer, Unicode, Contact, Array(Unicode), _returns=Boolean)
    def UpdateTrip(context, tripId, traveller, city, nights, note, contact, tags):
        trip = known(context, tripId)[tripId]
        given = dict(traveller=traveller, city=city, nights=nights, note=note, contact=contact,
                     tags=tags)
        for name, value in given.items():
            if value is not None:
                setattr(trip, name, value)
        return True

    @rpc(Number, _returns=Boolean)
    def DeleteTrip(context, tripId):
        del known(context, tripId)[tripId]
        return True

    @rpc(Number, _returns=Trip)
    def GetTrip(context, tripId):
        return known(context, tripId)[tripId]

    @rpc(Unicode, _returns=TripPage)
    def ListTrips(context, traveller):
        trips = [trip for trip in context.transport.req_env["store"].trips.values()
                 if traveller in (None, trip.traveller)]
        return TripPage(total=len(trips), trips=trips)


class TripServer:
    """An action for an Origin."""

    def __init__(self):
        self.application = WsgiApplication(Application(
            [Trips], NAMESPACE, in_protocol=Soap11(validator="lxml"), out_protocol=Soap11()))
        self.reset()

    def reset(self):
        self.trips = {}
        self.next_id = FIRST_ID

    def __call__(self, request):
        path, _, query = request.target.partition("?")
        host, _, port = request.header("Host").rpartition(":")
        started = []
        body = b"".join(self.application({
            "REQUEST_METHOD": request.method, "PATH_INFO": path, "QUERY_STRING": query,
            "SERVER_NAME": host, "SERVER_PORT": port, "wsgi.url_scheme": "http",
            "CONTENT_TYPE": request.header("Content-Type") or "",
            "CONTENT_LENGTH": str(len(request.body)), "wsgi.input": io.BytesIO(request.body),
            "store": self}, lambda *head: started.extend(head)))
        status, headers = started
        return response(int(status[:3]), body, {"Content-Type": dict(headers)["Content-Type"]})


class TripClient:
    """zeep. Each call gives where its answer came from, and the result or "fault"."""

    def __init__(self, origin, proxy=None):
        self.transport = zeep.Transport(timeout=TIME_LIMIT, operation_timeout=TIME_LIMIT)
        self.transport.session.trust_env = False
        self.transport.session.hooks["response"].append(self.note_reply)
        self.use(proxy)
        self.service = zeep.Client(origin.url + "/?wsdl", transport=self.transport).service

    def use(self, proxy):
        self.transport.session.proxies = {"http": proxy.url} if proxy else {}

    def note_reply(self, reply, **_):
        self.reply = reply

    def __call__(self, operation, *arguments, **named):
        try:
            result = self.service[operation](*arguments, **named)
        except zeep.exceptions.Fault as fault:
            result, self.fault = "fault", fault.message
        return (self.reply.headers.get("Soapdish-Source"),
                zeep.helpers.serialize_object(result, dict))

    def queue(self, operation, *arguments, **named):
        """Makes a call that must be queued. Gives its result, and its ID in the queue."""
        source, result = self(operation, *arguments, **named)
        assert source == "fabricated"
        return result, self.reply.headers["Soapdish-Queued"]


def annotated(wsdl):
    """The server's own WSDL, with annotations in its portType."""
    for name, attributes in ANNOTATIONS.items():
        wsdl = wsdl.replace(f'<wsdl:operation name="{name}"',
                            f'<wsdl:operation name="{name}" {attributes}', 1)
    return re.sub("<wsdl:definitions", f'\\g<0> xmlns:sd="{SD}"', wsdl, count=1)


class TripSetting:
    """A server, a proxy that is yet to start, and a client that goes straight to the server."""

    def __init__(self, origin, proxy):
        self.origin, self.proxy, self.server = origin, proxy, TripServer()
        origin.always(self.server)
        self.direct = TripClient(origin)
        self.wsdl = self.direct.reply.text

    def start(self, *options, annotate=True):
        if annotate:
            (self.proxy.annotations / "trips.wsdl").write_text(annotated(self.wsdl))
        self.proxy.start(*options)
        self.client = TripClient(self.origin, self.proxy)
        return self.client

    def restart(self):
        self.proxy.kill()
        self.proxy.start()
        self.client.use(self.proxy)
