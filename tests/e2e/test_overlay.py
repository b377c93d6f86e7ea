"""What a read gets while writes wait, for each shape of reply."""

import re

import pytest
from lxml import etree

from harness.client import Client
from harness.origin import HANG_UP
from harness.proxy import ROOT
from harness.sketch import SHOP, field, leaves, sequence, shop_wsdl
from harness.soap import SIGNATURE, WSA, fault, security, soap_response, wrap
from harness.wire import response

OPTIONAL, MANY = 'minOccurs="0"', 'minOccurs="0" maxOccurs="unbounded"'
ANYTHING = sequence('<xs:any processContents="skip" minOccurs="0" maxOccurs="unbounded"/>')
DONE = sequence(field("success", "xs:boolean"))
SCHEMA = f"""<xs:complexType name="Item"><xs:sequence>
    {field("id")}{field("name", more=OPTIONAL)}{field("shelf", more=OPTIONAL)}
    {field("price", "xs:int", OPTIONAL)}
    <xs:choice minOccurs="0">{field("colour")}{field("pattern")}</xs:choice>
    <xs:element name="maker" minOccurs="0"><xs:complexType>
      {sequence(field("id"), field("country"))}</xs:complexType></xs:element>
    {field("tag", more=MANY)}{field("status", more=OPTIONAL)}
  </xs:sequence><xs:attribute name="grade" type="xs:string"/></xs:complexType>
  <xs:complexType name="Book">{sequence(field("isbn"), field("title"))}</xs:complexType>"""
ITEMS = sequence(field("item", "t:Item", MANY), field("total", "xs:int", OPTIONAL),
                 field("nextToken", more=OPTIONAL))
OPERATIONS = {
    "GetItem": ('sd:record="t:id"', sequence(field("status", more=OPTIONAL),
                                             field("item", "t:Item", OPTIONAL))),
    "GetItemByName": ("", sequence(field("item", "t:Item"))),
    "GetItems": ('sd:record="t:id"', ITEMS),
    "ListItems": ("", ITEMS),
    "ListItemIds": ("", sequence(field("string", more=MANY))),
    "ListAvailableItems": ('sd:entity="item"', ITEMS),
    "FindItems": ("", ITEMS),
    "GetShelfContent": ('sd:entity="item" sd:identifier="t:shelf" sd:lifetime="300"', ITEMS),
    "BrowseItems": ('sd:generateResponse="true"', ITEMS),
    "ListBooks": ("", sequence(field("book", "t:Book", MANY))),
    "UpdateBook": ('sd:type="replace"', DONE),
    "RemoveBook": ('sd:type="delete" sd:record="t:barcode"', DONE),
    "GetSeat": ('sd:record="t:rowNo | t:colNo"', sequence(field("holder"))),
    "SetSeat": ('sd:type="set" sd:record=".//t:row | .//t:col"', DONE),
    "GetPhone": ('sd:identifier="t:name"', sequence(field("return"))),
    "SetPhone": ('sd:type="set" sd:identifier="t:name"', DONE),
    "ShelveItem": ('sd:type="set" sd:entity="item" sd:identifier="t:shelf"', DONE),
    "AmendItem": ('sd:type="replace" sd:record="t:itemId" sd:response="related"',
                  sequence(field("name", more=OPTIONAL), field("price", "xs:int", OPTIONAL))),
    "CountItems": ("", sequence(field("count", "xs:int"))),
    "GetPrice": ('sd:entity="item" sd:record="t:id"', sequence(field("return", "xs:int"))),
    "GetReport": ("", sequence(field("text"))),
    "GetSettings": ("", sequence(field("theme"), field("size", "xs:int"))),
    "UpdateSettings": ('sd:type="replace"', DONE),
    "AddItem": ('sd:type="set" sd:record="t:itemId | t:item/t:id"', DONE),
    "UpdateItem": ('sd:type="replace" sd:record="t:itemId"', DONE),
    "RemoveItem": ('sd:type="delete" sd:record="t:itemId"', DONE),
    "ResetItem": ('sd:playback="true" sd:entity="item" sd:record="t:itemId"', DONE),
    "AddSale": ('sd:type="set" sd:invalidates="GetReport"', DONE),
}
WSDL = shop_wsdl({name: (ANYTHING, reply) for name, (_, reply) in OPERATIONS.items()}, SCHEMA,
                 {name: notes for name, (notes, _) in OPERATIONS.items()})
