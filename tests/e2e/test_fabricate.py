"""`fabricate`: replies are valid, read as success, and take their values from the right place."""

import pytest
from lxml import etree

from harness.description import Description
from harness.proxy import ROOT, soapdish
from harness.sketch import (SD, SHOP, fabricated, field, leaves, line_of, request_file, restricted,
                            saved, sequence, shop_wsdl)
from harness.soap import SOAP12
from harness.wire import response

STYLES = ROOT / "wsdl-annotations/styles"
OPTIONAL = 'minOccurs="0"'
XSD = "http://www.w3.org/2001/XMLSchema"
XSI = XSD + "-instance"


@pytest.fixture
def answer(tmp_path):
    """Fabricates the reply to AddOrder, and returns it once an independent validator accepts it."""
    def make(reply, schema="", notes="", request=None):
        wsdl = saved(tmp_path / "shop.wsdl", shop_wsdl({"AddOrder": ("", reply)}, schema,
                                                       {"AddOrder": f'sd:type="set" {notes}'}))
        body = f'<AddOrder xmlns="{SHOP}">{request}</AddOrder>'
        element = fabricated(wsdl, "AddOrder",
                             *(["--request", request_file(tmp_path, body)] if request else []))
        assert Description(wsdl, tmp_path).validate(element) is None
        return element
    return make


def complex_type(name, content, more=""):
    return f'<xs:complexType name="{name}" {more}>{content}</xs:complexType>'


def derived(name, how, base, content, more=""):
    return complex_type(name, f'<xs:complexContent><xs:{how} base="t:{base}">{content}</xs:{how}>'
                              "</xs:complexContent>", more)


STRUCTURES = {
    "occurrences": (sequence(field("a", more='minOccurs="2" maxOccurs="5"'),
                             field("b", more=OPTIONAL)), "", ["a=", "a="]),
    "other ways to write a count": (
        sequence(field("a", more='minOccurs="+2" maxOccurs=" +2 "'),
                 field("result", more='minOccurs="0" maxOccurs="00"')), "", ["a=OK", "a=OK"]),
    "all": (f"<xs:all>{field('a', 'xs:int')}{field('b', 'xs:date')}</xs:all>", "",
            ["a=0", "b=1970-01-01"]),
    "group": (sequence('<xs:group ref="t:G" minOccurs="2" maxOccurs="2"/>'),
              f'<xs:group name="G">{sequence(field("a"), field("b"))}</xs:group>',
              ["a=", "b=", "a=", "b="]),
    "extension": (sequence(field("x", "t:B"), field("y")),
                  complex_type("A", sequence(field("a")))
                  + derived("B", "extension", "A", sequence(field("b"))), ["x/a=", "x/b=", "y="]),
    "restriction": (sequence(field("x", "t:B")),
                    complex_type("A", sequence(field("a", more=OPTIONAL),
                                               field("b", more=OPTIONAL)))
                    + derived("B", "restriction", "A", sequence(field("b"))), ["x/b="]),
    "abstract type": (sequence(field("x", "t:A")),
                      complex_type("A", "", 'abstract="true"')
                      + derived("B", "extension", "A", "", 'abstract="true"')
                      + derived("C", "extension", "B", sequence(field("c"))), ["x/c="]),
    "substitution group": (sequence('<xs:element ref="t:head"/>'),
                           field("head", "xs:int", 'abstract="true"')
                           + '<xs:element name="member" substitutionGroup="t:head"/>',
                           ["member=0"]),
    "recursion through a choice": (
        sequence(field("x", "t:Tree")),
        complex_type("Tree", f"<xs:choice>{field('fork', 't:Tree')}{field('tip')}</xs:choice>"),
        ["x/tip="]),
    "recursion through nil": (
        sequence(field("x", "t:Link")),
        complex_type("Link", sequence(field("next", "t:Link", 'nillable="true"'))), ["x/next="]),
    "fixed and default": (sequence(field("a", more='fixed="F"'),
                                   field("b", "xs:int", 'default="7"')), "", ["a=F", "b=7"]),
    "unqualified form": (sequence(field("a", more='form="unqualified"'), field("b")), "",
                         ["a=", "b="]),
    "wildcard": (sequence('<xs:any namespace="##other" processContents="lax"/>'), "",
                 ["placeholder="]),
    "a wildcard comes after an element": (
        f'<xs:choice><xs:any namespace="##other"/>{field("a")}</xs:choice>', "", ["a=OK"]),
    "an abstract element with no substitute": (
        f'<xs:choice><xs:element ref="t:head"/>{field("a")}</xs:choice>',
        field("head", more='abstract="true"'), ["a="]),
    "blocked substitution": (sequence('<xs:element ref="t:head"/>'),
                             field("head", "xs:int", 'block="substitution"')
                             + '<xs:element name="result" substitutionGroup="t:head"/>',
                             ["head=0"]),
    "blocked derivation": (sequence(field("x", "t:A")),
                           complex_type("A", "", 'abstract="true" block="restriction"')
                           + derived("B", "restriction", "A", "")
                           + derived("C", "extension", "A", sequence(field("c"))), ["x/c="]),
    "required attributes": (
        '<xs:attribute name="a" type="xs:int" use="required" form="qualified"/>'
        '<xs:attribute ref="xml:lang" use="required"/><xs:attributeGroup ref="t:G"/>',
        '<xs:import namespace="http://www.w3.org/XML/1998/namespace"/><xs:attributeGroup name="G">'
        '<xs:attribute name="b" type="xs:ID" use="required"/></xs:attributeGroup>', []),
}


