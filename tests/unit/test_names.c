/* What the name of an operation says of its type and its entity. */
#include "tests/unit/support.h"
#include "wsdl/names.h"

static void assert_types(const char *names, enum operation_type type)
{
    for (struct str rest = str_of(names); rest.len;) {
        const char *name = text_of(str_cut(&rest, " "));
        if (name_meaning(scratch, name).type != type)
            fail_msg("%s is not %s", name, operation_type_name(type));
    }
}

TEST(verbs_give_the_type)
{
    assert_types("getUser doGetItems ItemSearch OrderQuery consultaCEP GET_ORDER isMember "
                 "getLastUpdate BMGetButton checkVat getOrderRequest",
                 TYPE_QUERY);
    assert_types("addUser CartAdd Put_Location bookRoom InsereTrajeto", TYPE_SET);
    assert_types("updateUser renameAccount", TYPE_REPLACE);
    assert_types("deleteQuery CancelBooking removeFromList", TYPE_DELETE);
}

TEST(doubt_gives_none)
{
    assert_types("getOrCreateUser checkOut findAndReplace findReplace getNextId ListAdd settle "
                 "getaway listen unCheck executeQuery createSession 42",
                 TYPE_UNDEFINED);
}

TEST(an_entity_is_the_same_in_every_form)
{
    static const char *const groups[] = {
        "getBooking ListBookings set_booking getBookingById deleteAllBookings getBookingDetails",
        "getCategory listCategories",
        "getAddress listAddresses",
        "addBox getBoxes",
        "getURLAlias SetUrlAlias",
        "getXYPoint listXYPoints",
        "getDot1XStatus listDot1XStatuses"};
    for (size_t i = 0; i < COUNT(groups); i++) {
        const char *first = NULL;
        for (struct str rest = str_of(groups[i]); rest.len;) {
            struct name_meaning meaning = name_meaning(scratch, text_of(str_cut(&rest, " ")));
            const char *entity = words_joined(scratch, meaning.nouns);
            first = first ? first : entity;
            assert_string_equal(entity, first);
            assert_string_equal(name_as_entity(scratch, meaning.subject), first);
        }
    }
}

TEST(a_search_names_no_record)
{
    assert_true(name_meaning(scratch, "getOrders").searches);
    assert_true(name_meaning(scratch, "findOrderByDate").searches);
    assert_false(name_meaning(scratch, "getOrderById").searches);
    assert_false(name_meaning(scratch, "getAddress").searches);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(verbs_give_the_type),
        CASE(doubt_gives_none),
        CASE(an_entity_is_the_same_in_every_form),
        CASE(a_search_names_no_record),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
