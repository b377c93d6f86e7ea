/* Which WSDL applies to a request, and what is inferred from one that a server gave. */
#include "base/file.h"
#include "tests/unit/shop.h"
#include "wsdl/fabricate.h"
#include "wsdl/library.h"

#define WSDL_URL SHOP_ADDRESS "?wsdl"
#define XSD_URL SHOP_ADDRESS "?xsd=1"

static const char order_schema[] =
    "<xs:schema xmlns:xs='" NS_XSD "'>" RECORD("Order", FIELD("id", "xs:long", "")) "</xs:schema>";

static const struct shop create_order = {
    .operation = "createOrder",
    .schema = "<xs:include schemaLocation='soap?xsd=1'/>",
    .reply = FIELD("order", "m:Order", OPTIONAL),
};

/* What a server gave for the two URLs; NULL if nothing. */
struct served {
    const char *wsdl, *xsd;
};

static bool read_served(void *arg, struct arena *arena, const char *location, struct str *bytes,
                        struct error *err)
{
    const struct served *served = arg;
    const char *text = text_equal(location, WSDL_URL)  ? served->wsdl
                       : text_equal(location, XSD_URL) ? served->xsd
                                                       : NULL;
    assert_true(location_is_url(location));
    *bytes = str_of(arena_text(arena, str_of(text)));
    return text || FAIL(err, "%s is not stored", location);
}

static void release(void *library)
{
    library_release(library);
}

static struct library *kept(struct library *library)
{
    arena_defer(scratch, release, library);
    return library;
}

static struct library *infer(const char *wsdl, const char *xsd)
{
    struct document_source source = {read_served, &(struct served){wsdl, xsd}};
    return kept(library_infer(WSDL_URL, &source, &problem));
}

static const struct wsdl_operation *find(const struct library *library, const char *endpoint,
                                         const char *ns, const char *name)
{
    struct library_query query = {endpoint, {ns, name}, "", SOAP_11};
    assert_non_null(library);
    return library_find(library, &query).operation;
}

static const struct wsdl_operation *inferred(struct shop shop)
{
    return find(infer(shop_text(shop), order_schema), SHOP_ADDRESS, "urn:shop", shop.operation);
}

TEST(an_inferred_write_is_queued_and_gets_an_id)
{
    const struct wsdl_operation *operation = inferred(create_order);
    assert_true(operation->inferred);
    assert_true(operation->policy.playback && operation->policy.generate_response);
    struct envelope request = message("<m:createOrder/>");
    struct fabrication made =
        fabricate(&(struct fabrication_input){.operation = operation, .request = &request});
    assert_string_equal(summary(made.reply.payload), FORMAT("order(id=%s)", made.id));
}

TEST(but_none_if_the_client_may_choose_it)
{
    struct shop shop = create_order;
    shop.request = FIELD("orderId", "xs:long", OPTIONAL);
    assert_null(inferred(shop)->policy.generated);
}

TEST(reads_are_cached_and_the_rest_only_relayed)
{
    struct shop shop = create_order;
    shop.operation = "getOrder";
    const struct policy *policy = &inferred(shop)->policy;
    assert_true(policy->cacheable && !policy->playback && !policy->generate_response);
    shop.operation = "getOrCreateOrder";
    policy = &inferred(shop)->policy;
    assert_false(policy->cacheable || policy->playback || policy->generate_response);
}

TEST(a_servers_own_annotations_are_ignored)
{
    struct shop shop = create_order;
    shop.annotations = "sd:type='query' sd:template='/a.xml' sd:unknown=''";
    assert_int_equal(inferred(shop)->policy.type, TYPE_SET);
}

TEST(what_the_source_lacks_is_told)
{
    assert_refused(infer(NULL, NULL), "is not stored");
    assert_refused(infer("<html/>", NULL), "not WSDL");
}

TEST(a_write_whose_reply_is_not_described_is_not_queued)
{
    const char *text = replaced(shop_text(create_order), "m:createOrderResponse", "m:gone");
    const struct library *library = infer(text, order_schema);
    assert_false(find(library, SHOP_ADDRESS, "urn:shop", "createOrder")->policy.playback);
}

TEST(a_wsdl_applies_by_address_or_by_namespace)
{
    assert_true(dir_create(temporary("a/b"), &problem));
    write_file(temporary("a/b/shop.xml"), str_of(shop_text((struct shop){.operation = "ship"})));
    write_file(temporary("a/notes.xml"), str_of("<notes/>"));
    const struct library *library = kept(library_load(temporary("a"), &problem));
    assert_non_null(find(library, SHOP_ADDRESS, "urn:other", "ship"));
    assert_non_null(find(library, "http://staging.example/", "urn:shop", "ship"));
    assert_null(find(library, "http://staging.example/", "urn:other", "ship"));
    assert_null(find(library, SHOP_ADDRESS, "urn:shop", "other"));
    assert_int_equal(library_file_count(library), 1);
}

TEST(a_broken_annotation_refuses_the_load)
{
    struct shop shop = {.operation = "ship", .annotations = "sd:type='sett'"};
    write_file(temporary("shop.wsdl"), str_of(shop_text(shop)));
    assert_refused(library_load(temporary("."), &problem), "shop.wsdl:2: sd:type");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(an_inferred_write_is_queued_and_gets_an_id),
        CASE(but_none_if_the_client_may_choose_it),
        CASE(reads_are_cached_and_the_rest_only_relayed),
        CASE(a_servers_own_annotations_are_ignored),
        CASE(what_the_source_lacks_is_told),
        CASE(a_write_whose_reply_is_not_described_is_not_queued),
        CASE(a_wsdl_applies_by_address_or_by_namespace),
        CASE(a_broken_annotation_refuses_the_load),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