@pytest.mark.parametrize("name", STRUCTURES)
def test_structures(answer, name):
    reply, schema, expected = STRUCTURES[name]
    assert leaves(answer(reply, schema)) == expected


def test_every_built_in_type_gets_a_valid_value(answer):
    kinds = """string normalizedString token language Name NCName NMTOKEN NMTOKENS ID IDREF QName
        anyURI boolean decimal float double integer long int short byte positiveInteger
        negativeInteger nonNegativeInteger nonPositiveInteger unsignedLong unsignedInt unsignedShort
        unsignedByte duration dateTime date time gYear gYearMonth gMonth gMonthDay gDay hexBinary
        base64Binary anyType anySimpleType""".split()
    assert len(answer(sequence(*(field(kind, f"xs:{kind}") for kind in kinds)))) == len(kinds)


def test_facets_are_met(answer):
    fields = [
        ("xs:int", dict(minExclusive=99, maxInclusive=200)),
        ("xs:int", dict(maxExclusive=-5)),
        ("xs:decimal", dict(minExclusive=0, maxExclusive="0.1", fractionDigits=2)),
        ("xs:decimal", dict(pattern=r"[1-9]\d\.\d\d", totalDigits=4)),
        ("xs:int", dict(enumeration=[3, 4])),
        ("xs:date", dict(minExclusive="2030-06-15")),
        ("xs:dateTime", dict(pattern=r".*\+\d\d:\d\d")),
        ("xs:string", dict(length=9)),
        ("xs:hexBinary", dict(length=3)),
        ("xs:base64Binary", dict(minLength=4)),
        ("xs:string", dict(pattern=r"[A-Z]{2}\d{2}[A-Z0-9]{11,30}")),
        ("xs:string", dict(pattern=r"[^@]+@[^.]+\..+", minLength=12)),
        ("xs:string", dict(pattern=["ab", r"(x|yz)\p{Lu}[a-z-[a-w]]{3}"], minLength=5)),
        ("xs:string", dict(pattern=r"\p{IsGreek}+-\i\c*")),
    ]
    content = sequence(*(restricted(f"f{i}", base, **facets)
                         for i, (base, facets) in enumerate(fields)))
    assert len(answer(content)) == len(fields)


@pytest.mark.parametrize("base, facets, expected", [
    ("NMTOKENS", dict(minLength=3), "none none none"),
    ("NMTOKENS", dict(maxLength=2), "none"),
    ("dateTime", dict(pattern=r".*\+01:00"), "1970-01-01T00:00:00+01:00"),
    ("dateTime", dict(pattern=r".*\+01:00", minInclusive="2030-01-01T00:00:00Z"),
     "2031-01-01T00:00:00+01:00"),
    ("dateTime", dict(pattern=r".*T12:00:00.*"), "1970-01-01T12:00:00"),
    ("dateTime", dict(pattern=r".*\.\d{6}Z"), "1970-01-01T00:00:00.000000Z"),
    ("date", dict(pattern=r"20\d\d-\d\d-\d\d"), "2000-01-01"),
    ("date", dict(pattern=r".*-12-31"), "1970-12-31"),
    ("time", dict(pattern=r".+-03:00"), "00:00:00-03:00"),
    ("duration", dict(minExclusive="P9D"), "P10D"),
    ("int", dict(pattern=r"\d{5}", minInclusive=10, maxInclusive=500), "00010"),
    ("hexBinary", dict(pattern="FF.*", length=4), "FF000000"),
    ("token", dict(pattern="[^0-9A-Za-z]+"), "!"),
    ("string", dict(pattern="(a|bbb)(ccc|d)", length=6), "bbbccc"),
])
def test_awkward_facets(answer, base, facets, expected):
    assert leaves(answer(sequence(restricted("a", f"xs:{base}", **facets)))) == [f"a={expected}"]


