"""What `annotate` proposes, and `--unannotated infer` assumes, is enough to work offline."""

import pytest
import zeep

from harness.proxy import soapdish
from harness.sketch import SHOP, field, saved, sequence, shop_wsdl, takes
from harness.soap import SOAP11
from harness.wire import response

DONE = sequence(field("return", "xs:boolean"))
TEXT = sequence(field("return"))

WSDL = shop_wsdl({
    "getBook": (takes("isbn"), takes("isbn", "title")),
    "addBook": (takes("isbn", "title"), DONE),
    "updateBook": (takes("isbn", "title"), DONE),
    "deleteBook": (takes("isbn"), DONE),
    "getContact": (takes("id"), takes("id", "email")),
    "getContactEmail": (takes("id"), TEXT),
    "updateContactEmail": (takes("id", "email"), DONE),
    "getCellNumber": (takes("name"), TEXT),
    "setCellNumber": (takes("name", "number"), DONE),
    "getManagerName": (takes("name"), TEXT),
    "setManagerName": (takes("name", "boss"), DONE),
})


class Shop:
    """A zeep service that goes through the proxy."""

    def __init__(self, origin, proxy):
        self.origin, self.proxy = origin, proxy
        transport = zeep.Transport()
        transport.session.trust_env = False
        transport.session.proxies = {"http": proxy.url}
        origin.will(response(200, WSDL, {"Content-Type": "text/xml"}))
        client = zeep.Client(origin.url + "?wsdl", transport=transport)
        self.service = client.create_service(f"{{{SHOP}}}ShopSoap", origin.url)

    def store(self, operation, key, reply):
        """Has the server answer one read with the fields in `reply`."""
        fields = "".join(f"<{name}>{value}</{name}>" for name, value in reply.items())
        self.origin.will(response(
            200, f'<s:Envelope xmlns:s="{SOAP11}"><s:Body><{operation}Response xmlns="{SHOP}">'
                 f"{fields}</{operation}Response></s:Body></s:Envelope>",
            {"Content-Type": "text/xml"}))
        self.service[operation](key)


@pytest.fixture(params=["annotate", "infer"])
def shop(request, origin, new_proxy, tmp_path):
    proxy = new_proxy()
    if request.param == "annotate":
        soapdish("annotate", saved(tmp_path / "shop.wsdl", WSDL), "-o",
                 proxy.annotations / "shop.wsdl")
        proxy.start()
    else:
        proxy.start("--unannotated", "infer")
    return Shop(origin, proxy)


def test_records_with_a_natural_key(shop):
    for isbn in "123":
        shop.store("getBook", isbn, {"isbn": isbn, "title": "old"})
    shop.origin.stop()
    shop.service.updateBook("1", "changed")
    shop.service.deleteBook("2")
    shop.service.addBook("4", "new")
    assert [shop.service.getBook(isbn).title for isbn in "134"] == ["changed", "old", "new"]
    with pytest.raises(zeep.exceptions.Fault, match="no such record"):
        shop.service.getBook("2")


def test_a_getter_and_a_setter(shop):
    for name in ["A", "B"]:
        shop.store("getCellNumber", name, {"return": "100"})
    shop.origin.stop()
    shop.service.setCellNumber("A", "200")
    shop.service.setCellNumber("C", "300")
    assert list(map(shop.service.getCellNumber, ["A", "B", "C"])) == ["200", "100", "300"]


def test_a_key_is_not_taken_for_the_result(shop):
    shop.store("getManagerName", "A", {"return": "B"})
    shop.origin.stop()
    shop.service.setManagerName("A", "C")
    assert shop.service.getManagerName("A") == "C"


def test_a_write_to_one_field(shop):
    for key in "12":
        shop.store("getContact", key, {"id": key, "email": "old"})
        shop.store("getContactEmail", key, {"return": "old"})
    shop.origin.stop()
    shop.service.updateContactEmail("1", "new")
    assert [shop.service.getContact(key).email for key in "12"] == ["new", "old"]
    assert [shop.service.getContactEmail(key) for key in "12"] == ["new", "old"]