VALIDATOR = etree.XMLSchema(etree.fromstring(etree.tostring(
    etree.fromstring(WSDL.encode()).find(".//{*}schema"))))


def xml(text):
    """"item(id=1 name=a)" is <item><id>1</id><name>a</name></item>."""
    out, names = "", []
    for name, value, opens in re.findall(r"(\w+)(?:=([^\s)]*)|(\())|\)", text):
        if opens:
            names.append(name)
        out += (f"<{name}>" if opens else f"<{name}>{value}</{name}>" if name
                else f"</{names.pop()}>")
    return out


def element(name, content):
    return f'<{name} xmlns="{SHOP}">{xml(content)}</{name}>'


class Shop:
    def __init__(self, proxy, origin):
        self.proxy, self.origin, self.client = proxy, origin, Client(proxy, origin)

    def call(self, text, header="", more="", **options):
        name, _, content = (text + more).partition(" ")
        return self.client.post_soap(wrap(element(name, content), header), name, **options)

    def store(self, read, content, header=""):
        name = read.split()[0] + "Response"
        self.origin.will(soap_response(wrap(element(name, content), header)))
        return self.call(read)

    def queue(self, write, **options):
        reply = self.call(write, **options)
        assert reply.source == "fabricated"
        return reply.header("Soapdish-Queued")


@pytest.fixture
def shop(new_proxy, origin):
    proxy = new_proxy()
    (proxy.annotations / "shop.wsdl").write_text(WSDL)
    proxy.start()
    return Shop(proxy, origin)


def assert_reply(reply, source, content):
    assert reply.source == source, reply.body
    if content is None:
        assert reply.status == 500 and reply.fault
        return
    VALIDATOR.assertValid(reply.payload)
    assert leaves(reply.payload) == leaves(etree.fromstring(element("x", content)))


ONE = "item(id=1 name=a shelf=A price=5)"
TWO = "item(id=2 name=b shelf=A price=6)"
REFUSED = ("proxy", None)