def test_a_list_of_references_points_at_an_id(answer):
    reply = answer(sequence(field("a", "xs:ID"), restricted("b", "xs:IDREFS", length=2)))
    assert reply[1].text.split() == [reply[0].text] * 2


def constrained(item, count, kind="unique", path="."):
    """A list of at least `count` of `item`, which is an element called v."""
    item = item.replace('name="v"', f'name="v" minOccurs="{count}" maxOccurs="unbounded"')
    return sequence(f'<xs:element name="list"><xs:complexType>{sequence(item)}</xs:complexType>'
                    f'<xs:{kind} name="c"><xs:selector xpath="t:v"/><xs:field xpath="{path}"/>'
                    f"</xs:{kind}></xs:element>")


@pytest.mark.parametrize("item, count", [
    (field("v", "xs:int"), 1200), (field("v"), 3), (field("v", "xs:boolean"), 2),
    (field("v", "xs:date"), 40), (field("v", "xs:time"), 70), (field("v", "xs:language"), 3),
    (field("v", "xs:int", 'nillable="true" default="1"'), 2),
    (restricted("v", "xs:int", minInclusive=-2, maxInclusive=2), 5),
    (restricted("v", "xs:string", enumeration=["a", "b", "c"]), 3),
    (restricted("v", "xs:string", pattern="[A-Z]{2}"), 30)])
def test_unique_values_differ(answer, item, count):
    assert len(set(leaves(answer(constrained(item, count))))) == count


def test_a_key_has_its_optional_fields_and_avoids_the_requests_values(answer):
    item = complex_type("Item", sequence(field("n", "xs:int", OPTIONAL), field("m", "xs:int")))
    reply = answer(constrained(field("v", "t:Item"), 3, "key", "t:n"), item,
                   request="<list><v><n>1</n></v></list>")
    assert [node.text for node in reply.iter("{*}n")] == ["1", "0", "2"]
    assert [node.text for node in reply.iter("{*}m")] == ["0", "0", "0"]


def test_lists_and_unions(answer):
    schema = ('<xs:simpleType name="L"><xs:list itemType="xs:positiveInteger"/></xs:simpleType>'
              '<xs:simpleType name="U"><xs:union memberTypes="xs:date xs:int"/></xs:simpleType>')
    content = sequence(restricted("a", "t:L", minLength=2), field("b", "t:U"))
    assert leaves(answer(content, schema)) == ["a=1 1", "b=1970-01-01"]


ACKNOWLEDGEMENTS = {
    "an optional result": ([field("AddOrderResult", "xs:boolean", OPTIONAL)],
                           ["AddOrderResult=true"]),
    "a lone result of any name": ([field("added", "xs:boolean", OPTIONAL)], ["added=true"]),
    "a nillable result": ([field("return", "xs:boolean", 'nillable="true"')], ["return=true"]),
    "flags": ([field("success", "xs:boolean"), field("hasErrors", "xs:boolean"),
               field("giftWrap", "xs:boolean")],
              ["success=true", "hasErrors=false", "giftWrap=false"]),
    "the verb's own flag": ([field("isDeleted", "xs:boolean"), field("wasAdded", "xs:boolean")],
                            ["isDeleted=false", "wasAdded=true"]),
    "a status": ([restricted("Ack", "xs:token",
                             enumeration=["Failure", "PartialSuccess", "Success"])],
                 ["Ack=Success"]),
    "an error code": ([restricted("errorCode", "xs:token", enumeration=["BAD_INPUT", "OK"])],
                      ["errorCode=OK"]),
    "no error element": ([field("errors", more=OPTIONAL), field("result", more=OPTIONAL)],
                         ["result=OK"]),
    "a choice": ([f"<xs:choice>{field('Fault')}{field('Receipt', 'xs:int')}</xs:choice>"],
                 ["Receipt=0"]),
}


