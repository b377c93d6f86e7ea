import ipaddress
import ssl
from datetime import datetime, timedelta, timezone

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec


class Certificate:
    """Self-signed for one address. Clients trust `file`; an Origin serves with `context`."""

    def __init__(self, file, address="127.0.0.1"):
        key = ec.generate_private_key(ec.SECP256R1())
        name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, file.stem)])
        now = datetime.now(timezone.utc)
        addresses = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address(address))])
        certificate = (
            x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number(),
                                    (now - timedelta(days=1)).replace(tzinfo=None),
                                    (now + timedelta(days=1)).replace(tzinfo=None))
            .add_extension(x509.BasicConstraints(ca=True, path_length=None), critical=True)
            .add_extension(addresses, critical=False)
            .sign(key, hashes.SHA256()))
        pem = serialization.Encoding.PEM
        self.file = file
        file.write_bytes(certificate.public_bytes(pem))
        key_file = file.with_suffix(".key")
        key_file.write_bytes(key.private_bytes(pem, serialization.PrivateFormat.PKCS8,
                                               serialization.NoEncryption()))
        self.context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.context.load_cert_chain(file, key_file)
