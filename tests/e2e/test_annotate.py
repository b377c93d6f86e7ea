"""`annotate`: what it proposes, what it leaves alone, and what --merge carries over."""

import re

import pytest
import zeep
from lxml import etree

from harness.proxy import soapdish
from harness.sketch import SD, SHOP, field, saved, sequence, shop_wsdl, takes

ORDER = ('<xs:complexType name="Order">'
         f'{sequence(field("id", "xs:long"), field("customerId", "xs:long"))}</xs:complexType>')
BY_ID = sequence(field("orderId", "xs:long"))
WHOLE = sequence(field("order", "t:Order"))
DONE = sequence(field("return", "xs:boolean"))
SERVICE = {
    "GetOrder": (BY_ID, WHOLE),
    "GetOrderStatus": (BY_ID, sequence(field("status"))),
    "ListOrders": (sequence(field("id", "xs:long")), WHOLE),
    "CreateOrder": (sequence(field("customerId", "xs:long")), WHOLE),
    "PlaceOrder": (sequence(field("article")), sequence(field("return", "xs:long"))),
    "AddToOrder": (BY_ID, WHOLE),
    "UpdateOrder": (WHOLE, DONE),
    "DeleteOrder": (sequence(field("key"), field("id", "xs:long")), DONE),
    "CancelOrder": (sequence(field("orderName")), DONE),
    "GetReady": ("", ""),
}


def annotations_in(document):
    """By the name of the operation's parent element, and then its own."""
    found = {}
    for operation in etree.fromstring(document).iter("{http://schemas.xmlsoap.org/wsdl/}operation"):
        parent = etree.QName(operation.getparent()).localname
        found.setdefault(parent, {})[operation.get("name")] = {
            etree.QName(name).localname: value for name, value in operation.items() if SD in name}
    return found


@pytest.fixture
def annotate(tmp_path):
    """Returns the output, which has passed `check` unless told otherwise, and standard error."""
    def run(content, old=None, sound=True):
        output = tmp_path / "out.wsdl"
        merge = ["--merge", saved(tmp_path / "old.wsdl", old)] if old else []
        done = soapdish("annotate", saved(tmp_path / "shop.wsdl", content), "-o", output, *merge)
        soapdish("check", output, expect=0 if sound else 1)
        return output.read_bytes(), done.stderr
    return run


def test_proposals(annotate):
    found = annotations_in(annotate(shop_wsdl(SERVICE, ORDER))[0])["portType"]
    write = {"entity": "order", "invalidates": "GetOrderStatus"}
    assert found == {
        "GetOrder": {"type": "query", "entity": "order", "record": "t:orderId"},
        "GetOrderStatus": {"type": "query", "entity": "orderStatus"},
        "ListOrders": {"type": "query", "entity": "order"},
        "CreateOrder": {"type": "set", "generated": "t:order/t:id", **write},
        "PlaceOrder": {"type": "set", "generated": "t:return", **write},
        "AddToOrder": {"type": "set", **write},
        "UpdateOrder": {"type": "replace", "record": "t:order/t:id", **write},
        "DeleteOrder": {"type": "delete", "record": "t:id", **write},
        "CancelOrder": {"type": "delete", **write},  # the others do not go by name
        "GetReady": {"type": "undefined"},  # it returns nothing
    }


BOOK = f'<xs:complexType name="Book">{takes("author", "isbn", "title")}</xs:complexType>'
ONE_BOOK = sequence(field("book", "t:Book"))
BOOKS = sequence(field("book", "t:Book", 'maxOccurs="unbounded"'))
LIBRARY = {
    "getBook": (takes("isbn"), ONE_BOOK),
    "updateBook": (takes("isbn", "title"), DONE),
    "deleteBook": (takes("isbn"), DONE),
    "addBook": (ONE_BOOK, DONE),
}


@pytest.fixture
def records(annotate):
    def run(operations):
        found = annotations_in(annotate(shop_wsdl(operations, BOOK))[0])["portType"]
        return {name: notes["record"] for name, notes in found.items() if "record" in notes}
    return run


