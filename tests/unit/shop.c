#include "tests/unit/shop.h"

#include "wsdl/values.h"

#define TEXT(maybe) (str_of(maybe).ptr)

static const char *wrapper(const char *name, const char *suffix, const char *fields)
{
    return FORMAT("<xs:element name='%s%s'><xs:complexType><xs:sequence>%s</xs:sequence>"
                  "</xs:complexType></xs:element>",
                  name, suffix, TEXT(fields));
}

static const char *types_and_messages(struct shop shop)
{
    const char *name = shop.operation, *elements = "";
    if (!shop.encoded) {
        elements =
            FORMAT("%s%s", wrapper(name, "", shop.request), wrapper(name, "Response", shop.reply));
        shop.request = FORMAT("<part name='p' element='m:%s'/>", name);
        shop.reply = FORMAT("<part name='p' element='m:%sResponse'/>", name);
    }
    return FORMAT("<types><xs:schema targetNamespace='urn:shop'>%s%s</xs:schema></types>"
                  "<message name='request'>%s</message><message name='reply'>%s</message>",
                  TEXT(shop.schema), elements, TEXT(shop.request), TEXT(shop.reply));
}

const char *shop_text(struct shop shop)
{
    const char *use = shop.encoded ? "encoded" : "literal";
    return FORMAT(
        "<definitions xmlns='" NS_WSDL "' xmlns:w='" NS_WSDL "' xmlns:soap='" NS_WSDL "soap/' "
        "xmlns:xs='" NS_XSD "' xmlns:enc='" NS_ENCODING11 "' xmlns:sd='" NS_ANNOTATIONS "' "
        "xmlns:m='urn:shop' targetNamespace='urn:shop'>%s\n"
        "<portType name='Shop'><operation name='%s' %s><input message='m:request'/>"
        "<output message='m:reply'/>%s</operation></portType>"
        "<binding name='Soap' type='m:Shop'><soap:binding style='%s'/><operation name='%s'>"
        "<input><soap:body use='%s'/></input><output><soap:body use='%s'/></output></operation>"
        "</binding><service name='Shop'><port name='Soap' binding='m:Soap'>"
        "<soap:address location='" SHOP_ADDRESS "'/></port></service></definitions>",
        types_and_messages(shop), shop.operation, TEXT(shop.annotations), TEXT(shop.faults),
        shop.encoded ? "rpc" : "document", shop.operation, use, use);
}

const struct wsdl_operation *shop_load(struct shop shop)
{
    struct wsdl wsdl;
    write_file(temporary("shop.wsdl"), str_of(shop_text(shop)));
    assert_true(wsdl_load(scratch, &source_files, temporary("shop.wsdl"), &wsdl, &problem));
    assert_int_equal(wsdl.problems.count, 0);
    assert_int_equal(wsdl.count, 1);
    return wsdl.operations;
}

struct envelope message(const char *body)
{
    struct envelope envelope = open_envelope(SOAP_11, NULL, body);
    envelope_normalise(&envelope);
    return envelope;
}

const char *summary(const xmlNode *element)
{
    struct words parts = {0};
    for (const xmlAttr *each = element->properties; each; each = each->next)
        if (value_is_data(each))
            words_add(scratch, &parts,
                      FORMAT("@%s=%s", each->name, xml_text(scratch, (const xmlNode *)each)));
    XML_EACH (child, element) {
        const char *name = xml_name(child), *inside = summary(child);
        words_add(scratch, &parts,
                  value_is_nil(scratch, child) ? FORMAT("%s=nil", name)
                  : *inside                    ? FORMAT("%s(%s)", name, inside)
                                               : FORMAT("%s=%s", name, xml_text(scratch, child)));
    }
    return words_spaced(scratch, parts);
}
