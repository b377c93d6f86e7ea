"""`annotate`: what it proposes, what it leaves alone, and what --merge carries over."""

import re

import pytest
import zeep
from lxml import etree

from harness.proxy import soapdish
from harness.sketch import SD, SHOP, field, saved, sequence, shop_wsdl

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
        found.setdefault(etree.QName(operation.getparent()).localname, {})[operation.get("name")] = {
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
    new = shop_wsdl({"GetOrder": (BY_ID, WHOLE), "Ship": (BY_ID, DONE), "DeleteOrder": (BY_ID, DONE)},
                    ORDER).replace(SHOP, "urn:shop:2").replace('"t:', '"v:').replace(":t=", ":v=")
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
