/* What only the proxy can ask of fabrication: related writes, IDs in bulk, and earlier replies. */
#include "tests/unit/shop.h"
#include "wsdl/fabricate.h"
#include "wsdl/outline.h"

#define CUSTOMER RECORD("Customer", FIELD("id", "xs:int", OPTIONAL) FIELD("city", "xs:string", ""))
#define ORDER                                                                                      \
    RECORD("Order", FIELD("id", "xs:int", "") FIELD("days", "xs:int", "") FIELD(                   \
                        "customer", "m:Customer", OPTIONAL) FIELD("tag", "xs:string", REPEATED))

static const struct shop get_order = {
    .operation = "getOrder",
    .schema = CUSTOMER ORDER,
    .reply = FIELD("return", "m:Order", OPTIONAL),
};

/* The reply to a query for order 7, after the writes with these parameters. */
static struct fabrication after(struct shop shop, const char *first, const char *second)
{
    struct envelope request = message("<m:get><id>7</id></m:get>");
    struct envelope writes[] = {message(FORMAT("<m:add>%s</m:add>", first)),
                                message(FORMAT("<m:change>%s</m:change>", second ? second : ""))};
    return fabricate(&(struct fabrication_input){.operation = shop_load(shop),
                                                 .request = &request,
                                                 .related = writes,
                                                 .related_count = second ? 2 : 1});
}

static void assert_derived(struct fabrication made, const char *expected)
{
    assert_string_equal(summary(made.reply.payload), expected);
    assert_false(made.invented);
}

TEST(a_read_is_derived_from_a_write_of_any_shape)
{
    const char *expected = "return(id=7 days=2 customer(city=Oslo))";
    assert_derived(after(get_order, "<days>2</days><city>Oslo</city>", NULL), expected);
    assert_derived(after(get_order,
                         "<order><Days>2</Days><customer><city>Oslo</city></customer></order>",
                         NULL),
                   expected);
}

TEST(an_inner_records_id_is_not_the_outer_ones)
{
    assert_derived(
        after(get_order, "<days>2</days><customer><id>1</id><city>A</city></customer>", NULL),
        "return(id=7 days=2 customer(id=1 city=A))");
}

TEST(later_writes_prevail_field_by_field)
{
    assert_derived(after(get_order, "<days>2</days><city>A</city><tag>x</tag><tag>y</tag>",
                         "<id>7</id><days>5</days><tag>z</tag>"),
                   "return(id=7 days=5 customer(city=A) tag=z)");
}

TEST(a_required_value_that_no_write_has_counts_as_invented)
{
    assert_true(after(get_order, "<city>Oslo</city>", NULL).invented);
    assert_true(after(get_order, "<days>soon</days>", NULL).invented);
}

TEST(so_does_a_list_too_long_to_copy)
{
    const char *write = FORMAT("<days>2</days>%s", repeated("<tag>a</tag>", 50001));
    assert_true(after(get_order, write, NULL).invented);
}

TEST(and_a_reply_that_only_repeats_the_question)
{
    struct shop lax = {.operation = "getOrder",
                       .reply = FIELD("id", "xs:int", "") FIELD("days", "xs:int", OPTIONAL)};
    assert_true(after(lax, "<id>7</id><nights>2</nights>", NULL).invented);
    assert_derived(after(lax, "<id>7</id><days>2</days>", NULL), "id=7 days=2");
}

TEST(a_lone_result_is_the_field_that_the_name_asks_for)
{
    struct shop get_price = {.operation = "getPrice", .reply = FIELD("return", "xs:decimal", "")};
    assert_derived(after(get_price, "<id>7</id><price>9.5</price>", NULL), "return=9.5");
}

TEST(only_related_looks_at_other_writes)
{
    struct shop shop = get_order;
    shop.annotations = "sd:response='request'";
    struct fabrication made = after(shop, "<days>2</days>", NULL);
    assert_string_equal(summary(made.reply.payload), "return(id=7 days=0)");
    assert_true(made.invented);
}

TEST(each_number_gives_its_own_id)
{
    static const char *const restrictions[] = {
        "base='xs:int'>",
        "base='xs:long'>",
        "base='xs:string'>",
        "base='xs:string'><xs:maxLength value='6'/>",
        "base='xs:string'><xs:pattern value='BK-[0-9]{4,8}'/>",
    };
    struct envelope request = message("<m:add/>");
    for (size_t i = 0; i < COUNT(restrictions); i++) {
        struct fabrication_input input = {.request = &request};
        input.operation = shop_load((struct shop){
            .operation = "add",
            .annotations = "sd:generated='id'",
            .schema = FORMAT("<xs:simpleType name='Id'><xs:restriction %s</xs:restriction>"
                             "</xs:simpleType>",
                             restrictions[i]),
            .reply = FIELD("id", "m:Id", OPTIONAL) FIELD("note", "xs:string", OPTIONAL),
        });
        struct words seen = {0};
        words_add(scratch, &seen, "2147483647");
        for (input.unique = 0; input.unique < 300; input.unique++) {
            struct fabrication made = fabricate(&input);
            assert_string_equal(summary(made.reply.payload), FORMAT("id=%s", made.id));
            assert_ptr_equal(made.id_node, xml_first(made.reply.payload));
            assert_false(words_have(seen, made.id));
            words_add(scratch, &seen, made.id);
        }
    }
}