@pytest.mark.parametrize("name", ACKNOWLEDGEMENTS)
def test_an_acknowledgement_reads_as_success(answer, name):
    fields, expected = ACKNOWLEDGEMENTS[name]
    assert leaves(answer(sequence(*fields))) == expected


ORDER = sequence(field("id"), field("count", "xs:int"), field("password"),
                 field("tag", more='minOccurs="0" maxOccurs="unbounded"'))
SENT = "<order><id>a &amp; b</id><count>3</count><tag>x</tag><tag>y</tag></order>"


def test_request_repeats_values_of_the_same_name(answer):
    assert leaves(answer(ORDER, request=SENT)) == [
        "id=a & b", "count=3", "password=", "tag=x", "tag=y"]


def test_default_does_not(answer):
    assert leaves(answer(ORDER, notes='sd:response="default"', request=SENT)) == [
        "id=", "count=0", "password="]


def test_passwords_and_unfit_values_are_not_repeated(answer):
    sent = "<id>7</id><count>many</count><password>hunter2</password>"
    assert leaves(answer(ORDER, request=sent)) == ["id=7", "count=0", "password="]


@pytest.mark.parametrize("element", [
    field("id", "xs:int", OPTIONAL), field("id", "xs:unsignedLong", 'nillable="true"'), field("id"),
    restricted("id", "xs:string", maxLength=8), restricted("id", "xs:integer", totalDigits=7),
    restricted("id", "xs:string", pattern=r"[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}")])
def test_a_generated_id_suits_its_type_and_is_not_the_clients(answer, element):
    order = complex_type("Order", sequence(element))
    reply = answer(sequence(field("note", more=OPTIONAL), field("order", "t:Order", OPTIONAL)),
                   order, 'sd:generated="t:order/t:id"', request="<id>1234567</id>")
    generated = reply.findtext("{*}order/{*}id")
    assert len(generated) >= 7 and generated != "1234567" and generated.strip("0-")


@pytest.mark.parametrize("xpath", ["t:id/text()", ".//t:id", "*[local-name() = 'id']"])
def test_other_ways_to_write_the_path(answer, xpath):
    reply = answer(sequence(field("id"), field("note")), notes=f'sd:generated="{xpath}"')
    assert leaves(reply) == ["id=tmp-0000000000000001", "note="]


def test_a_generated_attribute(answer):
    reply = answer('<xs:attribute name="id" type="xs:long"/>', notes='sd:generated="@id"')
    assert int(reply.get("id")) > 2**32


def test_a_template(answer, tmp_path):
    saved(tmp_path / "reply.xml", f"""
        <s:Envelope xmlns:s="{SOAP12}" xmlns:sd="{SD}" xmlns:o="{SHOP}"><s:Body>
          <AddOrderResponse xmlns="{SHOP}">
            <id/><count sd:select="count(.//o:tag) * 10"/>
            <password sd:select="t:absent">as written</password><tag sd:select=".//o:tag"/>
          </AddOrderResponse>
        </s:Body></s:Envelope>""")
    reply = answer(ORDER, notes='sd:template="reply.xml" sd:generated="t:id"', request=SENT)
    assert leaves(reply) == [
        "id=tmp-0000000000000001", "count=20", "password=as written", "tag=x", "tag=y"]
    assert SD.encode() not in etree.tostring(reply.getroottree())


@pytest.mark.parametrize("xpath, request_body, expected", [
    ("t:due", "<due>soon</due>", ("soon", None)), ("string(t:due)", "<due>x</due>", ("x", None)),
    ("t:due", "<due><day>1</day></due>", (None, None)), ("t:due", "<other/>", (None, "true"))])
def test_a_nil_in_a_template_gives_way_to_a_value(answer, tmp_path, xpath, request_body, expected):
    saved(tmp_path / "reply.xml", f"""
        <AddOrderResponse xmlns="{SHOP}" xmlns:sd="{SD}" xmlns:i="{XSI}">
          <id i:nil="true"/><due i:nil="true" sd:select="{xpath}"/>
        </AddOrderResponse>""")
    content = sequence(*(field(name, "xs:anyType", 'nillable="true"') for name in ["id", "due"]))
    new_id, due = answer(content, notes='sd:template="reply.xml" sd:generated="t:id"',
                         request=request_body)
    assert new_id.text.startswith("tmp-") and not new_id.attrib
    assert (due.text, due.get(f"{{{XSI}}}nil")) == expected


