"""A planted secret shows in no tape, log, error or export, and the tape still replays."""

import base64
import gzip
import json
import re
import uuid
import zlib
from urllib.parse import quote

import pytest

from harness.soap import envelope, fault, result, security, soap_response, username_token
from harness.tape import EVERY_BYTE, FORM, JSON, MISSED, XML, json_response, mtom, replayed
from harness.wire import head, response

SECRET, OTHER = "Planted4Recording", "Planted4Replaying"
DEBUG = ("--log-level", "debug")
GZIP = {"Content-Encoding": "gzip"}


def b64(text):
    return base64.b64encode(text.encode()).decode()


def leaks(text):
    """Looks through base64, gzip and UTF-16 as well."""
    forms = [text.encode()]
    for run in re.findall(r"(?:[A-Za-z0-9+/]{4})+(?:[A-Za-z0-9+/]{2,3}=+)?", text) + [
            block.replace("\n", "") for block in re.findall(r"(?m)(?:^[A-Za-z0-9+/=]+\n)+", text)]:
        forms.append(base64.b64decode(run + "===") if len(run.rstrip("=")) % 4 != 1 else b"")
    forms += [zlib.decompressobj(zlib.MAX_WBITS | 16).decompress(form) for form in forms
              if form.startswith(b"\x1f\x8b\x08")]
    return any(b"Planted4" in form.replace(b"\0", b"") for form in forms)


def test_the_search_for_leaks_finds_them():
    packed = base64.encodebytes(gzip.compress(EVERY_BYTE + SECRET.encode("utf-16"))).decode()
    assert leaks(SECRET) and leaks(f"Basic {b64('user:' + SECRET)}") and leaks("body\n" + packed)
    assert not leaks("Password: REDACTED\n")


def in_header(name, template="{}"):
    return lambda client, secret, id: client.get(f"/{id}", {name: template.format(secret)})


def in_body(template, headers, encode=str.encode):
    return lambda client, secret, id: client.request(
        "POST", "/", headers, encode(template.replace("$secret", secret).replace("$id", str(id))))


def in_envelope(text="", header="", headers=(), **options):
    body = envelope("ListNotes", id="$id", text=text, header=header)
    return in_body(body, {"Content-Type": "text/xml", "SOAPAction": "ListNotes", **dict(headers)},
                   **options)


def in_mtom(client, secret, id):
    headers, body = mtom("ListNotes", EVERY_BYTE, id=id, password=secret)
    return client.post_soap(body, "ListNotes", headers=headers)


PASSWORD = "<password>$secret</password>"
REQUESTS = {
    "Basic": lambda client, secret, id: client.get(
        f"/{id}", {"Authorization": "Basic " + b64("user:" + secret)}),
    "Bearer": in_header("Authorization", "Bearer {}"),
    "Proxy-Authorization": in_header("Proxy-Authorization", "Bearer {}"),
    "a cookie": in_header("Cookie", "theme=dark; id={}"),
    "an API key": in_header("X-Api-Key"),
    "a Referer": in_header("Referer", "http://127.0.0.1/?token={}"),
    "the query": lambda client, secret, id: client.get(f"/?id={id}&api_key={secret}"),
    "a path parameter": lambda client, secret, id: client.get(f"/{id}/a;jsessionid={secret}"),
    "a form": in_body("id=$id&client_secret=$secret", FORM),
    "a multipart form": in_body(
        '--b\r\nContent-Disposition: form-data; name="id"\r\n\r\n$id\r\n--b\r\n'
        'Content-Disposition: form-data; name="password"\r\n\r\n$secret\r\n--b--\r\n',
        {"Content-Type": "multipart/form-data; boundary=b"}),
    "JSON": in_body('{"id": $id, "a": [{"password": "\\"$secret"}]}', JSON),
    "a JSON list": in_body('{"id": $id, "tokens": ["$secret"]}', JSON),
    "a nested form field": in_body("id=$id&user%5Bpassword%5D=$secret", FORM),
    "a JSON wrapper": in_body('{"id": $id, "password": {"value": "$secret"}}', JSON),
    "JSON in JSON": in_body('{"id": $id, "a": "{\\"token\\": \\"$secret\\"}"}', JSON),
    "a URL": in_envelope("ftp://user:$secret@127.0.0.1/"),
    "XML-RPC": in_body("<call><id>$id</id><member><name>password</name>"
                       "<value><string>$secret</string></value></member></call>", XML),
    "JSON sent as a form": in_body('{"id": $id, "password": "$secret"}', FORM),
    "plain XML": in_body(f"<a><id>$id</id>{PASSWORD}</a>", XML),
    "ill-formed XML": in_body(f"<a><id>$id</id>{PASSWORD}", XML),
    "a UsernameToken": in_envelope(header=security(username_token("user", "$secret"))),
    "a SOAP header": in_envelope(header="<Session><sessionId>$secret</sessionId></Session>"),
    "an element": in_envelope(PASSWORD),
    "an attribute": in_envelope('<login user="a" password="$secret"/>'),
    "CDATA": in_envelope("<password><![CDATA[<$secret>]]></password>"),
    "escaped XML": in_envelope("&lt;a&gt;&lt;password&gt;$secret&lt;/password&gt;&lt;/a&gt;"),
    "a multi-ref": in_body(
        envelope("ListNotes", id="$id", text='<password href="#r"/>').replace(
            "</s:Body>", '<multiRef id="r">$secret</multiRef></s:Body>'), {"SOAPAction": "a"}),
    "gzip": in_envelope(PASSWORD, headers=GZIP, encode=lambda text: gzip.compress(text.encode())),
    "UTF-16": in_envelope(PASSWORD, headers={"Content-Type": "text/xml; charset=utf-16"},
                          encode=lambda text: text.encode("utf-16")),
    "MTOM": in_mtom,
}


