"""What a client may do next. Each action checks what it is answered."""

import contextlib
import json
import signal

from harness.browser import fetch, with_token
from harness.client import Client, SecureClient
from harness.hub import offer, query_path, rows_of
from harness.news import history, titles
from harness.soap import WSA
from world import page_for

API_PAGES = ["metrics", "api/status", "api/queue", "api/cache", "api/feeds", "api/traffic",
             "api/history", "api/operations", "api/cache/rules"]


def api(world, path, method="GET", body=b""):
    reply = fetch(world.proxy, path, method, with_token(world.proxy), body)
    assert reply.status == 200, reply
    return reply


def read_notes(world, random):
    """In a sequence that the proxy can learn, over one connection."""
    client, first = Client(world.proxy, world.notes), int(random.paretovariate(0.7)) % 100
    with client.connect() as connection:
        for number in range(first, first + 3):
            header = f'<MessageID xmlns="{WSA}">urn:{random.getrandbits(64):016x}</MessageID>'
            reply = client.call("GetNote", id=number, header=header, on=connection)
            # In an outage, there may be nothing stored to answer with.
            assert reply.is_proxy_fault or reply.find("id") == str(number), reply


def write_note(world, random):
    text = f"{random.getrandbits(64):x}"
    world.undelivered.add(text)
    reply = Client(world.proxy, world.notes).call("SetNote", id=random.randrange(100), text=text)
    if reply.status != 200:  # an outage began while it was on its way
        assert "outcome is unknown" in reply.fault, reply
        world.undelivered.discard(text)


def get_pages(client, random):
    with client.connect() as connection:
        for kind in random.choices(["page", "brief", "large"], [20, 5, 1], k=4):
            path = f"/{kind}/{int(random.paretovariate(0.4)) % 500}"
            assert client.get(path, on=connection).body == page_for(path), path


def browse(world, random):
    get_pages(Client(world.proxy, world.site), random)


def browse_securely(world, random):
    get_pages(SecureClient(world.proxy, world.secure_site), random)


def stampede(world, random):
    """Several ask at once for a page that is seldom cached, and one of them hangs up."""
    client, path = Client(world.proxy, world.site), f"/rare/{random.randrange(1000)}"
    with contextlib.ExitStack() as stack:
        connections = [stack.enter_context(client.connect()) for _ in range(5)]
        for connection in connections:
            connection.send(client.head("GET", path))
        connections.pop(random.randrange(5)).close()
        for connection in connections:
            assert connection.read_response().body == page_for(path), path


def read_feed(world, random):
    path = f"/feed/{random.randrange(5)}"
    assert len(titles(Client(world.proxy, world.site).get(path).body)) == 5
    reply = history(world.proxy, world.site.url + path)
    assert reply.status == 404 or len(titles(reply.body)) <= 20, reply  # 404 until it is stored


def shop(world, random):
    key = random.randrange(30)
    reply = Client(world.proxy, world.hub).get(
        query_path(f"from=offers&select=item&where=item={key}&where=price<50"))
    assert reply.source == "proxy" or rows_of(reply) in ([], [(str(key),)]), reply


def change_price(world, random):
    with world.merchant_lock:
        world.merchant.send(offer(str(random.randrange(30)), price=random.randrange(100)))


def watch(world, random):
    api(world, random.choice(API_PAGES))


def purge(world, random):
    api(world, "api/cache/purge", "POST",
        json.dumps({"pattern": f"/page/{random.randrange(10)}"}).encode())


def reload_annotations(world, _):
    world.proxy.process.send_signal(signal.SIGHUP)


def outage(world, random):
    with world.upheaval:
        world.notes.stop()
        for _ in range(10):
            write_note(world, random)
            read_notes(world, random)
        world.notes.start()
        api(world, "api/queue/flush", "POST")


def restart_hub(world, _):
    with world.upheaval, world.merchant_lock, contextlib.redirect_stdout(None):
        world.hub.stop()
        world.hub.start()
        world.merchant.start_over()


WEIGHTS = {read_notes: 300, write_note: 80, browse: 200, browse_securely: 40, stampede: 40,
           read_feed: 60, shop: 100, change_price: 30, watch: 40, purge: 3, reload_annotations: 5,
           outage: 3, restart_hub: 0.5}
