/* Finding the lists in a reply, and adding to them and removing from them by the schema. */
#include "tests/unit/shop.h"
#include "wsdl/reply_list.h"

#define ORDER RECORD("Order", FIELD("id", "xs:int", "") FIELD("tag", "xs:string", REPEATED))
#define ORDERS RECORD("Orders", FIELD("order", "m:Order", REPEATED))

static struct envelope reply;
static bool invented;

static struct reply_lists lists_in(struct shop shop, const char *body)
{
    shop.operation = "list";
    reply = open_envelope(SOAP_11, NULL, body);
    return reply_lists_in(shop_load(shop), &reply);
}

static struct reply_lists literal_lists(const char *fields, const char *content)
{
    return lists_in((struct shop){.schema = ORDER ORDERS, .reply = fields},
                    FORMAT("<m:listResponse>%s</m:listResponse>", content));
}

static xmlNode *append(struct reply_list *list, const char *parameters)
{
    const xmlNode *source = message(FORMAT("<m:add>%s</m:add>", parameters)).payload;
    return reply_list_append(list, (struct nodes){&source, 1}, &invented);
}

TEST(lists_are_found_outermost_first)
{
    struct reply_lists lists =
        literal_lists(FIELD("order", "m:Order", REPEATED) FIELD("error", "xs:string", REPEATED),
                      "<order><id>1</id><tag>a</tag><tag>b</tag></order>");
    assert_int_equal(lists.count, 2);
    const struct reply_list *orders = &lists.items[0], *tags = &lists.items[1];
    assert_string_equal(orders->item->name.name, "order");
    assert_true(orders->count == 1 && orders->of_records && !orders->nested);
    assert_true(tags->count == 2 && !tags->of_records && tags->nested);
}

TEST(an_item_goes_where_the_schema_has_it)
{
    struct reply_list *list =
        literal_lists(FIELD("first", "xs:int", "") FIELD("order", "m:Order", REPEATED)
                          FIELD("last", "xs:int", ""),
                      "<first>0</first><last>0</last>")
            .items;
    append(list, "<id>1</id>");
    append(list, "<order><tag>a</tag><id>2</id></order>");
    assert_false(invented);
    assert_string_equal(summary(reply.payload), "first=0 order(id=1) order(id=2 tag=a) last=0");
    assert_true(reply_list_remove(list, 0));
    assert_string_equal(summary(list->items[0].value), "id=2 tag=a");
}

TEST(an_absent_or_nil_parent_is_made)
{
    static const char *const replies[] = {"", "<result xsi:nil='true'/>", "<result/>"};
    for (size_t i = 0; i < COUNT(replies); i++) {
        append(literal_lists(FIELD("result", "m:Orders", OPTIONAL "nillable='true'"), replies[i])
                   .items,
               "<id>1</id>");
        assert_string_equal(summary(reply.payload), "result(order(id=1))");
        assert_false(invented);
    }
}

TEST(a_missing_value_is_reported)
{
    append(literal_lists(FIELD("order", "m:Order", REPEATED), "").items, "<tag>a</tag>");
    assert_true(invented);
}

TEST(the_schemas_bounds_hold)
{
    struct reply_list *list =
        literal_lists(FIELD("id", "xs:int", "maxOccurs='2'"), "<id>1</id>").items;
    assert_false(reply_list_remove(list, 0));
    assert_non_null(append(list, "<id>2</id>"));
    assert_null(append(list, "<id>3</id>"));
    assert_string_equal(summary(reply.payload), "id=1 id=2");
}

TEST(what_cannot_be_added_alone_is_no_list)
{
    const char *choice =
        "<xs:choice>" FIELD("id", "xs:int", REPEATED) FIELD("none", "xs:int", "") "</xs:choice>";
    const char *pairs = "<xs:sequence " REPEATED ">" FIELD("k", "xs:int", "")
        FIELD("v", "xs:int", "") "</xs:sequence>";
    assert_int_equal(literal_lists(choice, "").count, 1);
    assert_int_equal(literal_lists(choice, "<none>0</none>").count, 0);
    assert_int_equal(literal_lists(pairs, "<k>1</k><v>1</v>").count, 0);
}

TEST(an_unqualified_item_stays_out_of_the_default_namespace)
{
    struct shop shop = {.schema = ORDER, .reply = FIELD("order", "m:Order", REPEATED)};
    append(lists_in(shop, "<listResponse xmlns='urn:shop'/>").items, "<id>1</id>");
    assert_has(text_of(envelope_rewrite(&reply)), "<order xmlns=\"\"><id>1</id></order>");
}

TEST(an_encoded_array_is_followed_and_counted)
{
    struct shop shop = {
        .encoded = true,
        .schema = ORDER "<xs:complexType name='Array'><xs:complexContent>"
                        "<xs:restriction base='enc:Array'>"
                        "<xs:attribute ref='enc:arrayType' w:arrayType='m:Order[]'/>"
                        "</xs:restriction></xs:complexContent></xs:complexType>",
        .reply = "<part name='return' type='m:Array'/>",
    };
    struct reply_list *list =
        lists_in(shop, "<m:listResponse><listReturn href='#a'/></m:listResponse>"
                       "<multiRef id='a' enc:arrayType='m:Order[1]'><any href='#b'/></multiRef>"
                       "<multiRef id='b'><id>1</id></multiRef>")
            .items;
    assert_string_equal(summary(list->items[0].value), "@id=b id=1");
    append(list, "<id>2</id>");
    assert_has(text_of(envelope_rewrite(&reply)),
               "m:Order[2]\"><any href=\"#b\"/><item xsi:type=\"m:Order\">"
               "<id xsi:type=\"xsd:int\">2</id></item>");
    assert_true(reply_list_remove(list, 0));
    assert_has(text_of(envelope_rewrite(&reply)), "m:Order[1]\"><item");
}

TEST(cyclic_references_end)
{
    struct shop shop = {
        .encoded = true,
        .schema = RECORD("Node", FIELD("next", "m:Node", REPEATED)),
        .reply = "<part name='return' type='m:Node'/>",
    };
    struct reply_lists lists =
        lists_in(shop, "<m:listResponse><return href='#a'/></m:listResponse>"
                       "<multiRef id='a'><next href='#a'/><next href='#a'/></multiRef>");
    assert_int_equal(lists.count, 1);
    assert_int_equal(lists.items[0].count, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(lists_are_found_outermost_first),
        CASE(an_item_goes_where_the_schema_has_it),
        CASE(an_absent_or_nil_parent_is_made),
        CASE(a_missing_value_is_reported),
        CASE(the_schemas_bounds_hold),
        CASE(what_cannot_be_added_alone_is_no_list),
        CASE(an_unqualified_item_stays_out_of_the_default_namespace),
        CASE(an_encoded_array_is_followed_and_counted),
        CASE(cyclic_references_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
