import ipaddress
import ssl
from datetime import datetime, timedelta, timezone

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

PEM = serialization.Encoding.PEM
IN_THE_CLEAR = serialization.NoEncryption()


class Certificate:
    """Self-signed for one address and one name.

    Clients trust `file`, and an Origin serves with `context`. The file `both` also has the key.
    """

    def __init__(self, file, address="127.0.0.1", days_left=1, host="localhost"):
        self.key = ec.generate_private_key(ec.SECP256R1())
        name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, file.stem)])
        end = datetime.now(timezone.utc).replace(tzinfo=None) + timedelta(days=days_left)
        hosts = [x509.IPAddress(ipaddress.ip_address(address)), x509.DNSName(host)]
        self.x509 = (
            x509.CertificateBuilder(name, name, self.key.public_key(), x509.random_serial_number(),
                                    end - timedelta(days=2), end)
            .add_extension(x509.BasicConstraints(ca=True, path_length=None), critical=True)
            .add_extension(x509.SubjectAlternativeName(hosts), critical=False)
            .sign(self.key, hashes.SHA256()))
        self.file, self.both = file, file.with_suffix(".both")
        file.write_bytes(self.x509.public_bytes(PEM))
        self.both.write_bytes(file.read_bytes() + self.key_bytes())
        self.context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.context.load_cert_chain(self.both)

    def key_bytes(self, encoding=PEM, encryption=IN_THE_CLEAR):
        return self.key.private_bytes(encoding, serialization.PrivateFormat.PKCS8, encryption)
