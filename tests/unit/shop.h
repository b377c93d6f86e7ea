/* WSDLs of one operation in urn:shop, for the tests of src/wsdl. They last for one test. */
#ifndef TESTS_UNIT_SHOP_H
#define TESTS_UNIT_SHOP_H

#include "tests/unit/support.h"
#include "wsdl/wsdl.h"

#define SHOP_ADDRESS "http://shop.example/soap"

#define FIELD(name, type, more) "<xs:element name='" name "' type='" type "' " more "/>"
#define RECORD(name, fields)                                                                       \
    "<xs:complexType name='" name "'><xs:sequence>" fields "</xs:sequence></xs:complexType>"
#define OPTIONAL "minOccurs='0' "
#define REPEATED "minOccurs='0' maxOccurs='unbounded' "

/* What is left out is empty. The prefix m is urn:shop, and local elements are unqualified. */
struct shop {
    const char *operation, *annotations;
    const char *schema;
    const char *request, *reply; /* fields; or if it is encoded, parts */
    const char *faults;          /* fault elements; each may name the message m:reply */
    bool encoded;
};

const char *shop_text(struct shop shop);
const struct wsdl_operation *shop_load(struct shop shop);

/* A normalised SOAP 1.1 message. */
struct envelope message(const char *body);
/* Such as "order(id=7 note= parent=nil)", for the children of `element`. */
const char *summary(const xmlNode *element);

#endif
