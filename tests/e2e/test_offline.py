"""Telling when an origin is out of reach, and when it is back."""

import pytest

from harness.client import Client
from harness.origin import HANG_UP
from harness.soap import SOAP11, SOAP12, fault, notes_wsdl
from harness.waiting import wait_until
from harness.wire import response

LOGIN_PAGE = response(200, "<!DOCTYPE html><html><body><form>Sign in</form></body></html>",
                      {"Content-Type": "text/html"})


def redirecting_portal(request):
    return LOGIN_PAGE if request.target == "/login" else response(302, "", {"Location": "/login"})


PORTALS = {"511": response(511, "Sign in"), "page": LOGIN_PAGE, "redirect": redirecting_portal}
each_portal = pytest.mark.parametrize("portal", PORTALS.values(), ids=PORTALS)


@pytest.mark.parametrize("version", [SOAP11, SOAP12], ids=["1.1", "1.2"])
def test_a_miss_is_a_fault_in_the_clients_version(client, origin, version):
    origin.stop()
    reply = client.call("GetNote", id=1, version=version)
    assert reply.is_proxy_fault and reply.xml.tag == f"{{{version}}}Envelope"
    assert ("soap+xml" in reply.header("Content-Type")) == (version == SOAP12)
    assert origin.authority in reply.fault


def test_plain_http_gets_a_plain_error(client, origin):
    origin.stop()
    reply = client.get()
    assert (reply.status, reply.source) == (502, "proxy")
    assert reply.header("Content-Type").startswith("text/plain")
    assert origin.authority.encode() in reply.body


def test_each_origin_is_judged_alone(proxy, client, origin, new_origin):
    other = new_origin()
    origin.stop()
    assert client.call("SetNote", id=1).source == "fabricated"
    assert Client(proxy, other).call("SetNote", id=1).source == "origin"
    assert (proxy.reachable(origin), proxy.reachable(other)) == (False, True)


def test_a_returned_origin_is_used_again(proxy, client, origin):
    origin.stop()
    assert client.call("GetNote", id=1).is_proxy_fault
    origin.start()
    wait_until(lambda: client.call("GetNote", id=1).source == "origin", "the origin is used")
    assert proxy.reachable(origin)


def test_a_fault_does_not_mean_offline(proxy, client, origin):
    client.call("GetNote", id=1)
    origin.always(fault("broken"))
    assert client.call("GetNote", id=1).fault == client.call("SetNote", id=2).fault == "broken"
    assert proxy.reachable(origin) and proxy.queue() == {}


@pytest.mark.serve("--connect-timeout", "500ms")
def test_a_network_that_swallows_connections(proxy, client, origin):
    client.call("GetNote", id=1)
    origin.go_silent()
    assert client.call("GetNote", id=1).answer == ("stale", "answer 1")
    assert not proxy.reachable(origin)
    assert client.get().status in (502, 504)
    client.queue("SetNote", id=2)

    origin.start()
    proxy.wait_for_queue({})
    assert origin.seen() == ["1", "2"]
    assert client.call("GetNote", id=1).source == "origin"


@pytest.mark.parametrize("trouble", [response(502), response(503), response(504), HANG_UP],
                         ids=["502", "503", "504", "no reply"])
def test_a_read_falls_back_when_the_server_is_in_trouble(client, origin, trouble):
    client.call("GetNote", id=1)
    origin.always(trouble)
    assert client.call("GetNote", id=1).answer == ("stale", "answer 1")


def test_with_nothing_to_fall_back_on_a_503_passes(proxy, client, origin):
    origin.always(response(503, "busy"))
    for operation in ["GetNote", "SetNote"]:
        reply = client.call(operation, id=1)
        assert (reply.status, reply.source, reply.body) == (503, "origin", b"busy")
    assert proxy.queue() == {}


