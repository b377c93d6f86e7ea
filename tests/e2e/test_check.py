"""`check` gives the file and line of each mistake, and keeps quiet about what is right."""

import json

import pytest
from lxml import etree

from harness.proxy import ROOT, soapdish
from harness.sketch import SD, SHOP, field, line_of, restricted, saved, sequence, shop_wsdl

EXAMPLES = ROOT / "wsdl-annotations"
SCHEMA = f"""
    <xs:complexType name="Order">{sequence(field("id"), field("part", "t:Order", 'minOccurs="0"'))}
      <xs:attribute name="kind" type="xs:string"/></xs:complexType>
    <xs:complexType name="Gift"><xs:complexContent><xs:extension base="t:Order">
      {sequence(field("wrap"))}</xs:extension></xs:complexContent></xs:complexType>"""
REQUEST = sequence(field("order", "t:Order"), field("shop"), field("extra", "xs:anyType"))
REPLY = sequence(field("order", "t:Order"), restricted("slot", "xs:int", maxInclusive=99))


def wsdl_with(annotations):
    return shop_wsdl({"AddOrder": (REQUEST, REPLY)}, SCHEMA, {"AddOrder": annotations})


def check(directory, text, expect):
    return soapdish("check", saved(directory / "shop.wsdl", text), expect=expect)


@pytest.mark.parametrize("mistake, words", [
    ('sd:cachable="true"', "there is no annotation sd:cachable"),
    ('playback="true"', "lacks its prefix"),
    ('x:type="set" xmlns:x="urn:soapdish:annotation:1"', f"should be {SD}"),
    ('sd:type="qeury"', "qeury"),
    ('sd:idempotent="perhaps"', "perhaps"),
    ('sd:lifetime="soon"', "soon"),
    ('sd:invalidates="AddOrder GetOrder"', "there is no operation 'GetOrder'"),
    ('sd:record="t:order["', "bad XPath"),
    ('sd:record="u:order"', "prefix"),
    ('sd:record="shop"', "which has t:order, t:shop, t:extra"),
    ('sd:record="t:AddOrder/t:shop"', "paths start inside <AddOrder>"),
    ('sd:identifier="t:shop | t:order/t:idd"', "'t:order/t:idd' can match nothing in the request"),
    ('''sd:identifier="concat(t:shop, '|', t:order/@sort)"''', "'t:order/@sort' can match nothing"),
    ('''sd:ignore="*[local-name()='trace']"''', "can match nothing"),
    ('sd:generated="t:shop"', "can match nothing in the reply"),
    ('sd:generated="t:order"', "holds others"),
    ('sd:generated="t:slot"', "too few values"),
    ('sd:response="template"', "needs an sd:template"),
    ('sd:template="absent.xml"', "absent.xml"),
])
def test_mistakes(tmp_path, mistake, words):
    text = wsdl_with(f'\n{mistake}\nsd:entity="order"\n')
    [line] = check(tmp_path, text, expect=1).stdout.splitlines()
    assert line.startswith(f"{tmp_path}/shop.wsdl:{line_of(text, mistake)}: ") and words in line


@pytest.mark.parametrize("xpath", [
    ".", "t:order/t:id", "t:order / t:id/text()", "t:order/@kind", ".//t:id", "t:order/t:wrap",
    "t:order/t:part/t:part/t:id", "t:order[@kind = 'a]|b']/t:id", "t:order[2]", "*/t:id",
    "*[local-name()='order']/*[local-name()='id']", "(t:order | t:shop)/t:id", "t:extra/anything",
    "substring(normalize-space(t:shop), 1, 2 * 3)", "../../*[local-name()='Header']/t:session"])
def test_xpaths_that_can_match(tmp_path, xpath):
    assert check(tmp_path, wsdl_with(f'sd:identifier="{xpath}"'), expect=0).stdout == ""


