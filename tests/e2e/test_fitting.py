"""A stored reply is fitted to the request that it answers."""

import gzip
import re
from datetime import datetime, timedelta, timezone

import pytest

from harness.soap import (LONG_AGO, OLD_TIMESTAMP, SIGNATURE, addressing, envelope, result,
                          security, soap_response, timestamp_of)
from harness.wire import response


def test_relates_to_echoes_the_new_message_id(client, origin):
    origin.will(result("stored", header=addressing("RelatesTo", "urn:first")))
    client.call("GetNote", id=1, header=addressing("MessageID", "urn:first"))
    origin.stop()
    reply = client.call("GetNote", id=1, header=addressing("MessageID", "urn:a-longer-one"))
    assert (reply.answer, reply.find("RelatesTo")) == (("stale", "stored"), "urn:a-longer-one")


def test_a_mime_part_still_states_its_own_length(client, origin):
    def multipart(message_id):
        root = envelope("GetNoteResponse", id=1, header=addressing("RelatesTo", message_id))
        return (f"--B\r\ncontent-length:  {len(root)} \r\nContent-Type: text/xml\r\n\r\n{root}\r\n"
                "--B\r\nContent-Length: 3\r\n\r\nabc\r\n--B--\r\n").encode()

    origin.will(response(200, multipart("1"), {"Content-Type": "multipart/related; boundary=B"}))
    client.call("GetNote", id=1, header=addressing("MessageID", "1"))
    origin.stop()
    for longer in ["urn:2", "2" * 1000]:
        reply = client.call("GetNote", id=1, header=addressing("MessageID", longer))
        assert reply.body == multipart(longer)


def test_a_fabricated_reply_echoes_the_message_id(client, origin):
    origin.stop()
    reply = client.call("SetNote", id=1, header=addressing("MessageID", "urn:write"))
    assert (reply.source, reply.find("RelatesTo")) == ("fabricated", "urn:write")


def test_a_timestamp_is_renewed(client, origin):
    origin.will(result("stored", header=security(OLD_TIMESTAMP)))
    assert client.call("GetNote", id=1).find("Created") == LONG_AGO
    origin.stop()
    created, expires = timestamp_of(client.call("GetNote", id=1))
    assert abs(datetime.now(timezone.utc) - created) < timedelta(minutes=2)
    assert expires - created == timedelta(minutes=5)


def test_a_signed_reply_is_left_as_it_was(client, origin):
    origin.will(result("stored", header=security(OLD_TIMESTAMP, SIGNATURE)))
    live = client.call("GetNote", id=1)
    origin.stop()
    assert client.call("GetNote", id=1).body == live.body


@pytest.mark.parametrize("accepted", [{}, {"Accept-Encoding": "identity"},
                                      {"Accept-Encoding": "gzip;q=0"}])
def test_a_compressed_reply_is_unpacked_for_a_client_that_cannot(client, origin, accepted):
    body = envelope("GetNoteResponse", result="stored").encode()
    origin.will(soap_response(gzip.compress(body), headers={"Content-Encoding": "gzip"}))
    client.call("GetNote", id=1, headers={"Accept-Encoding": "gzip"})
    origin.stop()
    plain = client.call("GetNote", id=1, headers=accepted)
    assert (plain.header("Content-Encoding"), plain.body) == (None, body)
    assert client.call("GetNote", id=1, headers={"Accept-Encoding": "gzip"}).decoded_body == body


def test_cache_status_tells_a_hit_from_a_miss(client, origin):
    origin.will(result("stored", headers={"X-Server": "kept"}))
    assert client.call("GetNote", id=1).header("Cache-Status") == "soapdish; fwd=miss; stored"
    origin.stop()
    reply = client.call("GetNote", id=1)
    assert re.fullmatch(r"soapdish; hit; ttl=-\d+", reply.header("Cache-Status"))
    assert reply.header("X-Server") == "kept"
    assert reply.header("Age").isdigit()