def check_request(tape, send, *options):
    with tape.record(*DEBUG, *options) as client:
        send(client, SECRET, 1)
    assert not leaks(tape.text), tape.text
    assert not leaks(tape.log + "".join(tape.names) + json.dumps(tape.export_har()))
    with tape.replay(*DEBUG, *options, expect=MISSED) as client:
        replayed(send(client, SECRET, 1))
        replayed(send(client, OTHER, 1))
        miss = send(client, OTHER, 2)
    assert miss.source == "proxy"
    assert not leaks(repr(miss) + tape.log), miss


@pytest.mark.parametrize("send", REQUESTS.values(), ids=REQUESTS)
def test_a_secret_in(tape, send):
    check_request(tape, send)


CHOSEN = {
    "an XPath": (in_envelope("<a>$secret</a>"), "--redact-xpath", "text/a"),
    "an XPath to an attribute": (in_envelope('<a b="$secret"/>'), "--redact-xpath", "//@b"),
    "an XPath to a parent": (in_envelope("<a><b>$secret</b></a>"), "--redact-xpath", "//a"),
    "a header name": (in_header("X-Tenant"), "--redact-header", "x-tenant"),
    "a pattern": (in_envelope("see $secret now"), "--redact-pattern", r"Planted\w+"),
    "a group": (in_body("$id: code $secret.", {}), "--redact-pattern", r"code (\w+)"),
    "a pattern in the path": (lambda client, secret, id: client.get(f"/{id}/bot{secret}"),
                              "--redact-pattern", r"/bot(\w+)"),
    "a pattern in a header": (in_header("X-Note", "a {} b"), "--redact-pattern", r"Planted\w+"),
    "a pattern in gzip": (
        in_envelope("$secret", headers=GZIP, encode=lambda text: gzip.compress(text.encode())),
        "--redact-pattern", r"Planted\w+"),
}


@pytest.mark.parametrize("send, option, value", CHOSEN.values(), ids=CHOSEN)
def test_a_secret_chosen_by(tape, send, option, value):
    check_request(tape, send, option, value)


LOGIN = envelope("LoginResponse", sessionToken=SECRET, result="welcome")
REPLIES = {
    "an element": soap_response(LOGIN),
    "gzip": soap_response(gzip.compress(LOGIN.encode()), headers=GZIP),
    "MTOM": response(200, *mtom("LoginResponse", EVERY_BYTE, token=SECRET, result="welcome")[::-1]),
    "JSON": json_response({"access_token": SECRET, "result": "welcome"}),
    "a form": response(200, f"oauth_token={SECRET}&result=welcome", FORM),
    "a cookie": result("welcome", headers={"Set-Cookie": f"id={SECRET}; HttpOnly"}),
    "a header": result("welcome", headers={"X-Auth-Token": SECRET}),
    "a redirect": response(302, "welcome", {"Location": f"/next?access_token={SECRET}"}),
    "a page": response(200, f'<p>welcome<input name="csrf_token" value="{SECRET}">'),
    "a fragment": response(302, "welcome", {"Location": f"/next#access_token={SECRET}"}),
}


@pytest.mark.parametrize("reply", REPLIES.values(), ids=REPLIES)
def test_a_secret_in_a_reply_reaches_the_client_but_not_the_tape(tape, origin, reply):
    origin.will(reply)
    with tape.record(*DEBUG) as client:
        live = client.call("Login")
    assert SECRET in repr([live.headers, live.decoded_body])
    assert not leaks(tape.text + tape.log + json.dumps(tape.export_har())), tape.text
    with tape.replay() as client:
        assert b"welcome" in replayed(client.call("Login")).decoded_body


