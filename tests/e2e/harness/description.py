"""Reads a WSDL and judges replies by it, sharing no code with soapdish and opening no connection."""

import copy
import json
import subprocess
from collections import defaultdict, namedtuple
from pathlib import Path

import xmlschema
from lxml import etree

from .soap import SOAP11, SOAP12

XS = "http://www.w3.org/2001/XMLSchema"
XML = "http://www.w3.org/XML/1998/namespace"
ENCODING = "http://schemas.xmlsoap.org/soap/encoding/"
PREFIXES = {"w": "http://schemas.xmlsoap.org/wsdl/", "w2": "http://www.w3.org/ns/wsdl", "xs": XS}
SOAP_BINDINGS = {"http://schemas.xmlsoap.org/wsdl/soap/": SOAP11,
                 "http://schemas.xmlsoap.org/wsdl/soap12/": SOAP12}
WSOAP = "http://www.w3.org/ns/wsdl/soap"

# As much of these two schemas as literal messages use.
BUILT_IN = {
    XML: '<attribute name="lang" type="language"/><attribute name="base" type="anyURI"/>',
    ENCODING: '<attribute name="arrayType" type="string"/><complexType name="Array"><sequence>'
              '<any minOccurs="0" maxOccurs="unbounded" processContents="lax"/></sequence>'
              '<anyAttribute processContents="lax"/></complexType>',
}

# `body` has the names of the Body's children, and is None for a one-way operation. `parts` has the
# elements that describe them, or in rpc style their children.
Operation = namedtuple("Operation", "binding name version rpc encoded body parts")


def find(node, path, **variables):
    return node.xpath(path, namespaces=PREFIXES, **variables)


def local(name):
    return name.rpartition(":")[2]


def resolve(node, attribute):
    prefix, _, name = node.get(attribute).rpartition(":")
    return etree.QName(node.nsmap.get(prefix or None), name)


def new_schema(namespace, content=""):
    target = f'targetNamespace="{namespace}"' if namespace else ""
    return etree.fromstring(f'<schema xmlns="{XS}" {target}>{content}</schema>')


def validator_for(path):
    """libxml2's, unless it refuses the schema, as it does one with an ambiguous content model."""
    try:
        strict = etree.XMLSchema(file=str(path))
    except etree.XMLSchemaParseError:
        lax = xmlschema.XMLSchema(str(path), validation="lax", allow="local")
        return lambda element: next((str(error) for error in lax.iter_errors(element)), None)
    return lambda element: None if strict.validate(element) else strict.error_log[0].message