def test_a_natural_key(records):
    assert records({**LIBRARY, "searchBooks": (takes("isbn"), BOOKS),
                    "findBook": (takes("title"), ONE_BOOK), "deleteAllBooks": ("", DONE)}) == {
        "getBook": "t:isbn", "updateBook": "t:isbn", "deleteBook": "t:isbn",
        "addBook": "t:book/t:isbn"}


@pytest.mark.parametrize("credentials", [[], ["sessionToken"], ["username", "password"]])
def test_a_natural_key_of_a_getter_and_a_setter(records, credentials):
    assert records({"getCellNumber": (takes(*credentials, "name"), takes("return")),
                    "setCellNumber": (takes(*credentials, "name", "number"), DONE)}) == {
        "getCellNumber": "t:name", "setCellNumber": "t:name"}


def get_and_update(get, update, reply=ONE_BOOK):
    return {"getBook": (takes(*get), reply), "updateBook": (takes(*update), DONE)}


DOUBTFUL_KEYS = {
    "it may be the new value": get_and_update(["title"], ["isbn", "title"]),
    "the get returns many": get_and_update(["author"], ["author", "title"], BOOKS),
    "the get has two parameters": get_and_update(["shelf", "slot"], ["shelf", "slot", "title"]),
    "it is positional": get_and_update(["arg0"], ["arg0", "arg1"]),
    "it says how to answer": get_and_update(["language"], ["language", "title"]),
    "it is a credential": get_and_update(["apiKey"], ["apiKey", "title"]),
    "the delete disagrees": {**LIBRARY, "deleteBook": (takes("title"), DONE)},
    "a write lacks it": {**LIBRARY, "updateBook": (takes("barcode", "title"), DONE)},
    "a write changes it": {**LIBRARY, "updateBook": (takes("isbn", "newIsbn"), DONE)},
    "only a search has it alone": {"findBook": (takes("isbn"), ONE_BOOK),
                                   "updateBook": LIBRARY["updateBook"]},
}


@pytest.mark.parametrize("reason", DOUBTFUL_KEYS)
def test_a_doubtful_natural_key_is_not_proposed(records, reason):
    assert records(DOUBTFUL_KEYS[reason]) == {}


def test_an_id_outranks_a_natural_key(records):
    assert records(get_and_update(["isbn"], ["isbn", "id"])) == {"updateBook": "t:id"}


CONTACT = ('<xs:complexType name="Contact">'
           + sequence(field("id"), field("email"), field("phone"),
                      field("tag", more='maxOccurs="unbounded"')) + "</xs:complexType>")


@pytest.fixture
def beside_contacts(annotate):
    def run(operations):
        reads = {"getContact": (takes("id"), sequence(field("contact", "t:Contact")))}
        return annotations_in(annotate(shop_wsdl(reads | operations, CONTACT))[0])["portType"]
    return run


@pytest.mark.parametrize("name, key, value", [
    ("updateContactEmail", "id", "email"), ("setContactEmail", "contactId", "email"),
    ("changeContactEmail", "id", "newEmail")])
def test_a_write_to_one_field_replaces_the_record(beside_contacts, name, key, value):
    found = beside_contacts({name: (takes(key, value), DONE),
                             "getContactEmail": (takes("id"), takes("return"))})
    assert found[name] == {"type": "replace", "entity": "contact", "record": f"t:{key}"}
    assert found["getContactEmail"] == {"type": "query", "entity": "contact", "record": "t:id"}


def test_a_read_of_the_field_by_something_else_is_still_outdated(beside_contacts):
    found = beside_contacts({"updateContactEmail": (takes("id", "email"), DONE),
                             "getContactEmail": (takes("phone"), takes("return"))})
    assert found["updateContactEmail"]["invalidates"] == "getContactEmail"


@pytest.mark.parametrize("name, parameters", [
    ("removeContactEmail", ["id", "email"]), ("addContactPhone", ["id", "phone"]),
    ("updateContactEmail", ["phone", "email"]), ("updateContactEmail", ["id", "value"]),
    ("updateContactGroup", ["id", "group"]), ("updateContactTag", ["id", "tag"])])
def test_other_writes_named_for_a_field_only_outdate_the_record(beside_contacts, name, parameters):
    found = beside_contacts({name: (takes(*parameters), DONE)})[name]
    assert found["entity"] != "contact" and found["invalidates"] == "getContact"