def test_the_origin_gets_the_real_secrets(tape, origin):
    with tape.record() as client:
        client.call("Login", password=SECRET, headers={"Authorization": f"Bearer {OTHER}"})
    [request] = origin.requests
    assert (request.find("password"), request.header("Authorization")) == (
        SECRET, f"Bearer {OTHER}")


def test_a_password_that_a_fault_echoes(tape, origin):
    origin.will(fault(f"the password {SECRET} is wrong"))
    with tape.record() as client:
        client.call("Login", password=SECRET)
    assert not leaks(tape.text)
    assert "is wrong" in tape.text


CARRIERS = {
    "a like element": lambda client, token: client.call("ListNotes", sessionToken=token),
    "an ordinary element": lambda client, token: client.call("ListNotes", handle=token),
    "a bearer header": lambda client, token: client.get("/", {"Authorization": f"Bearer {token}"}),
    "an ordinary header": lambda client, token: client.get("/", {"X-Handle": token}),
    "the query": lambda client, token: client.get(f"/?t={quote(token, safe='')}"),
    "the path": lambda client, token: client.get(f"/with/{quote(token, safe='')}/notes"),
}


@pytest.mark.parametrize("carry", CARRIERS.values(), ids=CARRIERS)
def test_a_token_from_a_login_matches_when_it_comes_back_in(tape, origin, carry):
    def log_in_and_read(client, password):
        return carry(client, client.call("Login", password=password).find("sessionToken"))

    origin.will(soap_response(envelope("LoginResponse", sessionToken=SECRET + "/+=")))
    with tape.record() as client:
        live = log_in_and_read(client, OTHER)
    assert not leaks(tape.text + tape.log + "".join(tape.names)), tape.text
    with tape.replay() as client:
        assert replayed(log_in_and_read(client, "any")).body == live.body


@pytest.mark.parametrize("token, parse", [
    ("7154b979-1fb8-4943-b57a-6a36cbd573f1", uuid.UUID), ("8127364509", int),
    ("9f86d081884c7d659a2feaa0c55ad015", bytes.fromhex)], ids=["UUID", "number", "hex"])
def test_a_token_keeps_a_form_that_the_client_can_parse(tape, origin, token, parse):
    origin.will(soap_response(envelope("LoginResponse", sessionToken=token)))
    for mode in [tape.record, tape.replay]:
        with mode() as client:
            given = client.call("Login").find("sessionToken")
            parse(given)
            assert client.call("ListNotes", handle=given).find("result") == "answer 2"
        assert token not in tape.text


def test_a_secret_number_in_json_leaves_it_json(tape, origin):
    origin.will(json_response({"pin": 81273645, "id": 1}))
    with tape.record() as client:
        client.request("POST", "/", JSON, '{"pin": 81273645}')
    assert "81273645" not in tape.text
    with tape.replay() as client:
        reply = json.loads(replayed(client.request("POST", "/", JSON, '{"pin": 1}')).body)
    assert isinstance(reply["pin"], int) and reply["id"] == 1


def test_a_password_that_is_also_the_user_name_and_a_word_in_replies(tape, origin):
    body = '<r xmlns="urn:administrator"><administrator>yes</administrator></r>'
    origin.will(result("welcome"), response(200, body, XML))
    with tape.record() as client:
        client.call("Login", user="administrator", password="administrator")
        client.get("/roles")
    with tape.replay() as client:
        replayed(client.call("Login", user="administrator", password="administrator"))
        assert client.get("/roles").body.decode() == body


def test_a_token_from_a_reply_that_only_a_later_request_shows_to_be_one(tape, origin):
    origin.will(result(SECRET, operation="Login"))
    with tape.record() as client:
        client.call("ListNotes", sessionToken=client.call("Login").find("result"))
    assert not leaks(tape.text), tape.text
    with tape.replay() as client:
        replayed(client.call("ListNotes", sessionToken=client.call("Login").find("result")))


def test_a_token_that_only_a_last_request_off_the_tape_shows_to_be_one(new_tape, origin):
    tape = new_tape(config="[rule out]\nmatch = /logout$\nbypass = yes\n")
    origin.will(result(SECRET, operation="Open"))
    with tape.record() as client:
        client.get("/logout", {"X-Auth-Token": client.call("Open").find("result")})
    assert len(tape.names) == 1 and not leaks(tape.text), tape.text