def test_findings_as_json(tmp_path):
    text = wsdl_with('\nsd:type="qeury"')
    path = saved(tmp_path / "a:1 b.wsdl", text)
    [finding] = json.loads(soapdish("check", path, "--json", expect=1).stdout)
    assert "qeury" in finding["message"]
    as_text = soapdish("check", path, expect=1).stdout
    assert as_text == "{file}:{line}: {message}\n".format(**finding)
    assert (finding["file"], finding["line"], finding["severity"]) == (
        str(path), line_of(text, "qeury"), "mistake")
    assert json.loads(soapdish("check", saved(path, wsdl_with("")), "--json").stdout) == []


def test_all_mistakes_are_told_at_once(tmp_path):
    text = wsdl_with('sd:type="sett" sd:record="id" sd:colour="red"')
    done = check(tmp_path, text.replace("<service ", '<service sd:type="set" '), expect=1)
    assert len(done.stdout.splitlines()) == 4 and "4 mistakes" in done.stderr
    assert "belongs on an operation" in done.stdout


@pytest.mark.parametrize("template, place, words", [
    ("<a>\n<b></a>", "reply.xml:2", "mismatch"),
    ("<Other/>", "shop.wsdl:", f"must be {{{SHOP}}}AddOrderResponse"),
    (f'<AddOrderResponse xmlns="{SHOP}" xmlns:sd="{SD}">\n<a sd:select="t:shopp"/>'
     "</AddOrderResponse>", "reply.xml:2", "'t:shopp' can match nothing"),
    (f'<a xmlns:sd="{SD}">\n\n<b sd:selects="."/></a>', "reply.xml:3", "sd:selects"),
])
def test_faulty_templates(tmp_path, template, place, words):
    saved(tmp_path / "reply.xml", template)
    output = check(tmp_path, wsdl_with('sd:template="reply.xml"'), expect=1).stdout
    assert place in output and words in output


def test_a_warning_alone_does_not_fail(tmp_path):
    output = check(tmp_path, wsdl_with('sd:type="set" sd:lifetime="60"'), expect=0).stdout
    assert "sd:lifetime: it has no effect" in output and "(warning)" in output


@pytest.mark.parametrize("annotations, status", [
    ('sd:type="query"', 0), ('sd:entity="order"', 0), ('sd:type="set"', 1),
    ('sd:playback="true"', 1), ('sd:type="set" sd:playback="false"', 0),
    ('sd:type="set" sd:template="reply.xml"', 0),
    ('sd:type="set" sd:template="reply.xml" sd:response="request"', 1)])
def test_a_flaw_is_a_mistake_only_if_it_keeps_a_write_from_the_queue(tmp_path, annotations, status):
    saved(tmp_path / "reply.xml", "<done/>")
    text = wsdl_with(annotations).replace('message="t:AddOrderResponse"', 'message="t:Gone"')
    assert "the message 't:Gone' is not defined" in check(tmp_path, text, status).stdout


@pytest.mark.parametrize("text, words", [
    ("", "shop.wsdl:1: the document is empty"),
    ("<definitions>\n<a></definitions>", "shop.wsdl:2: "),
    ("<html/>", "shop.wsdl:1: the root element is {}html"),
    ('<definitions xmlns="http://schemas.xmlsoap.org/wsdl/"/>', "describes no SOAP operation"),
])
def test_files_that_are_no_wsdl(tmp_path, text, words):
    assert words in check(tmp_path, text, expect=1).stderr


@pytest.mark.parametrize("wsdl", sorted(EXAMPLES.rglob("*.wsdl")), ids=lambda path: path.stem)
def test_the_examples_pass_and_fit_the_vocabularys_schema(wsdl):
    assert soapdish("check", wsdl).stdout == ""
    schema = etree.XMLSchema(etree.fromstring(f"""
        <schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:sd="{SD}">
          <import namespace="{SD}" schemaLocation="{(EXAMPLES / 'annotations.xsd').as_uri()}"/>
          <element name="operation">
            <complexType><attributeGroup ref="sd:operation"/></complexType>
          </element>
        </schema>"""))
    for operation in etree.parse(str(wsdl)).iter("{*}operation"):
        schema.assertValid(etree.Element("operation", {
            name: value for name, value in operation.items() if SD in name}))
    assert not schema.validate(etree.Element("operation", {f"{{{SD}}}type": "qeury"}))