def test_each_proposal_has_its_reason(annotate):
    output = annotate(shop_wsdl(SERVICE, ORDER))[0]
    for operation in etree.fromstring(output).find("{*}portType").iter("{*}operation"):
        explained = re.findall(r"^\s*(\w+): \S", operation.getprevious().text, re.MULTILINE)
        assert {f"{{{SD}}}{name}" for name in explained} == set(operation.keys()) - {"name"}


def test_names_that_leave_doubt_are_never_reads(annotate):
    names = """getOrCreateUser checkOut CheckIn checkout findAndReplace findReplace GetNextNumber
        getAndIncrement readModifyWrite ListAdd fetchThenDelete searchAndDestroy getForUpdate
        runTransaction login createSession""".split()
    output = annotate(shop_wsdl(dict.fromkeys(names, (BY_ID, DONE))))[0]
    found = annotations_in(output)["portType"]
    assert {name: found[name]["type"] for name in names} == dict.fromkeys(names, "undefined")


def test_it_leaves_annotated_operations_alone(annotate):
    first = annotate(shop_wsdl(SERVICE, ORDER, {"GetOrder": 'sd:playback="true"'}))[0]
    assert annotations_in(first)["portType"]["GetOrder"] == {"playback": "true"}
    assert annotate(first)[0] == first


@pytest.mark.parametrize("encoding, mark, newline", [
    ("utf-8", "", "\n"), ("utf-8", "\ufeff", "\r\n"), ("utf-16-le", "\ufeff", "\r\n"),
    ("utf-16-be", "\ufeff", "\n"), ("iso-8859-1", "", "\r"), ("utf-8", "", " ")])
def test_the_rest_of_the_file_keeps_its_bytes(annotate, encoding, mark, newline):
    text = shop_wsdl({"GetCafé": (sequence(field("caféId")), DONE)}).replace(
        "<types>", "<!-- <operation name='é'> --><?pi <a> ?><documentation a='>'>"
                   "<![CDATA[<operation>]]>&#233;</documentation ><types>")
    text = mark + text.replace("UTF-8", re.sub("-.e$", "", encoding)).replace("\n", newline)
    output = annotate(text.encode(encoding))[0]
    assert annotations_in(output)["portType"]["GetCafé"]["record"] == "t:caféId"
    annotated = output.decode(encoding)
    assert set(re.findall("[\r\n]+", annotated)) <= {newline}
    assert re.sub(r'<!-- type:.*?-->\s*| (xmlns:sd|sd:\w+)="[^"]*"', "", annotated,
                  flags=re.DOTALL) == text


@pytest.mark.parametrize("comment", ["<!--><old/>-->", "<!---> <old/> -->"])
def test_a_comment_may_start_like_its_end(annotate, comment):
    text = shop_wsdl(SERVICE, ORDER)
    assert (annotations_in(annotate(text.replace("<types>", comment + "<types>"))[0])
            == annotations_in(annotate(text)[0]))


def test_text_may_be_derived_from_mixed_content(annotate):
    schema = f"""
        <xs:complexType name="Rich" mixed="true">
          {sequence(field("bold", more='minOccurs="0"'))}</xs:complexType>
        <xs:complexType name="Plain"><xs:simpleContent><xs:restriction base="t:Rich">
          <xs:simpleType><xs:restriction base="xs:string"/></xs:simpleType>
        </xs:restriction></xs:simpleContent></xs:complexType>"""
    request = sequence(field("id"), field("text", "t:Rich"))
    text = shop_wsdl({"SetNote": (request, DONE), "Find": (request, DONE)}, schema,
                     {"Find": 'sd:ignore="t:text/t:bold | t:text/text()"'})
    assert annotations_in(annotate(text)[0])["portType"]["SetNote"]["record"] == "t:id"


def test_zeep_reads_the_result(annotate, tmp_path):
    annotate(shop_wsdl(SERVICE, ORDER))
    [binding] = zeep.Client(str(tmp_path / "out.wsdl")).wsdl.bindings.values()
    assert set(binding.all()) == set(SERVICE)


