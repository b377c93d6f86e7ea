/* Who may use the proxy, which addresses are local, and what a connection opens with. */
#include "tests/unit/support.h"

#include "http/gate.h"
#include "http/opening.h"

static struct address address_of(const char *text)
{
    struct address address;
    assert_true(address_from_host(text, &address));
    return address;
}

/* For each of the space-separated hosts. */
static void assert_local(const char *hosts, bool expected)
{
    for (struct str rest = str_of(hosts); rest.len;) {
        const char *host = text_of(str_cut(&rest, " "));
        assert_string_equal(FORMAT("%s %d", host, host_is_local(host)),
                            FORMAT("%s %d", host, expected));
    }
}

TEST(loopback_and_link_local_are_known_in_every_form)
{
    assert_local("127.0.0.1 127.255.255.254 0.0.0.0 0.1.2.3 169.254.0.0 169.254.255.255", true);
    assert_local("::1 :: fe80::1 febf:ffff::1 ::ffff:127.0.0.1 ::ffff:a9fe:1 ::ffff:0.0.0.0", true);
    assert_local("::127.0.0.1 64:ff9b::7f00:1 64:ff9b::169.254.1.1", true);
    assert_local("localhost LOCALHOST. app.localhost", true);
}

TEST(their_neighbours_are_not)
{
    assert_local("126.255.255.255 128.0.0.0 1.0.0.0 169.253.255.255 169.255.0.0 192.168.1.1",
                 false);
    assert_local("fe7f::1 fec0::1 fd00::1 2001:db8::7f00:1 ::ffff:192.0.2.1 64:ff9b::192.0.2.1",
                 false);
    assert_local("localhost.example notlocalhost", false);
}

static bool admits(const char *networks, const char *client)
{
    struct gate gate = {0};
    struct address address = address_of(client);
    assert_true(gate_add_networks(scratch, &gate, networks, &problem));
    return gate_admits(&gate, &address);
}

TEST(a_range_ends_at_its_bit)
{
    for (unsigned bits = 0; bits <= 32; bits++) {
        for (unsigned flipped = 0; flipped < 32; flipped++) {
            uint32_t client = 0xc0000201 ^ (0x80000000U >> flipped);
            const char *text = FORMAT("%u.%u.%u.%u", client >> 24, client >> 16 & 255,
                                      client >> 8 & 255, client & 255);
            assert_int_equal(admits(FORMAT("192.0.2.1/%u", bits), text), flipped >= bits);
        }
    }
}

TEST(ranges_keep_to_their_family)
{
    assert_true(admits("192.0.2.0/24", "::ffff:192.0.2.7"));
    assert_true(admits("192.0.2.9, 2001:db8::/33", "2001:db8:7fff::1"));
    assert_false(admits("2001:db8::/33", "2001:db8:8000::1"));
    assert_false(admits("0.0.0.0/0", "2001:db8::1"));
    assert_false(admits("2001:db8::1", "2001:db8::2"));
}

TEST(a_wildcard_is_reached_by_loopback)
{
    struct address v4 = address_of("0.0.0.0"), v6 = address_of("::"),
                   fixed = address_of("192.0.2.1");
    v4 = address_for_self(&v4), v6 = address_for_self(&v6), fixed = address_for_self(&fixed);
    assert_string_equal(address_host(&v4).text, "127.0.0.1");
    assert_string_equal(address_host(&v6).text, "::1");
    assert_string_equal(address_host(&fixed).text, "192.0.2.1");

    struct address mapped = address_of("::ffff:192.0.2.1");
    address_unmap(&mapped);
    assert_string_equal(address_host(&mapped).text, "192.0.2.1");
}

TEST(an_opening_is_told_from_its_first_bytes)
{
    static const struct {
        const char *start;
        enum opening expected;
    } table[] = {
        {"P", OPENING_HTTP},
        {"POST /so", OPENING_HTTP},
        {"GET / HTTP/1.0\r", OPENING_HTTP},
        {"GET / HTTP/1.1\r\nUpgrade: h2c\r\n\r\n", OPENING_HTTP},
        {"POST / HTTP/1.1\r\n\r\nUpgrade: websocket\r\n", OPENING_HTTP},
        {"GET / HTTP/1.1\r\nupgrade: WebSocket\r\n\r\n", OPENING_OTHER},
        {"PRI * HTTP/2.0\r\n\r\n", OPENING_OTHER},
        {"SSH-2.0-client\r\n", OPENING_OTHER},
        {"EHLO host\r\n", OPENING_OTHER},
        {"\x10\x0c", OPENING_OTHER},
        {"\x16", OPENING_TLS},
        {"\x16\x03\x01\xff\xff\x01\xff\xff\xff\x03\x03", OPENING_TLS},
    };
    for (size_t i = 0; i < COUNT(table); i++)
        assert_string_equal(FORMAT("%zu: %d", i, opening_of(str_of(table[i].start))),
                            FORMAT("%zu: %d", i, table[i].expected));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(loopback_and_link_local_are_known_in_every_form),
        CASE(their_neighbours_are_not),
        CASE(a_range_ends_at_its_bit),
        CASE(ranges_keep_to_their_family),
        CASE(a_wildcard_is_reached_by_loopback),
        CASE(an_opening_is_told_from_its_first_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