# A read, its stored reply, the writes, and what the read then gets.
CASES = {
    "set gives a record": (
        "GetItem id=1", None, ["AddItem itemId=1 price=5 name=a cardNumber=4"],
        ("derived", "item(id=1 name=a price=5)")),
    "set follows a reply that found nothing": (
        "GetItem id=1", "", ["AddItem item(id=1 name=a)"], ("derived", "item(id=1 name=a)")),
    "set, then replace": (
        "GetItem id=1", None, ["AddItem itemId=1 name=a", "UpdateItem itemId=1 price=7"],
        ("derived", "item(id=1 name=a price=7)")),
    "delete, then set": (
        "GetItem id=1", ONE, ["RemoveItem itemId=1", "AddItem itemId=1 name=z"],
        ("derived", "item(id=1 name=z)")),
    "delete": ("GetItem id=1", ONE, ["RemoveItem itemId=1"], ("derived", None)),
    "replace changes a field": (
        "GetItem id=1", ONE, ["UpdateItem itemId=1 price=7"],
        ("patched", "item(id=1 name=a shelf=A price=7)")),
    "replace adds a field in its place": (
        "GetItem id=1", "item(id=1 price=5)", ["UpdateItem itemId=1 tag=x tag=y name=a"],
        ("patched", "item(id=1 name=a price=5 tag=x tag=y)")),
    "replace takes another branch of a choice": (
        "GetItem id=1", "item(id=1 colour=red tag=x)", ["UpdateItem itemId=1 pattern=dots"],
        ("patched", "item(id=1 pattern=dots tag=x)")),
    "replace reaches a nested field, and not its id": (
        "GetItem id=1", "item(id=1 maker(id=9 country=NO))", ["UpdateItem itemId=1 country=SE"],
        ("patched", "item(id=1 maker(id=9 country=SE))")),
    "replace leaves the reply's own status": (
        "GetItem id=1", "status=OK item(id=1 status=new)", ["UpdateItem itemId=1 status=sold"],
        ("patched", "status=OK item(id=1 status=sold)")),
    "newName is the name": (
        "GetItem id=1", ONE, ["UpdateItem itemId=1 name=a newName=z"],
        ("patched", "item(id=1 name=z shelf=A price=5)")),
    "a bare result": (
        "GetPrice id=1", "return=5", ["UpdateItem itemId=1 price=7"], ("patched", "return=7")),
    "a record that has no key": (
        "GetSettings", "theme=dark size=2", ["UpdateSettings size=3"],
        ("patched", "theme=dark size=3")),
    "another record's write": ("GetItem id=1", ONE, ["RemoveItem itemId=2"], ("stale", ONE)),
    "replace with nothing stored": ("GetItem id=1", None, ["UpdateItem itemId=1 price=7"], REFUSED),
    "replace with no field in common": ("GetItem id=1", ONE, ["UpdateItem itemId=1 x=7"], REFUSED),
    "a value of the wrong type": ("GetItem id=1", ONE, ["UpdateItem itemId=1 price=x"], REFUSED),
    "a write of unknown type": ("GetItem id=1", ONE, ["ResetItem itemId=1 price=0"], REFUSED),
    "a write that names no record": ("GetItem id=1", ONE, ["UpdateItem price=0"], REFUSED),
    "a price in another currency": (
        "GetPrice id=1 currency=EUR", "return=5", ["UpdateItem itemId=1 currency=USD price=7"],
        REFUSED),
    "sd:invalidates": ("GetReport", "text=old", ["AddSale text=new"], REFUSED),
    "a record found by another field": (
        "GetItemByName name=a", ONE, ["UpdateItem itemId=1 price=7", "UpdateItem itemId=2 price=8"],
        ("patched", "item(id=1 name=a shelf=A price=7)")),
    "and no longer found by it": (
        "GetItemByName name=a", ONE, ["UpdateItem itemId=1 name=z"], REFUSED),
    "a value that acts on another field": (
        "GetItem id=1", ONE, ["UpdateItem itemId=1 name=z extraPrice=2"], REFUSED),
    "a lone value": (
        "GetPhone name=a", None, ["SetPhone name=a number=12", "SetPhone name=b number=34"],
        ("derived", "return=12")),
    "a key of two parts": (
        "GetSeat rowNo=2 colNo=1", None,
        ["SetSeat row=2 col=1 holder=a", "SetSeat row=1 col=2 holder=b"], ("derived", "holder=a")),
    "a batch with keys of two parts": (
        "GetSeat rowNo=2 colNo=3", "holder=z",
        ["SetSeat seat(row=1 col=1 holder=a) seat(row=2 col=3 holder=b)"], REFUSED),
    "and a record that is not in it": (
        "GetSeat rowNo=2 colNo=4", "holder=z",
        ["SetSeat seat(row=1 col=1 holder=a) seat(row=2 col=3 holder=b)"], ("stale", "holder=z")),
    "a read of several such records": (
        "GetSeat rowNo=1 colNo=1 rowNo=2 colNo=3", "holder=z", ["SetSeat row=1 col=1 holder=a"],
        REFUSED),
    "and a batch of them": (
        "GetSeat rowNo=1 colNo=1 rowNo=2 colNo=3", "holder=z",
        ["SetSeat seat(row=2 col=3 holder=a) seat(row=5 col=6 holder=b)"], REFUSED),
    "a count": ("CountItems shelf=A", "count=2", ["AddItem itemId=3 shelf=A"], REFUSED),
    "a count of others": (
        "CountItems shelf=A", "count=2", ["AddItem itemId=3 shelf=B"], ("stale", "count=2")),

    "a list gains, changes and loses": (
        "ListItems", f"{ONE} {TWO} total=2",
        ["AddItem itemId=3 name=c", "AddItem itemId=4", "UpdateItem itemId=2 price=7",
         "RemoveItem itemId=1"],
        ("patched", "item(id=2 name=b shelf=A price=7) item(id=3 name=c) item(id=4) total=3")),
    "an empty list gains": (
        "ListItems", "total=0", ["AddItem itemId=3"], ("patched", "item(id=3) total=1")),
    "a batch": (
        "ListItems", f"{ONE} {TWO}",
        ["RemoveItem itemId=1 itemId=2", "AddItem item(id=3 name=c) item(id=4 price=1)"],
        ("patched", "item(id=3 name=c) item(id=4 price=1)")),
    "a filter admits only its own": (
        "ListItems shelf=A lang=en", ONE, ["AddItem itemId=3 shelf=B", "AddItem itemId=4 shelf=A"],
        ("patched", f"{ONE} item(id=4 shelf=A)")),
    "an item leaves a filter": (
        "ListItems shelf=A", f"{ONE} {TWO}", ["UpdateItem itemId=1 shelf=B"], ("patched", TWO)),
    "an item that is known in part enters a filter": (
        "ListItems shelf=A", ONE, ["UpdateItem itemId=7 shelf=A"], REFUSED),
    "a filter on which the write is silent": (
        "ListItems shelf=A", ONE, ["AddItem itemId=3 name=c"], REFUSED),
    "a filter that is no equality": (
        "ListItems price=4", ONE, ["AddItem itemId=3 price=9"], REFUSED),
    "a range": ("ListItems maxPrice=6", ONE, ["UpdateItem itemId=1 price=9"], REFUSED),
    "a range on another field": (
        "ListItems maxPrice=6", ONE, ["UpdateItem itemId=1 name=z"],
        ("patched", "item(id=1 name=z shelf=A price=5)")),
    "a full page changes": (
        "ListItems limit=1", f"{ONE} total=9", ["UpdateItem itemId=1 price=9"],
        ("patched", "item(id=1 name=a shelf=A price=9) total=9")),
    "a full page cannot gain": ("ListItems limit=1", ONE, ["AddItem itemId=3"], REFUSED),
    "a page cannot lose": ("ListItems", f"{ONE} nextToken=x", ["RemoveItem itemId=1"], REFUSED),
    "a later page": ("ListItems offset=10", TWO, ["RemoveItem itemId=1"], REFUSED),
    "a sorted list cannot gain": ("ListItems sortBy=name", ONE, ["AddItem itemId=3"], REFUSED),
    "an item with no key": ("ListItems", ONE, ["AddItem name=c"], REFUSED),
    "no stored list": ("ListItems", None, ["AddItem itemId=3"], REFUSED),
    "a filter in the name": (
        "ListAvailableItems", ONE, ["UpdateItem itemId=1 status=sold"], REFUSED),
    "a flag that leaves some out": (
        "ListItems includeArchived=false", ONE, ["UpdateItem itemId=1 status=old"], REFUSED),
    "a part of a text": ("FindItems name=ilk", "", ["AddItem itemId=3 name=milk"], REFUSED),
    "a field that the list does not show": (
        "ListItems", ONE, ["UpdateItem itemId=1 weight=3"], ("stale", ONE)),
    "a key that no annotation names": (
        "ListBooks", "book(isbn=X1 title=a)", ["UpdateBook isbn=X1 title=b"],
        ("patched", "book(isbn=X1 title=b)")),
    "a key by another name": (
        "ListBooks", "book(isbn=X1 title=a) book(isbn=X2 title=a)", ["RemoveBook barcode=X1"],
        ("patched", "book(isbn=X2 title=a)")),
    "one change to many": (
        "ListItems", "item(id=1) item(id=2) item(id=3)", ["UpdateItem itemId=1 itemId=3 price=0"],
        ("patched", "item(id=1 price=0) item(id=2) item(id=3 price=0)")),
    "the same key in another list": (
        "ListItems cart=c2", ONE, ["RemoveItem cart=c1 itemId=1"], ("stale", ONE)),
    "a change that may be to another list": (
        "ListItems cart=c2", ONE, ["UpdateItem cart=c1 itemId=1 price=0"], REFUSED),
    "a reference to a record that is shown whole": (
        "ListItems", "item(id=1 maker(id=9 country=NO))", ["UpdateItem itemId=1 makerId=8"],
        REFUSED),
    "a list of keys": (
        "ListItemIds", "string=1 string=2", ["RemoveItem itemId=1", "AddItem itemId=3 name=c"],
        ("patched", "string=2 string=3")),
    "several records by key": (
        "GetItems id=1 id=2", f"{ONE} {TWO}", ["RemoveItem itemId=1", "AddItem itemId=3"],
        ("patched", TWO)),
}