static struct fabrication shaped_like(const char *earlier_body)
{
    struct envelope request =
        message("<m:addRequest><car>Fiat</car><pwd>mine</pwd></m:addRequest>");
    struct envelope earlier = open_envelope(SOAP_11, "<m:session>theirs</m:session>", earlier_body);
    envelope_normalise(&earlier);
    return fabricate(&(struct fabrication_input){.request = &request, .earlier = &earlier});
}

TEST(an_earlier_reply_lends_its_shape_and_none_of_its_data)
{
    struct fabrication made = shaped_like(
        "<m:done owner='theirs'><!-- theirs --><status>Confirmed</status><success>false</success>"
        "<car>theirs</car><pwd>theirs</pwd><result>theirs</result>theirs<paid>true</paid>"
        "<errors><e>theirs</e></errors><n>41</n><n>42</n><at>2026-03-04T05:06:07Z</at></m:done>");
    assert_string_equal(
        summary(made.reply.payload),
        "@owner= status=Confirmed success=true car=Fiat pwd= result= paid=false n=0 "
        "at=1970-01-01T00:00:00Z");
    assert_lacks(text_of(made.response.body), "theirs");
}

TEST(an_encoded_one_keeps_its_types)
{
    const char *text =
        text_of(shaped_like("<m:done><r href='#0'/></m:done><multiRef id='0' xsi:type='m:Result'>"
                            "<list enc:arrayType='xsd:int[2]'><i>8</i><i>9</i></list></multiRef>")
                    .response.body);
    assert_has(text, "xsi:type=\"ns1:Result\"");
    assert_has(text, "arrayType=\"xsd:int[0]\"/>");
}

TEST(a_fault_lends_nothing)
{
    struct fabrication made = shaped_like("<s:Fault><faultstring>theirs</faultstring></s:Fault>");
    assert_true(xml_is(made.reply.payload, "urn:shop", "addResponse"));
    assert_null(made.reply.payload->children);
}

TEST(the_fault_for_a_missing_record_is_known_by_its_name)
{
    struct shop shop = get_order;
    shop.faults = "<fault name='Denied' message='m:reply'/>";
    assert_null(fault_for_missing_record(shop_load(shop)));
    shop.faults = FORMAT("%s<fault name='NoSuchOrder' message='m:reply'/>", shop.faults);
    assert_string_equal(fault_for_missing_record(shop_load(shop))->name, "NoSuchOrder");
    shop.faults = FORMAT("%s<fault name='UserNotFound' message='m:reply'/>", shop.faults);
    assert_null(fault_for_missing_record(shop_load(shop)));
}

/* The reply from a WSDL that has had `old` replaced. */
static struct str reply_if(const char *old, const char *new_text)
{
    struct wsdl wsdl;
    struct envelope request = message("<m:get/>");
    write_file(temporary("odd.wsdl"), str_of(replaced(shop_text(get_order), old, new_text)));
    assert_true(wsdl_load(scratch, &source_files, temporary("odd.wsdl"), &wsdl, &problem));
    return fabricate(&(struct fabrication_input){.operation = wsdl.operations, .request = &request})
        .response.body;
}

TEST(a_namespace_may_have_an_ampersand)
{
    struct envelope reply = open_bytes(NULL, reply_if("urn:shop", "urn:shop?a&amp;b"));
    assert_string_equal(xml_name(reply.payload), "getOrderResponse");
    assert_string_equal(xml_ns(reply.payload), xml_ns(parse_xml("<a xmlns='urn:shop?a&amp;b'/>")));
}

TEST(a_name_in_a_schema_cannot_spoil_the_markup)
{
    struct envelope reply = open_bytes(NULL, reply_if("name='return' type='m:Order' minOccurs='0'",
                                                      "name='1st &lt;order>' type='xs:int'"));
    assert_string_equal(xml_name(xml_first(reply.payload)), "_1st__order_");
}

TEST(nor_can_it_spoil_an_outline)
{
    const struct wsdl_operation *operation = shop_load((struct shop){
        .operation = "get",
        .schema = "<xs:complexType name='Odd'><xs:attribute name='a b'/></xs:complexType>",
        .reply = FIELD("return", "m:Odd", ""),
    });
    const xmlNode *place =
        xml_first(outline_to_depth(scratch, operation, &operation->output, 4).payload);
    assert_string_equal(outline_declaration((xmlNode *)place->properties)->name.name, "a b");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_read_is_derived_from_a_write_of_any_shape),
        CASE(an_inner_records_id_is_not_the_outer_ones),
        CASE(later_writes_prevail_field_by_field),
        CASE(a_required_value_that_no_write_has_counts_as_invented),
        CASE(so_does_a_list_too_long_to_copy),
        CASE(and_a_reply_that_only_repeats_the_question),
        CASE(a_lone_result_is_the_field_that_the_name_asks_for),
        CASE(only_related_looks_at_other_writes),
        CASE(each_number_gives_its_own_id),
        CASE(an_earlier_reply_lends_its_shape_and_none_of_its_data),
        CASE(an_encoded_one_keeps_its_types),
        CASE(a_fault_lends_nothing),
        CASE(the_fault_for_a_missing_record_is_known_by_its_name),
        CASE(a_namespace_may_have_an_ampersand),
        CASE(a_name_in_a_schema_cannot_spoil_the_markup),
        CASE(nor_can_it_spoil_an_outline),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
