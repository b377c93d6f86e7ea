"""What the proxy learns of its clients' reads, and what it fetches ahead of them."""

import pytest

from harness.client import Client, basic
from harness.origin import numbered_answer
from harness.soap import SIGNATURE, UNANNOTATED, WSA, fault, security, username_token
from harness.waiting import wait_until
from harness.wire import response

pytestmark = pytest.mark.refreshes

ROUNDS = 12
eager = pytest.mark.serve("--refresh-budget", 100)


def teach(client, second=None, first=None):
    """The client reads note 1, and then note 2 or what `second` does."""
    for _ in range(ROUNDS):
        (first or (lambda: client.call("GetNote", id=1)))()
        (second or (lambda: client.call("GetNote", id=2)))()


def positive_rules(proxy):
    return [rule for rule in proxy.report("cache", "rules") if rule["kind"] == "positive"]


def start_afresh(proxy, origin):
    """Empties the cache once every read so far has been mined, which a new rule shows."""
    marker = Client(proxy, origin, address="127.0.0.9")
    teach(marker, lambda: marker.call("GetNote", id="then"),
          lambda: marker.call("ListNotes", id="marker"))
    wait_until(lambda: any("ListNotes" in rule["after"]["label"] for rule in positive_rules(proxy)),
               "the marker's rule is known")
    proxy.run("cache", "purge")
    origin.requests.clear()
    return marker


def fetched_after(proxy, origin, *reads):
    """The IDs that reach the origin. A refresh that is sure to come shows that no more will."""
    marker = start_afresh(proxy, origin)
    for read in reads:
        read()
    marker.call("ListNotes", id="marker")
    wait_until(lambda: "then" in origin.seen(), "the marker's refresh has come")
    proxy.stop()
    return [id for id in origin.seen() if id not in ("marker", "then")]


def test_popular_entries_outlast_a_scan(new_proxy, origin):
    def survives(policy):
        proxy = new_proxy()
        proxy.start("--max-entries", 5, "--eviction", policy)
        client = Client(proxy, origin)
        for id in [*["popular"] * 10, *range(8)]:
            client.call("GetNote", id=id)
        proxy.run("offline")
        assert client.call("GetNote", id=7).source == "stale"
        return client.call("GetNote", id="popular").source == "stale"
    assert survives("predictive")
    assert not survives("lru")


@pytest.mark.parametrize("policy", ["predictive", "fa-lru"])
def test_rules_are_shown_and_outlive_a_restart(new_proxy, origin, policy):
    proxy = new_proxy()
    proxy.start("--eviction", policy)
    assert "No rules" in proxy.run("cache", "rules").stdout
    client = Client(proxy, origin)
    teach(client, lambda: client.call("ListNotes"))
    proxy.restart()
    keys = {entry["operation"]: entry["key"] for entry in proxy.report("cache", "list")}
    [rule] = [rule for rule in positive_rules(proxy) if rule["after"]["key"] == keys["GetNote"]]
    assert rule["then"] == {"kind": "query", "key": keys["ListNotes"],
                            "label": f"ListNotes {origin.url}/notes"}
    assert rule["confidence"] == 1 and rule["interest"] > 2 and 0.4 < rule["support"] < 0.5
    assert f"comes  {keys['ListNotes'][:16]} ListNotes" in proxy.run("cache", "rules").stdout


def test_a_damaged_file_of_rules_is_replaced(proxy, client):
    proxy.stop()
    (proxy.state / "cache/rules").write_text("soapdish rules\n" + "junk" * 10)
    proxy.start()
    proxy.wait_for_log("rules is damaged")
    teach(client)
    proxy.restart()
    assert len(positive_rules(proxy)) == 2


def test_clusters_are_learned_and_no_secret_is_kept(proxy, client):
    secrets = {"path": "/notes?token=hunter1", "headers": {"Authorization": "Bearer hunter2"},
               "header": security(username_token("hunter3", "hunter4"))}
    numbers = iter(range(10000))

    def search_until_clustered():
        teach(client, lambda: client.call("ListNotes", id=next(numbers), text="hunter5",
                                          password="hunter6", **secrets),
              lambda: client.call("GetNote", id=1, **secrets))
        return [rule["then"]["label"] for rule in positive_rules(proxy)
                if rule["then"]["kind"] == "cluster"]
    assert wait_until(search_until_clustered, "a cluster") == ["ListNotes(id text=* password)"]
    shown = proxy.run("cache", "rules").stdout
    proxy.stop()
    assert "hunter" not in shown
    assert b"hunter" not in (proxy.state / "cache/rules").read_bytes()