@pytest.mark.parametrize("case", CASES)
def test_a_read_shows_waiting_writes_until_they_are_dropped(shop, case):
    read, stored, writes, expected = CASES[case]
    if stored is not None:
        shop.store(read, stored)
    shop.origin.stop()
    queued = [shop.queue(write) for write in writes]
    assert_reply(shop.call(read), *expected)
    for write in queued:
        shop.proxy.run("queue", "drop", write)
    assert_reply(shop.call(read), *(REFUSED if stored is None else ("stale", stored)))


def test_only_its_maker_sees_a_waiting_write(shop):
    shop.store("GetItem id=1", ONE)
    shop.origin.stop()
    maker = {"headers": {"Authorization": "Bearer maker"}}
    shop.queue("AddItem itemId=2 name=b", **maker)
    shop.queue("RemoveItem itemId=1", **maker)
    assert_reply(shop.call("GetItem id=2", **maker), "derived", "item(id=2 name=b)")
    assert_reply(shop.call("GetItem id=2"), *REFUSED)
    assert_reply(shop.call("GetItem id=1"), "stale", ONE)


def in_header(user):
    return {"header": element("Auth", f"ticket={user}")}


@pytest.mark.parametrize("as_user", [in_header, lambda user: {"path": f"/shop?tenant={user}"},
                                     lambda user: {"more": f" sessionId={user}"}],
                         ids=["SOAP header", "query", "Body"])
