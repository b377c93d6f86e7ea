"""An ebXML registry behind ebMS headers, whose IDs and times change with every message."""

from harness.soap import LONG_AGO, soap_response, wrap

EBMS = "http://www.oasis-open.org/committees/ebxml-msg/schema/msg-header-2_0.xsd"
REGISTRY = "urn:oasis:names:tc:ebxml-regrep:xsd:"


def header(number, party="buyer", refers_to=""):
    reference = refers_to and f"<RefToMessageId>{refers_to}</RefToMessageId>"
    return (f'<MessageHeader xmlns="{EBMS}"><From><PartyId>{party}</PartyId></From>'
            f"<ConversationId>talk-{number}</ConversationId><MessageData>"
            f"<MessageId>{number}@{party}</MessageId><Timestamp>{LONG_AGO}</Timestamp>"
            f"{reference}</MessageData></MessageHeader>")


def ask(client, number, party="buyer", name="bolts"):
    query = (f'<AdhocQueryRequest xmlns="{REGISTRY}query:3.0" id="request-{number}">'
             f"<AdhocQuery><Value>{name}</Value></AdhocQuery></AdhocQueryRequest>")
    return client.post_soap(wrap(query, header(number, party)), "ebXML")


def registry(request):
    body = (f'<AdhocQueryResponse xmlns="{REGISTRY}query:3.0" '
            f'requestId="{request.payload.get("id")}"><result>found</result></AdhocQueryResponse>')
    return soap_response(wrap(body, header(0, "registry", request.find("MessageId"))))


def test_a_query_is_answered_offline_as_a_reply_to_the_new_message(client, origin):
    origin.always(registry)
    ask(client, 1)
    origin.stop()
    reply = ask(client, 2)
    assert reply.answer == ("stale", "found")
    assert (reply.find("RefToMessageId"), reply.find("ConversationId")) == ("2@buyer", "talk-2")
    assert reply.payload.get("requestId") == "request-2"
    assert reply.find("MessageId") not in ("0@registry", ask(client, 3).find("MessageId"))
    assert ask(client, 4, party="rival").is_proxy_fault
    assert ask(client, 5, name="nuts").is_proxy_fault


def test_a_submission_outdates_the_queries(client, origin):
    origin.always(registry)
    ask(client, 1)
    client.post_soap(wrap(f'<SubmitObjectsRequest xmlns="{REGISTRY}lcm:3.0"/>', header(2)), "ebXML")
    origin.stop()
    assert ask(client, 3).is_proxy_fault


def test_a_replayed_reply_names_the_new_message(tape, origin):
    origin.always(registry)
    with tape.record() as client:
        ask(client, 1)
    with tape.replay() as client:
        assert ask(client, 2).find("RefToMessageId") == "2@buyer"