def test_the_next_read_is_there_when_the_network_goes(proxy, client, origin):
    def read(id):
        return client.call("GetNote", id=id, headers={"Authorization": basic("ann:secret")},
                           header=f'<MessageID xmlns="{WSA}">urn:mine</MessageID>')
    teach(client, lambda: read(2), lambda: read(1))
    start_afresh(proxy, origin)
    read(1)
    wait_until(lambda: len(proxy.report("cache", "list")) == 2, "the next read is stored")
    refresh = origin.requests[1]
    assert refresh.header("Authorization") == basic("ann:secret")
    assert refresh.find("MessageID").startswith("urn:uuid:")
    origin.stop()
    assert read(2).answer == ("stale", "answer 2")


def test_a_get_is_refreshed_too(proxy, client, origin):
    origin.always(lambda request: response(200, request.target, {"Cache-Control": "max-age=600"})
                  if request.method == "GET" else numbered_answer(request))
    teach(client, lambda: client.get("/style"), lambda: client.get("/page"))
    start_afresh(proxy, origin)
    client.get("/page")
    wait_until(lambda: len(proxy.report("cache", "list")) == 2, "the next read is stored")
    assert client.get("/style").source == "cache"


@eager
def test_what_is_only_guessed_to_read_is_never_refreshed(proxy, client, origin):
    teach(client, lambda: client.call("GetMessages", namespace=UNANNOTATED, id="mailbox"))
    teach(client, lambda: client.get("/cart/add"), lambda: client.call("GetNote", id=3))
    assert fetched_after(proxy, origin, lambda: client.call("GetNote", id=1),
                         lambda: client.call("GetNote", id=3)) == ["1", "3"]
    assert all(request.method == "POST" for request in origin.requests)


@pytest.mark.serve("--refresh-age", "1ms")
def test_an_old_reply_is_refreshed(proxy, client, origin):
    teach(client)
    wait_until(lambda: positive_rules(proxy), "a rule is known")

    def note_two_is_fetched_again():
        client.call("GetNote", id=1)
        return origin.seen().count("2") > ROUNDS
    wait_until(note_two_is_fetched_again, "the old reply is refreshed")


@eager
def test_a_recent_reply_is_not(proxy, client, origin):
    def read(id):
        return lambda: client.call("GetNote", id=id)
    teach(client)
    assert fetched_after(proxy, origin, read(2), read(1)).count("2") == 1


@eager
@pytest.mark.parametrize("second", [
    {"operation": "SetNote"},
    {"operation": "GetNote", "header": security(SIGNATURE)},
    {"operation": "GetNote", "header": security(username_token("ann", "x", "PasswordDigest"))},
    {"operation": "GetNote", "headers": {"X-Signature": "abc"}},
    {"operation": "GetNote", "headers": {"Authorization": basic("bob:secret")}},
    {"operation": "GetNote", "password": "bob's"},
], ids=["a write", "signed", "a digest", "signed in HTTP", "another's header", "another's field"])
def test_what_is_never_fetched_ahead(proxy, client, origin, second):
    shared = {"header": second["header"]} if "header" in second else {}

    def first():
        client.call("GetNote", id=1, **shared)
    teach(client, lambda: client.call(**second, id=2), first)
    assert fetched_after(proxy, origin, first) == ["1"]


@eager
def test_one_client_does_not_set_off_the_requests_of_another(proxy, client, origin):
    other = Client(proxy, origin, address="127.0.0.2")
    teach(client)
    assert fetched_after(proxy, origin, lambda: other.call("GetNote", id=1)) == ["1"]


@eager
def test_a_read_that_has_been_annotated_as_a_write_is_left_alone(proxy, client, origin):
    def read(operation, id):
        return lambda: client.call(operation, id=id)
    teach(client, read("FindNote", 2), read("GetNote", 1))
    proxy.annotate({"FindNote": 'sd:type="set" sd:cacheable="true"'})
    proxy.reload()
    assert fetched_after(proxy, origin, read("GetNote", 1)) == ["1"]


@eager
def test_a_request_that_fails_is_not_made_again(proxy, client, origin):
    teach(client)
    start_afresh(proxy, origin)
    origin.always(lambda request: fault() if request.find("id") == "2" else numbered_answer)
    client.call("GetNote", id=1)
    origin.wait_for(2)
    assert fetched_after(proxy, origin, lambda: client.call("GetNote", id=1)) == ["1"]


@pytest.mark.parametrize("options, refreshes", [
    (("--refresh-budget", 0), [0]), (("--eviction", "fa-lru"), [0]),
    (("--refresh-budget", "10%"), [1, 2, 3])])
def test_refreshes_keep_to_the_budget(new_proxy, origin, options, refreshes):
    proxy = new_proxy()
    proxy.start("--refresh-age", "1ms", *options)
    client = Client(proxy, origin)
    relayed = 0
    for id in [1, 2] * 15:
        relayed += client.call("GetNote", id=id).source == "origin"
        proxy.report("cache", "rules")  # a pause in which the next read can be refreshed
    proxy.stop()
    assert len(origin.requests) - relayed in refreshes
