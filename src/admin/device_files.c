/* What a device downloads to set itself up: the PAC file and the CA's certificate. */
#include "admin/addresses.h"
#include "admin/respond.h"
#include "admin/routes.h"
#include "tls/authority.h"

/* The type for which iOS and Android offer to install a certificate. */
#define TYPE_CA "application/x-x509-ca-cert"

struct response page_pac(struct query *query)
{
    struct address reached = address_for_clients(&query->page->reached);
    struct address_text proxy = address_host_port(&reached);
    struct str authority = str_of(proxy.text);
    if (address_port(&reached) == 80) /* which URLs leave out */
        authority.len -= str_of(":80").len;

    struct buf script = {0};
    buf_printf(&script,
               "function FindProxyForURL(url, host) {\n"
               "    if (url.indexOf(\"http://%.*s/\") === 0)\n"
               "        return \"DIRECT\";\n",
               STR_ARG(authority));
    if (!address_is_loopback(&reached))
        buf_add_text(
            &script,
            "    if (/^((.+\\.)?localhost\\.?|127(\\.\\d+){3}|\\[?::1\\]?)$/i.test(host))\n"
            "        return \"DIRECT\";\n");
    buf_printf(&script,
               "    // No fallback: a write that went round the proxy could overtake queued ones.\n"
               "    return \"PROXY %s\";\n"
               "}\n",
               proxy.text);
    return respond(query->arena, 200, "application/x-ns-proxy-autoconfig",
                   arena_adopt(query->arena, &script));
}

static struct response offer_certificate(struct query *query, bool as_pem)
{
    struct error err;
    const struct authority_facts *facts = authority_facts(query->admin->authority, &err);
    return facts ? respond(query->arena, 200, TYPE_CA, as_pem ? facts->pem : facts->der)
                 : respond_error(query->arena, 500, err.text);
}

struct response page_ca_pem(struct query *query)
{
    return offer_certificate(query, true);
}

struct response page_ca_der(struct query *query)
{
    return offer_certificate(query, false);
}