def test_credentials_of_the_services_own_kind_count_too(shop, as_user):
    shop.origin.stop()
    shop.queue("AddItem itemId=2 name=b", **as_user("maker"))
    assert_reply(shop.call("GetItem id=2", **as_user("maker")), "derived", "item(id=2 name=b)")
    assert_reply(shop.call("GetItem id=2", **as_user("other")), *REFUSED)
    assert_reply(shop.call("GetItem id=2"), *REFUSED)


def test_a_list_is_a_list_whatever_its_name(shop):
    shop.store("GetShelfContent shelf=A", ONE)
    shop.origin.stop()
    shop.queue("ShelveItem shelf=A id=3")
    shop.queue("UpdateItem itemId=1 price=7")
    assert_reply(shop.call("GetShelfContent shelf=A"), "patched",
                 "item(id=1 name=a shelf=A price=7) item(id=3 shelf=A)")
    shop.origin.start()
    shop.proxy.flush()
    assert shop.store("GetShelfContent shelf=A", ONE).source == "origin"
    shop.call("RemoveItem itemId=1")
    assert shop.call("GetShelfContent shelf=A").source == "origin"


def test_a_list_that_may_be_made_up_starts_empty(shop):
    shop.origin.stop()
    shop.queue("AddItem itemId=3 shelf=A")
    assert_reply(shop.call("BrowseItems shelf=A"), "derived", "item(id=3 shelf=A)")
    assert_reply(shop.call("BrowseItems shelf=B"), "fabricated", "")


def test_a_related_acknowledgement_has_the_values_of_earlier_writes(shop):
    shop.origin.stop()
    shop.queue("AddItem itemId=1 name=a price=5")
    shop.queue("AddItem itemId=2 name=b price=6")
    assert_reply(shop.call("AmendItem itemId=1 price=7"), "fabricated", "name=a price=7")


def test_a_live_list_does_not_gain_what_the_server_is_being_sent(new_proxy, origin):
    proxy = new_proxy()
    (proxy.annotations / "shop.wsdl").write_text(WSDL.replace('"UpdateBook" sd:type="replace"',
                                                              '"UpdateBook" sd:type="set"'))
    proxy.start("--patience", "100ms")
    shop = Shop(proxy, origin)
    origin.stop()
    shop.queue("UpdateBook isbn=X1 title=a")
    origin.will(origin.gate())
    origin.start()
    origin.wait_for(1)
    book = "book(isbn=X1 title=a)"
    assert_reply(shop.store("ListBooks", book), "origin", book)
    proxy.kill()


def test_an_attribute_is_patched(shop):
    shop.store("GetItem id=1", ONE)
    shop.origin.stop()
    shop.queue("UpdateItem itemId=1 grade=B")
    assert shop.call("GetItem id=1").payload[0].get("grade") == "B"


@pytest.mark.parametrize("write", ["UpdateItem", "AddItem"])
def test_a_signed_reply_is_not_changed(shop, write):
    shop.store("GetItem id=1", ONE, security(SIGNATURE))
    shop.origin.stop()
    shop.queue(f"{write} itemId=1 price=7")
    assert "signed" in shop.call("GetItem id=1").fault
    shop.queue("RemoveItem itemId=1")
    assert_reply(shop.call("GetItem id=1"), "derived", None)