def test_a_qualified_name_keeps_its_meaning(answer):
    name = f'xmlns:i="{XSI}" xmlns:x="{XSD}" xmlns:k="urn:kinds" i:type="x:QName">k:Gift'
    reply = answer(sequence(field("a", "xs:QName"), field("b", "xs:anyType"),
                            field("c", "xs:anyType")),
                   request=f"<a {name}</a><b {name}</b><c><d {name}</d></c>")
    for leaf in [reply[0], reply[1], reply[2][0]]:
        prefix, _, local = leaf.text.partition(":")
        assert (leaf.nsmap.get(prefix), local) == ("urn:kinds", "Gift")


def test_headers_and_addressing(tmp_path):
    wsa = "http://www.w3.org/2005/08/addressing"
    request = request_file(
        tmp_path, '<Meter xmlns="urn:example:meters" meter="m1"/>', version=SOAP12,
        header=f'<Session xmlns="urn:example:meters">s7</Session><Action xmlns="{wsa}">urn:Get'
               f'</Action><MessageID xmlns="{wsa}">urn:uuid:1</MessageID>')
    reply = fabricated(STYLES / "document-bare.wsdl", "GetReading", "--request", request)
    assert reply.get("meter") == "m1"
    assert leaves(reply.getroottree().find(f"{{{SOAP12}}}Header")) == [
        "Session=s7", "Action=urn:GetResponse", "RelatesTo=urn:uuid:1"]


def test_only_the_listed_parts_go_in_the_body(tmp_path):
    text = shop_wsdl({"Op": ("", "")}, field("other"))
    text = text.replace('<message name="OpResponse">',
                        '<message name="OpResponse"><part name="Body" element="t:other"/>')
    text = text.replace("<output><soap:body ", '<output><soap:body parts="body" ')
    body = fabricated(saved(tmp_path / "shop.wsdl", text), "Op").getparent()
    assert leaves(body) == ["OpResponse="]


@pytest.mark.parametrize("wsdl", sorted(STYLES.glob("*.wsdl")), ids=lambda path: path.stem)
def test_every_binding_style_gives_the_same_valid_reply_each_time(wsdl, tmp_path):
    description = Description(wsdl, tmp_path)
    first, second = ([(operation, soapdish("fabricate", wsdl, operation.name).stdout)
                      for operation in description.operations] for _ in range(2))
    assert first == second
    assert set(description.judge(first)) == {None}


# Imports

def schema_file(content, namespace=None):
    target = f'targetNamespace="{namespace}"' if namespace else ""
    return (f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" {target} xmlns:t="{SHOP}" '
            f'xmlns:a="urn:a" elementFormDefault="qualified">{content}</xs:schema>')


def importing(location):
    return shop_wsdl({"AddOrder": ("", sequence('<xs:element ref="a:far" xmlns:a="urn:a"/>'))},
                     f'<xs:import namespace="urn:a" schemaLocation="{location}"/>')


FAR = schema_file(restricted("far", "xs:string", enumeration="found"), "urn:a")


def test_cyclic_and_chameleon_includes(tmp_path):
    saved(tmp_path / "x/a.xsd", schema_file('<xs:include schemaLocation="b%20c.xsd"/>'
                                            + field("far", "a:Outer"), "urn:a"))
    saved(tmp_path / "x/b c.xsd", schema_file(
        '<xs:include schemaLocation="../x/b c.xsd"/><xs:include schemaLocation="a.xsd"/>'
        + complex_type("Outer", sequence(field("inner", "Inner")))
        + complex_type("Inner", sequence(field("n", "xs:int")))))
    reply = fabricated(saved(tmp_path / "shop.wsdl", importing("x\\a.xsd")), "AddOrder")
    assert reply.findtext("{urn:a}far/{urn:a}inner/{urn:a}n") == "0"