def test_a_prefix_that_is_taken_is_not_reused(annotate):
    text = shop_wsdl(SERVICE, ORDER).replace("<portType ", '<portType xmlns:sd="urn:other" ')
    assert annotations_in(annotate(text)[0])["portType"]["GetOrder"]["type"] == "query"


def test_with_an_imported_port_type_it_annotates_the_binding(annotate, tmp_path):
    text = shop_wsdl(SERVICE, ORDER)
    saved(tmp_path / "abstract.wsdl", re.sub("<binding.*</service>", "", text, flags=re.DOTALL))
    output = annotate(re.sub("<types>.*</portType>",
                             f'<import namespace="{SHOP}" location="abstract.wsdl"/>', text,
                             flags=re.DOTALL))[0]
    assert annotations_in(output)["binding"]["GetOrder"]["record"] == "t:orderId"


def test_an_output_that_cannot_be_written(tmp_path):
    wsdl = saved(tmp_path / "shop.wsdl", shop_wsdl(SERVICE, ORDER))
    assert "cannot write" in soapdish("annotate", wsdl, "-o", tmp_path / "a/b", expect=1).stderr


EDITED = shop_wsdl(
    {"GetOrder": (BY_ID, WHOLE), "Ship": (BY_ID, DONE), "Fax": (BY_ID, DONE)}, ORDER,
    {"GetOrder": '''sd:identifier="t:orderId[. != 't:x' and . &lt; 9]" sd:lifetime="60"''',
     "Ship": 'sd:type="replace" sd:record="t:orderId"', "Fax": 'sd:type="set"'})


def test_merge_follows_a_new_namespace_and_prefix(annotate):
    new = shop_wsdl(dict.fromkeys(["GetOrder", "Ship", "DeleteOrder"], (BY_ID, DONE)))
    new = new.replace(SHOP, "urn:shop:2").replace('"t:', '"v:').replace(":t=", ":v=")
    output, messages = annotate(new, EDITED)
    assert annotations_in(output)["portType"] == {
        "GetOrder": {"identifier": "v:orderId[. != 't:x' and . < 9]", "lifetime": "60"},
        "Ship": {"type": "replace", "record": "v:orderId"},
        "DeleteOrder": {"type": "delete", "entity": "order", "record": "v:orderId"},
    }
    assert re.search(r"old\.wsdl:\d+: Fax is gone", messages)


def test_merge_tells_what_no_longer_fits(annotate):
    new = shop_wsdl({"GetOrder": (sequence(field("orderId"), field("language")), WHOLE),
                     "Ship": (sequence(field("number")), DONE)}, ORDER)
    messages = annotate(new, EDITED, sound=False)[1]
    assert "GetOrder has a new parameter, language" in messages
    assert "'t:orderId' can match nothing in the request of Ship" in messages


def test_merge_keeps_a_bindings_annotations_in_the_binding(annotate):
    operation = '<operation name="Ship"><soap:'
    old = EDITED.replace(operation, '<operation name="Ship" sd:idempotent="true"><soap:')
    found = annotations_in(annotate(shop_wsdl({"Ship": (BY_ID, DONE)}), old)[0])
    assert found["binding"]["Ship"] == {"idempotent": "true"}
    assert found["portType"]["Ship"] == {"type": "replace", "record": "t:orderId"}


def test_reviewed_annotations_are_kept_when_their_file_is_replaced(tmp_path):
    source = saved(tmp_path / "shop.wsdl", shop_wsdl(SERVICE, ORDER))
    output, copy = tmp_path / "out.wsdl", tmp_path / "out.wsdl.bak"
    soapdish("annotate", source, "-o", output)
    soapdish("annotate", source, "-o", output)
    assert not copy.exists()

    reviewed = output.read_text().replace('sd:type="delete"', 'sd:type="undefined"')
    output.write_text(reviewed)
    assert str(copy) in soapdish("annotate", source, "-o", output).stderr
    assert copy.read_text() == reviewed != output.read_text()
    soapdish("annotate", source, "-o", output, "--merge", copy)
    assert annotations_in(output.read_bytes())["portType"]["DeleteOrder"]["type"] == "undefined"
    assert copy.read_text() == reviewed