def test_a_login_whose_parameters_have_no_names(tape, origin):
    origin.will(soap_response(envelope("loginResponse", loginReturn="Planted4Session")))
    for mode, password in [(tape.record, SECRET), (tape.replay, OTHER)]:
        with mode() as client:
            token = client.call("login", in0="user", in1=password).find("loginReturn")
            assert client.call("getIssue", in0=token, in1="NOTE-1").find("result") == "answer 2"
        assert not leaks(tape.text + tape.log) and "NOTE-1" in tape.text


def test_a_token_that_contains_another_secret_is_redacted_whole(tape, origin):
    origin.will(soap_response(envelope("LoginResponse", sessionToken=SECRET + ".remainder")))
    with tape.record() as client:
        client.call("ListNotes", handle=client.call("Login", apiKey=SECRET).find("sessionToken"))
    assert "remainder" not in tape.text


def test_a_wrong_password_and_then_the_right_one_replay_in_order(tape, origin):
    origin.will(fault("wrong"), result("welcome"))
    for mode in [tape.record, tape.replay]:
        with mode() as client:
            statuses = [client.call("Login", password=word).status for word in (OTHER, SECRET)]
        assert statuses == [500, 200]


def test_a_short_password_does_not_spoil_other_text(tape, origin):
    origin.will(result("a note about a test"))
    with tape.record() as client:
        client.call("Login", password="a")
        client.call("Login", password="note")
        client.call("GetNote", id="a")
    with tape.replay(expect=MISSED) as client:
        assert client.call("Login", password="a").find("result") == "a note about a test"
        assert client.call("GetNote", id="b").is_proxy_fault


def test_redaction_keeps_what_a_client_must_parse(tape, origin):
    fields = {"token_type": "Bearer", "passwordExpired": False, "token_expires_in": 3600}
    origin.will(json_response({"access_token": SECRET, **fields}),
                soap_response(envelope("LoginResponse", passwordExpired="false", sessionTimeout=60,
                                       tokenExpires="2001-01-01T00:00:00Z")))
    with tape.record() as client:
        client.get("/token")
        live = client.call("Login")
    with tape.replay() as client:
        assert json.loads(client.get("/token").body) == {"access_token": "REDACTED", **fields}
        assert client.call("Login").body == live.body


def test_lookups_by_a_field_named_key_stay_apart(tape):
    with tape.record() as client:
        for key in ["NOTE-1", "NOTE-2"]:
            client.call("ListNotes", issueKey=key)
    with tape.replay() as client:
        assert client.call("ListNotes", issueKey="NOTE-2").find("result") == "answer 2"


def test_rules_in_a_file_redact_only_where_they_match(new_tape):
    tape = new_tape(config="[rule bank]\nmatch = /bank$\nredact-xpath = text\n"
                           "redact-header = X-Note\nredact-pattern = code-(\\w+)\n")
    with tape.record() as client:
        for path, word in [("/bank", SECRET), ("/shop", "public")]:
            client.call("ListNotes", path=path, text=word + "1", trace=f"code-{word}2",
                        headers={"X-Note": word + "3"})
    assert not leaks(tape.text)
    assert tape.text.count("public") == 3
    assert "code-REDACTED" in tape.text


def test_a_rule_added_after_recording_keeps_the_old_value_out_of_a_miss(tape):
    with tape.record() as client:
        client.call("ListNotes", id=1, text=SECRET)
    with tape.replay("--redact-xpath", "text", expect=MISSED) as client:
        replayed(client.call("ListNotes", id=1, text=OTHER))
        miss = client.call("ListNotes", id=2, text=OTHER)
    assert not leaks(miss.fault + tape.log)


def test_errors_do_not_show_secrets(tape, origin):
    origin.stop()
    with tape.record(*DEBUG) as client:
        replies = [client.get(f"/?password={SECRET}"),
                   client.exchange(head(f"GET http://user:{SECRET}@{origin.authority}/ HTTP/1.1"))]
    assert [reply.status for reply in replies] == [502, 400]
    assert not leaks(repr(replies) + tape.log)


def test_a_body_in_a_coding_that_cannot_be_searched_is_not_recorded_in_silence(tape, origin):
    origin.will(response(200, b"\x0b\x02\x80text\x03", {"Content-Encoding": "br"}))
    with tape.record() as client:
        client.get("/", {"Accept-Encoding": "br, zstd, gzip"})
    assert "br" not in origin.requests[0].header("Accept-Encoding")
    assert re.search(r"\bbr\b", tape.log)


def test_a_request_body_that_cannot_be_searched_gets_a_warning(tape):
    with tape.record() as client:
        client.request("PUT", "/", {"Content-Encoding": "br"}, b"\x0b\x02\x80text\x03")
    assert re.search(r"\bbr\b.*not redacted", tape.log)
