#include "soap/fault.h"

#include "base/text.h"
#include "soap/addressing.h"
#include "soap/node.h"

#include <string.h>

static void read_code(struct arena *arena, const xmlNode *node, struct fault *fault)
{
    const char *text = node_trimmed_text(arena, node);
    const char *colon = strrchr(text, ':');
    struct qname code;
    fault->code = colon ? colon + 1 : text;
    fault->about_security |=
        (xml_resolve(arena, node, text, &code) && strstr(code.ns, "secext")) ||
        str_among(str_of(fault->code), "FailedAuthentication FailedCheck InvalidSecurity "
                                       "InvalidSecurityToken MessageExpired "
                                       "SecurityTokenUnavailable UnsupportedSecurityToken");
}

bool fault_read(const struct envelope *envelope, struct fault *fault)
{
    struct arena *arena = envelope->arena;
    const xmlNode *node = xml_child(envelope->body, soap_namespace(envelope->version), "Fault");
    if (!node || !fault)
        return node != NULL;

    *fault = (struct fault){0};
    read_code(arena, xml_child(node, NULL, "faultcode"), fault);
    for (const xmlNode *code = xml_child(node, NULL, "Code"); code;
         code = xml_child(code, NULL, "Subcode"))
        read_code(arena, xml_child(code, NULL, "Value"), fault);
    const xmlNode *message = xml_child(node, NULL, "faultstring");
    if (!message)
        message = xml_first(xml_child(node, NULL, "Reason"));
    fault->message = xml_text(arena, message);
    return true;
}

void fault_write(struct envelope *envelope, enum blame blame, const char *message)
{
    const char *ns = soap_namespace(envelope->version);
    bool sender = blame == BLAME_SENDER;
    xmlNode *fault = xml_add(envelope->body, (struct qname){ns, "Fault"}, NULL);
    message = text_scrub(envelope->arena, str_of(message));
    if (envelope->version == SOAP_11) {
        xml_add(fault, (struct qname){"", "faultcode"}, sender ? "soap:Client" : "soap:Server");
        xml_add(fault, (struct qname){"", "faultstring"}, message);
        return;
    }
    xmlNode *code = xml_add(fault, (struct qname){ns, "Code"}, NULL);
    xml_add(code, (struct qname){ns, "Value"}, sender ? "soap:Sender" : "soap:Receiver");
    xmlNode *reason = xml_add(fault, (struct qname){ns, "Reason"}, NULL);
    xmlNodeSetLang(xml_add(reason, (struct qname){ns, "Text"}, message), BAD_CAST "en");
}

struct response fault_response(const struct envelope *request, enum blame blame,
                               const char *message)
{
    struct envelope reply;
    envelope_create(request->arena, request->version, &reply);
    fault_write(&reply, blame, message);
    addressing_answer(&reply, request, NULL);
    return envelope_response(&reply, FAULT_STATUS);
}
