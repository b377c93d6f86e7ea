"""The CA, the certificates that it issues, and those that soapdish shows to origins."""

import ipaddress
import ssl
import stat
import subprocess
from datetime import datetime, timedelta
from types import SimpleNamespace

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.serialization import pkcs12

from harness.client import Client, SecureClient
from harness.namespaces import in_namespaces, run
from harness.proxy import soapdish
from harness.tls import Certificate

INTERCEPTS = pytest.mark.serve("--intercept", ".")
DER = serialization.Encoding.DER
LONG_NAME = "a" * 60 + "." + "b" * 60 + ".invalid"


def host(name):
    """No request is sent to it, so the proxy never looks it up."""
    return SimpleNamespace(name=name, authority=f"[{name}]:443" if ":" in name else f"{name}:443")


def certificate_for(proxy, name, ca=None):
    with SecureClient(proxy, host(name), ca).connect() as connection:
        return x509.load_der_x509_certificate(connection.socket.getpeercert(binary_form=True))


def extension(certificate, kind):
    return certificate.extensions.get_extension_for_class(kind).value


@INTERCEPTS
@pytest.mark.parametrize("name, expected", [
    ("service.invalid", x509.DNSName("service.invalid")), (LONG_NAME, x509.DNSName(LONG_NAME)),
    ("127.0.0.9", x509.IPAddress(ipaddress.ip_address("127.0.0.9"))),
    ("::1", x509.IPAddress(ipaddress.ip_address("::1")))])
def test_a_leaf_has_what_phones_require(proxy, name, expected):
    leaf = certificate_for(proxy, name)
    ca = x509.load_pem_x509_certificate((proxy.state / "ca.pem").read_bytes())
    assert list(extension(leaf, x509.SubjectAlternativeName)) == [expected]
    assert list(extension(leaf, x509.ExtendedKeyUsage)) == [x509.OID_SERVER_AUTH]
    assert not extension(leaf, x509.BasicConstraints).ca
    assert extension(leaf, x509.SubjectKeyIdentifier).digest
    assert (extension(leaf, x509.AuthorityKeyIdentifier).key_identifier
            == extension(ca, x509.SubjectKeyIdentifier).digest)
    assert leaf.signature_hash_algorithm.name == ca.signature_hash_algorithm.name == "sha256"
    assert leaf.not_valid_after - leaf.not_valid_before <= timedelta(days=397)
    assert timedelta(hours=1) < datetime.utcnow() - leaf.not_valid_before < timedelta(days=2)
    assert leaf.serial_number != certificate_for(proxy, "other.invalid").serial_number
    assert extension(ca, x509.KeyUsage).key_cert_sign


def test_the_ca_is_there_before_anything_is_intercepted(proxy):
    assert x509.load_pem_x509_certificate((proxy.state / "ca.pem").read_bytes())


@INTERCEPTS
def test_the_ca_is_private_and_lasts(proxy, tmp_path):
    installed, key = tmp_path / "installed.pem", proxy.state / "ca-key.pem"
    installed.write_bytes((proxy.state / "ca.pem").read_bytes())
    assert b"PRIVATE" not in installed.read_bytes()
    assert stat.S_IMODE(key.stat().st_mode) == 0o600
    proxy.restart()
    assert (proxy.state / "ca.pem").read_bytes() == installed.read_bytes()

    (proxy.state / "ca.pem").unlink()
    key.chmod(0o644)
    proxy.restart()
    assert certificate_for(proxy, "service.invalid", installed)
    assert stat.S_IMODE(key.stat().st_mode) == 0o600


@INTERCEPTS
@pytest.mark.parametrize("damage, cause", [
    (lambda state, other: (state / "ca-key.pem").unlink(), "ca-key.pem is missing"),
    (lambda state, other: (state / "ca-key.pem").write_text("x"), "no unencrypted key"),
    (lambda state, other: (state / "ca.pem").write_text(""), "no certificate"),
    (lambda state, other: (state / "ca-key.pem").write_bytes(other.key_bytes()), "not the key")])
def test_a_damaged_ca_is_reported_and_never_replaced(proxy, client, certificate, damage, cause):
    damage(proxy.state, certificate)
    before = {file: file.read_bytes() for file in proxy.state.glob("ca*.pem")}
    proxy.restart()
    proxy.wait_for_log(f"error .*{cause}")
    asker = Client(proxy, host("service.invalid"))
    with asker.connect() as connection:
        refusal = connection.read_body(asker.ask_for_tunnel(connection))
    assert refusal.status == 502 and cause in refusal.body.decode()
    assert client.get().status == 200
    assert {file: file.read_bytes() for file in proxy.state.glob("ca*.pem")} == before


# Trust in origins

def as_pkcs7(certificate, encoding):
    return subprocess.check_output(
        ["openssl", "crl2pkcs7", "-nocrl", "-certfile", certificate.file, "-outform", encoding])


TRUST_FORMS = {
    "Notepad": lambda ca: ca.file.read_text().replace("\n", "\r\n").encode("utf-16"),
    "DER": lambda ca: ca.x509.public_bytes(DER),
    "PKCS #7": lambda ca: as_pkcs7(ca, "PEM"),
    "binary PKCS #7": lambda ca: as_pkcs7(ca, "DER"),
}


@pytest.mark.parametrize("form", TRUST_FORMS)
def test_trust_is_read_once_in_any_form(new_proxy, secure_origin, certificate, tmp_path, form):
    proxy, file = new_proxy(), tmp_path / "trusted"
    file.write_bytes(TRUST_FORMS[form](certificate))
    proxy.start("--intercept", ".", "--upstream-ca", file)
    file.unlink()
    assert SecureClient(proxy, secure_origin).get().source == "origin"


