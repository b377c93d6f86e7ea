"""Small document/literal WSDLs, written around the part that a test is about."""

from lxml import etree

from .proxy import soapdish
from .soap import SOAP11

SHOP = "urn:shop"
SD = "urn:soapdish:annotations:1"


def field(name, kind="xs:string", more=""):
    return f'<xs:element name="{name}" type="{kind}" {more}/>'


def sequence(*particles):
    return f"<xs:sequence>{''.join(particles)}</xs:sequence>"


def takes(*names):
    """A sequence of strings."""
    return sequence(*map(field, names))


def restricted(name, base, **facets):
    """An element of a restricted type. A list gives its facet several times."""
    body = "".join(f'<xs:{facet} value="{value}"/>' for facet, values in facets.items()
                   for value in (values if isinstance(values, list) else [values]))
    return (f'<xs:element name="{name}"><xs:simpleType><xs:restriction base="{base}">{body}'
            "</xs:restriction></xs:simpleType></xs:element>")


def shop_wsdl(operations, schema="", annotations=None):
    """`operations` maps each name to the content of its request and of its reply."""
    elements = messages = abstract = concrete = ""
    for name, contents in operations.items():
        for element, content in zip([name, name + "Response"], contents):
            elements += (f'\n    <xs:element name="{element}">'
                         f"<xs:complexType>{content}</xs:complexType></xs:element>")
            messages += (f'\n  <message name="{element}">'
                         f'<part name="body" element="t:{element}"/></message>')
        notes = f" {annotations[name]}" if name in (annotations or {}) else ""
        abstract += (f'\n    <operation name="{name}"{notes}>\n      <input message="t:{name}"/>'
                     f'<output message="t:{name}Response"/>\n    </operation>')
        concrete += (f'\n    <operation name="{name}"><soap:operation soapAction="{name}"/>'
                     '<input><soap:body use="literal"/></input>'
                     '<output><soap:body use="literal"/></output></operation>')
    declaration = f' xmlns:sd="{SD}"' if annotations else ""
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:xs="http://www.w3.org/2001/XMLSchema"
    xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:t="{SHOP}" targetNamespace="{SHOP}"{declaration}>
  <types><xs:schema targetNamespace="{SHOP}" elementFormDefault="qualified">
    {schema}{elements}
  </xs:schema></types>{messages}
  <portType name="Shop">{abstract}
  </portType>
  <binding name="ShopSoap" type="t:Shop">
    <soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>{concrete}
  </binding>
  <service name="ShopService"><port name="Shop" binding="t:ShopSoap">
    <soap:address location="http://127.0.0.1:9/shop"/>
  </port></service>
</definitions>
"""


def saved(path, content):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def request_file(directory, body, header="", version=SOAP11):
    return saved(directory / "request.xml",
                 f'<s:Envelope xmlns:s="{version}"><s:Header>{header}</s:Header>'
                 f"<s:Body>{body}</s:Body></s:Envelope>")


def fabricated(wsdl, operation, *options):
    """The first child of the reply's Body."""
    reply = etree.fromstring(soapdish("fabricate", wsdl, operation, *options).stdout.encode())
    return reply.find("{*}Body")[0]


def leaves(element):
    """Such as ["order/id=7", "note="]."""
    def walk(node, path):
        for child in node:
            name = path + etree.QName(child).localname
            yield from walk(child, name + "/") if len(child) else [f"{name}={child.text or ''}"]
    return list(walk(element, ""))


def line_of(text, part):
    return text[:text.index(part)].count("\n") + 1