def test_an_import_by_url_is_fetched_only_on_request(tmp_path, origin):
    origin.always(response(200, FAR))
    wsdl = saved(tmp_path / "shop.wsdl", importing(origin.url + "/shop?xsd=1"))
    soapdish("annotate", wsdl)
    assert "shop?xsd=1 is not fetched" in soapdish("check", wsdl).stdout
    assert leaves(fabricated(wsdl, "AddOrder")) == ["far="]
    assert origin.requests == []
    assert leaves(fabricated(wsdl, "AddOrder", "--fetch-imports")) == ["far=found"]


def test_or_found_beside_the_wsdl_by_its_namespace(tmp_path, origin):
    saved(tmp_path / "any-name.xsd", FAR)
    wsdl = saved(tmp_path / "shop.wsdl", importing(origin.url + "/shop?xsd=1"))
    assert leaves(fabricated(wsdl, "AddOrder")) == ["far=found"]
    assert origin.requests == []


@pytest.mark.parametrize("service", ["Shop", "http://127.0.0.1:9/shop"])
def test_or_by_the_file_name_in_its_query(tmp_path, service):
    saved(tmp_path / "near.xsd", schema_file(field("near", "xs:int"), SHOP))
    saved(tmp_path / "other.xsd", schema_file(field("other"), SHOP))
    text = shop_wsdl({"AddOrder": ("", sequence('<xs:element ref="t:near"/>'))},
                     f'<xs:include schemaLocation="{service}?xsd=near.xsd"/>')
    assert leaves(fabricated(saved(tmp_path / "shop.wsdl", text), "AddOrder")) == ["near=0"]


@pytest.mark.parametrize("scheme", ["", "file://"])
def test_a_downloaded_wsdl_cannot_import_a_local_file(tmp_path, origin, scheme):
    local = saved(tmp_path / "a.xsd", FAR)
    origin.will(response(200, importing(f"{scheme}{local}")))
    origin.always(response(404, ""))
    assert leaves(fabricated(origin.url + "/shop?wsdl", "AddOrder")) == ["far="]


# Bad input

def test_a_flaw_costs_only_its_own_operation(tmp_path):
    text = shop_wsdl({name: ("", sequence(field("n", "xs:int"))) for name in ["Sound", "Flawed"]})
    text = text.replace('element="t:FlawedResponse"', 'element="t:Gone"')
    wsdl = saved(tmp_path / "shop.wsdl", text)
    assert leaves(fabricated(wsdl, "Sound")) == ["n=0"]
    assert (f"shop.wsdl:{line_of(text, 't:Gone')}: the element 't:Gone' is not defined"
            in soapdish("fabricate", wsdl, "Flawed", expect=1).stderr)


@pytest.mark.parametrize("schema", [
    complex_type("A", sequence(field("a", "t:A"), field("b", "t:A"))),
    derived("A", "extension", "A", sequence(field("a"))),
    complex_type("A", '<xs:group ref="t:G"/>')
    + '<xs:group name="G">' + sequence('<xs:group ref="t:G"/>' * 2) + "</xs:group>",
    '<xs:simpleType name="A"><xs:union memberTypes="t:A t:A"/></xs:simpleType>',
    '<xs:simpleType name="A"><xs:list itemType="t:A"/></xs:simpleType>',
    complex_type("A", sequence(field("a", more='minOccurs="999999999" maxOccurs="unbounded"'))),
    complex_type("A", sequence(restricted("a", "xs:string", pattern="((a{999}){999}){999}"))),
], ids=["element", "base", "group", "union", "list", "occurrences", "pattern"])
def test_a_schema_that_has_no_finite_instance_still_gets_an_answer(tmp_path, schema):
    text = shop_wsdl({"Op": ("", sequence(field("x", "t:A")))}, schema)
    assert fabricated(saved(tmp_path / "shop.wsdl", text), "Op").tag == f"{{{SHOP}}}OpResponse"


@pytest.mark.parametrize("arguments, words", [
    (["getPrize"], "no SOAP operation 'getPrize'; it has: getPrice changePrice"),
    (["getPrice", "--binding", "Other"], "it is in: PricesBinding"),
    (["getPrice", "--fault", "Other"], "has no fault 'Other'"),
    (["getPrice", "--request", "absent.xml"], "absent.xml"),
    (["getPrice", "--request", STYLES / "receipt.xml"], "not a SOAP 1.1 or 1.2 Envelope"),
])
def test_bad_arguments(arguments, words):
    done = soapdish("fabricate", STYLES / "rpc-literal.wsdl", *arguments, expect=1)
    assert words in done.stderr and not done.stdout