@in_namespaces
def test_the_systems_directory_counts_unless_trust_is_given(new_proxy, secure_origin, certificate,
                                                            tmp_path):
    system, other = tmp_path / "certs", Certificate(tmp_path / "other.pem")
    system.mkdir()
    (system / "ca-certificates.crt").write_bytes(other.file.read_bytes())
    (system / "added.pem").write_bytes(certificate.file.read_bytes())
    run(f"openssl rehash {system}")
    run(f"mount --bind {system} /etc/ssl/certs")
    for options, source in [([], "origin"), (["--upstream-ca", other.file], "proxy")]:
        proxy = new_proxy()
        proxy.start("--intercept", ".", *options)
        assert SecureClient(proxy, secure_origin).get().source == source


def test_trust_that_cannot_be_read_stops_the_start(tmp_path):
    (tmp_path / "empty.pem").write_text("nothing")
    stderr = soapdish("serve", "--upstream-ca", tmp_path / "empty.pem", expect=1).stderr
    assert "empty.pem holds no certificate" in stderr


# Mutual TLS

LOCKED = serialization.BestAvailableEncryption(b"p=w")
FORMS = {
    "one file": lambda own: {"cert": own.both.read_bytes()},
    "key first": lambda own: {"cert": own.key_bytes() + own.file.read_bytes()},
    "Notepad": lambda own: {"cert": own.both.read_text().replace("\n", "\r\n").encode("utf-16")},
    "DER": lambda own: {"cert": own.x509.public_bytes(DER), "key": own.key_bytes(DER)},
    "locked key": lambda own: {"cert": own.file.read_bytes(), "password": "p=w",
                               "key": own.key_bytes(encryption=LOCKED)},
    "PKCS #12": lambda own: {"password": "p=w", "cert": pkcs12.serialize_key_and_certificates(
        b"own", own.key, own.x509, None, LOCKED)},
}


def options_for(host, parts, directory):
    options = []
    for part, value in parts.items():
        if isinstance(value, bytes):
            (directory / part).write_bytes(value)
            value = directory / part
        options += [f"--client-{part}", f"{host}={value}"]
    return options


@pytest.fixture
def own(tmp_path, certificate):
    """A client certificate, which origins with `certificate` then demand."""
    own = Certificate(tmp_path / "own.pem")
    certificate.context.verify_mode = ssl.CERT_REQUIRED
    certificate.context.load_verify_locations(own.file)
    return own


@pytest.mark.parametrize("form", FORMS)
def test_a_client_certificate_is_shown_live_and_at_playback(new_proxy, secure_origin, certificate,
                                                            own, tmp_path, form):
    proxy = new_proxy()
    proxy.start("--intercept", ".", "--upstream-ca", certificate.file,
                *options_for("127.0.0.1", FORMS[form](own), tmp_path))
    client = SecureClient(proxy, secure_origin)
    assert client.call("GetNote", id=1).source == "origin"
    proxy.run("offline")
    client.queue("SetNote", id=2)
    proxy.run("online")
    assert proxy.flush() == {}
    assert secure_origin.seen() == ["1", "2"]


@pytest.mark.parametrize("version", [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3])
def test_it_is_shown_to_its_host_alone(new_proxy, new_origin, certificate, own, version):
    certificate.context.maximum_version = version
    proxy = new_proxy()
    chosen, other = new_origin(tls=certificate.context), new_origin(tls=certificate.context)
    proxy.start("--intercept", ".", "--upstream-ca", certificate.file,
                "--client-cert", f"{chosen.authority}={own.both}")
    assert SecureClient(proxy, chosen).get().status == 200
    refusal = SecureClient(proxy, other).get()
    assert refusal.status == 502 and b"--client-cert" in refusal.body, refusal.body
    assert other.requests == []


@pytest.mark.parametrize("version, state", [(ssl.TLSVersion.TLSv1_2, "pending"),
                                            (ssl.TLSVersion.TLSv1_3, "in-doubt")])
def test_without_it_a_write_is_kept(new_proxy, secure_origin, certificate, own, version, state):
    certificate.context.maximum_version = version
    proxy = new_proxy()
    proxy.start("--intercept", ".", "--upstream-ca", certificate.file)
    proxy.run("offline")
    write = SecureClient(proxy, secure_origin).queue("SetNote", id=1)
    proxy.run("online")
    assert proxy.flush() == {write: state}
    assert secure_origin.requests == []


@pytest.mark.parametrize("parts, cause", [
    (lambda own, other: {"cert": own.file.read_bytes()}, "holds no key"),
    (lambda own, other: {"cert": b"text"}, "holds no certificate"),
    (lambda own, other: {"key": own.key_bytes()}, "no --client-cert"),
    (lambda own, other: {"cert": own.file.read_bytes(), "key": other.key_bytes()}, "not that of"),
    (lambda own, other: FORMS["locked key"](own) | {"password": "x"}, "--client-password"),
    (lambda own, other: FORMS["PKCS #12"](own) | {"password": "x"}, "--client-password")])
def test_one_that_cannot_be_used_stops_the_start(own, certificate, tmp_path, parts, cause):
    options = options_for("bank.invalid", parts(own, certificate), tmp_path)
    stderr = soapdish("serve", *options, expect=1).stderr
    assert "bank.invalid" in stderr and cause in stderr


@pytest.mark.parametrize("pattern", ["*.bank.invalid", r"^bank\.invalid$"])
def test_so_does_a_pattern_in_place_of_its_host(own, pattern):
    stderr = soapdish("serve", "--client-cert", f"{pattern}={own.both}", expect=1).stderr
    assert pattern in stderr and "exact name" in stderr