@pytest.mark.serve("--patience", "200ms")
def test_patience_ends_only_for_a_read_with_a_stored_answer(client, origin, background):
    client.call("GetNote", id="stored")
    gate = origin.gate()
    origin.always(gate)
    waiting = [background(client.call, "GetNote", id="new"),
               background(client.call, "SetNote", id="write")]
    origin.wait_for(3)

    assert client.call("GetNote", id="stored").answer == ("stale", "answer 1")
    gate.open()
    assert [call.result().source for call in waiting] == ["origin", "origin"]


@each_portal
def test_behind_a_portal_reads_come_from_the_cache(proxy, client, origin, portal):
    client.call("GetNote", id=1)
    origin.always(portal)
    assert client.call("GetNote", id=1).answer == ("stale", "answer 1")
    assert client.call("GetNote", id=2).is_proxy_fault
    assert not proxy.reachable(origin)


@each_portal
def test_behind_a_portal_writes_wait(proxy, client, origin, portal):
    origin.always(portal)
    write = client.queue("SetNote", id=1)
    assert proxy.flush() == {write: "pending"}
    origin.behave()
    assert proxy.flush() == {}
    assert "answer" in proxy.report("queue", "show", write)["reply"]["body"]


@each_portal
def test_a_portal_does_not_replace_a_wsdl(client, origin, portal):
    origin.will(response(200, notes_wsdl(), {"Content-Type": "text/xml"}))
    client.get("/notes?wsdl")
    origin.always(portal)
    reply = client.get("/notes?wsdl")
    assert (reply.source, reply.body) == ("stale", notes_wsdl().encode())


def test_a_browser_can_still_reach_the_portal(client, origin):
    origin.always(redirecting_portal)
    assert client.call("GetNote", id=1).is_proxy_fault
    assert client.get("/news").status == 302
    assert b"Sign in" in client.get("/login").body


def test_over_https_a_page_is_the_origins_own(new_proxy, new_origin, certificate):
    origin, proxy = new_origin(tls=certificate.context), new_proxy()
    proxy.start("--upstream-ca", certificate.file)
    origin.always(LOGIN_PAGE)
    reply = Client(proxy, origin).call("SetNote", id=1)
    assert reply.source == "origin" and b"Sign in" in reply.body
    assert proxy.queue() == {}


def test_a_write_that_ends_at_the_servers_error_page_is_not_sent_again(proxy, client, origin):
    origin.will(response(302, "", {"Location": "/error.aspx?aspxerrorpath=/notes"}))
    origin.always(LOGIN_PAGE)
    reply = client.call("SetNote", id=1)
    assert (reply.status, reply.source) == (302, "origin")
    assert proxy.flush() == {} and len(origin.requests) == 1


@pytest.mark.parametrize("status, location, state", [
    (302, "/portal/oops", "in-doubt"), (302, "https://errors.invalid/", "in-doubt"),
    (303, "https://results.invalid/", "in-doubt"), (302, "/portal/login", "needs-auth"),
    (302, "https://new.invalid/portal/notes", "pending"), (301, "/new", "pending")])
def test_over_https_a_redirect_is_the_origins_own(new_proxy, secure_origin, certificate, status,
                                                  location, state):
    proxy = new_proxy()
    proxy.start("--upstream-ca", certificate.file)
    secure_origin.stop()
    write = Client(proxy, secure_origin).queue("SetNote", id=1, path="/portal/notes")
    secure_origin.always(response(status, "", {"Location": location}))
    secure_origin.start()
    assert proxy.flush() == {write: state}


def test_an_unknown_ca_is_named_as_the_cause(proxy, secure_origin):
    assert "--upstream-ca" in Client(proxy, secure_origin).call("GetNote", id=1).fault


def test_a_service_that_really_moved_is_passed_on(client, origin, new_origin):
    moved = new_origin().url + "/notes"
    client.call("GetNote", id=1)
    origin.always(response(307, "", {"Location": moved}))
    reply = client.call("GetNote", id=1)
    assert (reply.status, reply.header("Location")) == (307, moved)