class Description:
    """A WSDL and its imports. A url-map.tsv beside it says which file each URL stands for."""

    def __init__(self, path, scratch):
        self.path, self.scratch = Path(path), Path(scratch)
        url_map = self.path.with_name("url-map.tsv")
        lines = url_map.read_text().splitlines() if url_map.exists() else []
        self.urls = dict(line.split("\t") for line in lines)
        self.wsdls, self.schemas, self.seen = [], [], set()
        self._read(self.path.resolve())
        self.operations = [*self._operations_11(), *self._operations_20()]
        self._validator = None

    def _read(self, path):
        if path in self.seen or not path.is_file():
            return
        self.seen.add(path)
        root = etree.parse(str(path), etree.XMLParser(no_network=True)).getroot()
        self.wsdls += find(root, "self::w:definitions | self::w2:description")
        self.schemas += find(root, "//xs:schema")
        for link in find(root, "//xs:*/@schemaLocation | //w:import/@location"):
            self._read((path.parent / self.urls.get(link, link)).resolve())

    def _all(self, path, **variables):
        return [node for root in self.wsdls for node in find(root, path, **variables)]

    def _operations_11(self):
        for soap in self._all("w:binding/*[local-name() = 'binding']"):
            binding = soap.getparent()
            if etree.QName(soap).namespace in SOAP_BINDINGS:
                for concrete in find(binding, "w:operation"):
                    yield self._operation_11(binding, soap, concrete)

    def _operation_11(self, binding, soap, concrete):
        name, version = concrete.get("name"), SOAP_BINDINGS[etree.QName(soap).namespace]
        rpc = (find(concrete, "*/@style") or [soap.get("style")])[0] == "rpc"
        output = self._all("w:portType[@name = $type]/w:operation[@name = $name]/w:output",
                           type=local(binding.get("type")), name=name)
        if not output:
            return Operation(binding.get("name"), name, version, rpc, False, None, [])
        message = local(output[0].get("message"))
        body = find(concrete, "w:output//*[local-name() = 'body']")[0]
        headers = [header.get("part") for header in find(concrete, "w:output//*[@part]")
                   if local(header.get("message", message)) == message]
        parts = [part for part in self._all("w:message[@name = $name]/w:part", name=message)
                 if part.get("name") in body.get("parts", part.get("name")).split()
                 and part.get("name") not in headers]
        if rpc:
            namespace = body.get("namespace", binding.getparent().get("targetNamespace"))
            names = [etree.QName(namespace or None, name + "Response").text]
        else:
            names = [resolve(part, "element").text if part.get("element") else part.get("name")
                     for part in parts]
        return Operation(binding.get("name"), name, version, rpc, body.get("use") == "encoded",
                         names, parts)

    def _operations_20(self):
        for binding in self._all("w2:binding[@type = $soap]", soap=WSOAP):
            version = SOAP11 if binding.get(f"{{{WSOAP}}}version") == "1.1" else SOAP12
            for operation in self._all("w2:interface[@name = $name]/w2:operation",
                                       name=local(binding.get("interface"))):
                parts = find(operation, "w2:output")
                names = [resolve(part, "element").text for part in parts] or None
                yield Operation(binding.get("name"), operation.get("name"), version, False, False,
                                names, parts)

    def _schemas_for_parts(self):
        """Declares the elements that a binding makes up: rpc wrappers, and parts with a type."""
        def declare(parent, part):
            attribute, kind = ("ref", "element") if part.get("element") else ("type", "type")
            target = resolve(part, kind)
            element = etree.SubElement(parent, f"{{{XS}}}element", nsmap={"p": target.namespace})
            element.set(attribute, "p:" + target.localname)
            if kind == "type":
                element.set("name", part.get("name"))

        made = {}
        for operation in self.operations:
            if operation.encoded or not operation.body:
                continue
            if operation.rpc:
                name = etree.QName(operation.body[0])
                made[name.text] = new_schema(name.namespace, f'<element name="{name.localname}">'
                                             '<complexType><sequence/></complexType></element>')
            for part in operation.parts:
                if operation.rpc:
                    declare(made[name.text][0][0][0], part)
                elif part.get("type"):
                    declare(made.setdefault(part.get("name"), new_schema(None)), part)
        return list(made.values())

    def _compile(self):
        """libxml2 imports each namespace once, so each gets one file that includes its schemas."""
        groups = defaultdict(list)
        for schema in self.schemas + self._schemas_for_parts():
            groups[schema.get("targetNamespace")].append(schema)
        for namespace, content in BUILT_IN.items():
            groups[namespace] = [new_schema(namespace, content)]
        files = {namespace: f"namespace-{i}.xsd" for i, namespace in enumerate(groups)}

        def imports(own):
            return [etree.Element(f"{{{XS}}}import", {"namespace": namespace} if namespace else {},
                                  schemaLocation=file)
                    for namespace, file in files.items() if namespace != own]

        for namespace, schemas in groups.items():
            whole = new_schema(namespace)
            for i, schema in enumerate(schemas):
                piece = etree.fromstring(etree.tostring(schema))  # keeps inherited prefixes
                for link in find(piece, "xs:import | xs:include"):
                    piece.remove(link)
                piece[:0] = imports(namespace)
                name = f"{i}-{files[namespace]}"
                (self.scratch / name).write_bytes(etree.tostring(piece))
                etree.SubElement(whole, f"{{{XS}}}include", schemaLocation=name)
            (self.scratch / files[namespace]).write_bytes(etree.tostring(whole))
        top = new_schema("urn:all")
        top.extend(imports("urn:all"))
        (self.scratch / "all.xsd").write_bytes(etree.tostring(top))
        return validator_for(self.scratch / "all.xsd")

    def validate(self, element):
        """Returns what the schema has against the element, or None."""
        self._validator = self._validator or self._compile()
        return self._validator(etree.fromstring(etree.tostring(element)))

    def _decode_in_php(self, replies):
        local_copy = copy.deepcopy(self.wsdls[0])
        for link in find(local_copy, "//xs:import[starts-with(@schemaLocation, 'http')]"):
            del link.attrib["schemaLocation"]
        (self.scratch / "php.wsdl").write_bytes(etree.tostring(local_copy))
        return decode_in_php(self.scratch / "php.wsdl", replies)

    def _fault_in(self, operation, reply):
        if operation.body is None:
            return "a one-way operation got a reply" if reply.strip() else None
        root = etree.fromstring(reply.encode())
        header, body = (root.findall(f"{{{operation.version}}}{name}/*")
                        for name in ["Header", "Body"])
        if [element.tag for element in body] != operation.body:
            return f"the Body has {[element.tag for element in body]}, not {operation.body}"
        faults = [] if operation.encoded else map(self.validate, header + body)
        return next(filter(None, faults), None)

    def judge(self, replies):
        """Takes pairs of an operation and its reply. Returns what is wrong with each, or None."""
        encoded = [(operation.name, reply) for operation, reply in replies if operation.encoded]
        decoded = iter(self._decode_in_php(encoded) if encoded else [])
        verdicts = []
        for operation, reply in replies:
            outcome = next(decoded) if operation.encoded else {}
            if operation.encoded and operation.parts and outcome.get("result", "") is None:
                outcome["fault"] = "PHP found no result"
            verdicts.append(self._fault_in(operation, reply) or outcome.get("fault"))
        return verdicts


def decode_in_php(wsdl, replies):
    """Takes pairs of an operation's name and its reply. Returns what SoapClient made of each."""
    script = Path(__file__).parents[1] / "decode_replies.php"
    done = subprocess.run(["php", script, wsdl], input=json.dumps(replies), text=True,
                          capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout)
