"""Envelopes, and a notes service whose WSDL is made to order."""

from datetime import datetime

from .wire import as_pairs, response

SOAP11 = "http://schemas.xmlsoap.org/soap/envelope/"
SOAP12 = "http://www.w3.org/2003/05/soap-envelope"
WSA = "http://www.w3.org/2005/08/addressing"
WSS = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-"
WSSE = WSS + "wssecurity-secext-1.0.xsd"
WSU = WSS + "wssecurity-utility-1.0.xsd"
MEDIA_TYPES = {SOAP11: "text/xml; charset=utf-8", SOAP12: "application/soap+xml; charset=utf-8"}

NOTES = "urn:example:notes"
UNANNOTATED = "urn:example:unannotated"  # no WSDL describes it

# A test changes these, or adds operations, with @pytest.mark.serve(annotations={...}).
NOTES_ANNOTATIONS = {
    "GetNote": 'sd:type="query" sd:identifier="n:id"',
    "ListNotes": 'sd:type="query"',
    "SetNote": 'sd:type="set" sd:record="n:id"',
    "ReplaceNote": 'sd:type="replace" sd:record="n:id"',
    "DeleteNote": 'sd:type="delete" sd:record="n:id"',
}

LONG_AGO = "2001-01-01T00:00:00Z"
OLD_TIMESTAMP = (f'<wsu:Timestamp xmlns:wsu="{WSU}" wsu:Id="stamp">'
                 f"<wsu:Created>{LONG_AGO}</wsu:Created>"
                 "<wsu:Expires>2001-01-01T00:05:00Z</wsu:Expires></wsu:Timestamp>")
SIGNATURE = ('<Signature xmlns="http://www.w3.org/2000/09/xmldsig#"><SignedInfo>'
             '<Reference URI="#stamp"><DigestValue>ZGlnZXN0</DigestValue></Reference></SignedInfo>'
             "<SignatureValue>c2lnbmF0dXJl</SignatureValue></Signature>")


def wrap(payload, header="", version=SOAP11):
    header = header and f"<s:Header>{header}</s:Header>"
    return f'<s:Envelope xmlns:s="{version}">{header}<s:Body>{payload}</s:Body></s:Envelope>'


def envelope(name, *, namespace=NOTES, header="", version=SOAP11, **fields):
    children = "".join(f"<{field}>{value}</{field}>" for field, value in fields.items())
    return wrap(f'<{name} xmlns="{namespace}">{children}</{name}>', header, version)


def addressing(name, value):
    return f'<a:{name} xmlns:a="{WSA}">{value}</a:{name}>'


def message_id(value):
    return addressing("MessageID", value)


def security(*children):
    return f'<wsse:Security xmlns:wsse="{WSSE}">{"".join(children)}</wsse:Security>'


def username_token(user, password, kind="PasswordText"):
    return (f"<wsse:UsernameToken><wsse:Username>{user}</wsse:Username>"
            f'<wsse:Password Type="{WSS}username-token-profile-1.0#{kind}">{password}'
            "</wsse:Password></wsse:UsernameToken>")


def timestamp_of(message):
    return [datetime.fromisoformat(message.find(name).replace("Z", "+00:00"))
            for name in ("Created", "Expires")]


def soap_response(body, status=200, headers=(), version=SOAP11):
    return response(status, body, [("Content-Type", MEDIA_TYPES[version]), *as_pairs(headers)])


def result(text, *, operation="GetNote", header="", headers=()):
    body = envelope(operation + "Response", header=header, result=text)
    return soap_response(body, headers=headers)


def fault(message="the server says no", code="s:Client", status=500):
    return soap_response(wrap(f'<s:Fault xmlns:wsse="{WSSE}"><faultcode>{code}</faultcode>'
                              f"<faultstring>{message}</faultstring></s:Fault>"), status)


def notes_wsdl(annotations=()):
    """Every operation takes an id, a text and a trace, and returns an id and a result."""
    operations = {**NOTES_ANNOTATIONS, **dict(annotations)}

    def each(template):
        return "\n".join(template.format(name=name, attributes=attributes)
                         for name, attributes in operations.items())

    elements = each('<xs:element name="{name}" type="n:Request"/>'
                    '<xs:element name="{name}Response" type="n:Response"/>')
    messages = each('<message name="{name}"><part name="body" element="n:{name}"/></message>'
                    '<message name="{name}Response">'
                    '<part name="body" element="n:{name}Response"/></message>')
    abstract = each('<operation name="{name}" {attributes}><input message="n:{name}"/>'
                    '<output message="n:{name}Response"/></operation>')
    bound = each('<operation name="{name}"><soap:operation soapAction="{name}"/>'
                 '<input><soap:body use="literal"/></input>'
                 '<output><soap:body use="literal"/></output></operation>')
    return f"""<?xml version="1.0"?>
<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" targetNamespace="{NOTES}" xmlns:n="{NOTES}"
    xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:xs="http://www.w3.org/2001/XMLSchema"
    xmlns:sd="urn:soapdish:annotations:1">
<types><xs:schema targetNamespace="{NOTES}" elementFormDefault="qualified">
<xs:complexType name="Request"><xs:sequence>
  <xs:element name="id" type="xs:string" minOccurs="0"/>
  <xs:element name="text" type="xs:string" minOccurs="0"/>
  <xs:element name="trace" type="xs:string" minOccurs="0"/>
</xs:sequence></xs:complexType>
<xs:complexType name="Response"><xs:sequence>
  <xs:element name="id" type="xs:string"/>
  <xs:element name="result" type="xs:string"/>
</xs:sequence></xs:complexType>
{elements}
</xs:schema></types>
{messages}
<portType name="Notes">
{abstract}
</portType>
<binding name="Notes" type="n:Notes">
<soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
{bound}
</binding>
<service name="Notes"><port name="Notes" binding="n:Notes">
<soap:address location="http://127.0.0.1/notes"/></port></service>
</definitions>
"""