def test_offline_and_online_commands(proxy, client, origin):
    client.call("GetNote", id=1)
    proxy.run("offline")
    assert proxy.report("status")["forced_offline"]
    assert client.call("GetNote", id=1).answer == ("stale", "answer 1")
    assert client.get().source == "proxy"
    write = client.queue("SetNote", id=2)
    assert proxy.flush() == {write: "pending"}
    assert len(origin.requests) == 1

    proxy.run("online")
    assert not proxy.report("status")["forced_offline"]
    proxy.wait_for_queue({})
    assert client.call("GetNote", id=1).answer == ("origin", "answer 3")


def test_forced_offline_ends_with_the_process(proxy, client):
    proxy.run("offline")
    proxy.restart()
    assert client.call("GetNote", id=1).source == "origin"


def test_a_portal_that_keeps_the_path_is_still_a_portal(client, origin, new_origin):
    portal = new_origin(host="127.0.0.2")
    portal.always(LOGIN_PAGE)
    origin.will(response(200, notes_wsdl(), {"Content-Type": "text/xml"}))
    client.get("/notes?wsdl")
    origin.always(lambda request: response(302, "", {"Location": portal.url + request.target}))
    assert client.call("SetNote", id=1).source == "fabricated"
    assert client.get("/notes?wsdl").body == notes_wsdl().encode()


def test_a_reply_that_cannot_be_decompressed_is_no_portals(proxy, client, origin):
    origin.will(response(200, "\x1b\x03", {"Content-Type": "text/html", "Content-Encoding": "br"}))
    assert client.call("SetNote", id=1).source == "origin"
    assert proxy.flush() == {} and origin.seen() == ["1"]


def test_and_is_kept_for_clients_that_can(client, origin):
    origin.will(response(200, "\x1b\x03", {"Content-Type": "text/xml", "Content-Encoding": "br"}))
    client.call("GetNote", id=1, headers={"Accept-Encoding": "br"})
    origin.stop()
    assert client.call("GetNote", id=1, headers={"Accept-Encoding": "br"}).body == b"\x1b\x03"
    assert client.call("GetNote", id=1).is_proxy_fault


def test_a_303_to_the_same_origin_shows_a_write_that_was_carried_out(proxy, client, origin):
    origin.always(lambda request: LOGIN_PAGE if request.method == "GET"
                  else response(303, "", {"Location": "/thanks"}))
    assert client.call("SetNote", id=1).status == 303
    origin.stop()
    queued = client.queue("SetNote", id=2)
    origin.start()
    assert proxy.flush() == proxy.flush() == {queued: "in-doubt"}
    assert origin.seen() == ["1", "2"]


@pytest.mark.serve(annotations={"SetLabel": ""})
def test_a_write_that_a_page_answered_is_not_said_to_be_unsent(client, origin):
    origin.will(LOGIN_PAGE)
    assert "may have taken effect" in client.call("SetLabel").fault


@pytest.mark.serve("--connect-timeout", "1s")
def test_the_write_of_a_client_that_gave_up_is_not_queued(proxy, client, origin):
    origin.go_silent()
    with client.connect() as connection:
        connection.send(client.call_bytes("SetNote", id=1))
    proxy.wait_for_log("SetNote")
    assert proxy.queue() == {}


def test_a_client_that_waits_to_be_asked_for_its_password_is_asked_offline_too(client, origin):
    signed_in = {"headers": {"Authorization": "Basic dXNlcjpwYXNz"}}
    origin.will(response(401, "", {"WWW-Authenticate": 'Basic realm="notes"'}))
    assert client.call("GetNote", id=1).status == 401
    client.call("GetNote", id=1, **signed_in)
    origin.stop()
    for operation in ["GetNote", "SetNote"]:
        reply = client.call(operation, id=1)
        assert (reply.status, reply.header("WWW-Authenticate")) == (401, 'Basic realm="notes"')
    assert client.call("GetNote", id=1, **signed_in).source == "stale"

    origin.start()
    client.call("GetNote", id=2)
    origin.stop()
    assert client.queue("SetNote", id=1)