def test_a_changed_reply_relates_to_the_request(shop):
    shop.store("GetItem id=1", ONE, f'<RelatesTo xmlns="{WSA}">urn:old</RelatesTo>')
    shop.origin.stop()
    shop.queue("UpdateItem itemId=1 price=7")
    reply = shop.call("GetItem id=1", f'<MessageID xmlns="{WSA}">urn:new</MessageID>')
    assert (reply.source, reply.find("RelatesTo")) == ("patched", "urn:new")


def leave_waiting(shop, write):
    """The origin is back, but has not taken the write."""
    shop.origin.stop()
    shop.queue(write)
    shop.origin.will(response(401))
    shop.origin.start()
    shop.proxy.flush()


@pytest.mark.parametrize("write", ["AddItem itemId=1 name=a", "RemoveItem itemId=1"])
@pytest.mark.parametrize("code, message", [
    ("wsse:FailedAuthentication", "no"), ("s:Client", "Your session has expired"),
    ("s:Client.InvalidSessionId", "no"), ("s:Server", "Not authenticated")])
def test_a_waiting_write_does_not_hide_that_the_server_refuses_the_reader(shop, write, code,
                                                                          message):
    leave_waiting(shop, write)
    shop.origin.will(fault(message, code=code))
    reply = shop.call("GetItem id=1")
    assert (reply.source, reply.fault) == ("origin", message)


def test_but_it_hides_that_the_server_lacks_its_record(shop):
    leave_waiting(shop, "AddItem itemId=1 name=a")
    shop.origin.will(fault("Invalid item"))
    assert shop.call("GetItem id=1").source == "derived"


@pytest.mark.parametrize("write", ["AddItem itemId=1 name=a", "RemoveItem itemId=1"])
def test_an_answer_in_place_of_the_servers_keeps_its_cookies(shop, write):
    leave_waiting(shop, write)
    shop.origin.will(soap_response(wrap(element("GetItemResponse", "")),
                                   headers={"Set-Cookie": "session=next"}))
    reply = shop.call("GetItem id=1")
    assert (reply.source, reply.all("Set-Cookie")) == ("derived", ["session=next"])


@pytest.mark.parametrize("outcome, expected", [
    (response(401), ("patched", "item(id=1 name=a shelf=A price=7)")),
    (fault(), ("origin", ONE)), (HANG_UP, ("origin", ONE))], ids=["waits", "failed", "in doubt"])
def test_a_live_reply_shows_only_the_writes_that_are_still_to_come(shop, outcome, expected):
    shop.origin.stop()
    shop.queue("UpdateItem itemId=1 price=7")
    shop.origin.will(outcome)
    shop.origin.start()
    shop.proxy.flush()
    assert_reply(shop.store("GetItem id=1", ONE), *expected)
    [entry] = shop.proxy.report("cache", "list")
    assert "<price>5<" in shop.proxy.report("cache", "show", entry["key"])["reply"]["body"]


def test_an_encoded_list_with_shared_values_changes_in_one_place(new_proxy, origin):
    def rpc(content):
        return wrap(content).replace("<s:Body>", """<s:Body xmlns:p="urn:example:playlist"
            xmlns:enc="http://schemas.xmlsoap.org/soap/encoding/">""")

    proxy = new_proxy()
    proxy.start("--annotations", ROOT / "wsdl-annotations/styles")
    client = Client(proxy, origin)
    origin.will(soap_response(rpc("""<p:listTracksResponse><return enc:arrayType="p:Track[2]">
        <item href="#a"/><item href="#b"/></return></p:listTracksResponse>
        <multiRef id="a" enc:root="0"><id>a</id><seconds href="#n"/><tags/></multiRef>
        <multiRef id="b" enc:root="0"><id>b</id><seconds href="#n"/><tags/></multiRef>
        <multiRef id="n" enc:root="0">60</multiRef>""")))
    client.post_soap(rpc("<p:listTracks/>"), "")
    origin.stop()
    for track in ["id=b seconds=90", "id=c seconds=30 tags(item=x item=y)"]:
        client.post_soap(rpc(f"<p:addTrack><track>{xml(track)}</track></p:addTrack>"), "")
    reply = client.post_soap(rpc("<p:listTracks/>"), "")
    tracks = reply.payload[0]
    assert reply.source == "patched" and tracks.values()[0].endswith(":Track[3]")
    assert [(track.findtext("id"), track.findtext("seconds"), len(track.find("tags")))
            for track in tracks] == [("a", "60", 0), ("b", "90", 0), ("c", "30", 2)]
