"""The manual's commands work as written, and its links lead somewhere."""

import contextlib
import gzip
import json
import os
import re
import shutil
import sqlite3
import subprocess

import pytest

from harness.client import Client
from harness.daemon import Daemon
from harness.namespaces import in_namespaces, run
from harness.news import Site, rss
from harness.proxy import ROOT, SOAPDISH, environment
from harness.soap import envelope, notes_wsdl
from harness.tls import Certificate
from harness.waiting import TIME_LIMIT
from harness.wire import response

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
HELP_DESK = ROOT / "wsdl-annotations/styles/document-wrapped.wsdl"
KEEPS_RUNNING = re.compile(r"soapdish serve|soapdish-hub|soapdish-merchant \S+ \S+$")


def commands_of(page):
    """Less those that build, test or install, which have runs of their own."""
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.M | re.S)
    lines = [line for block in blocks for line in block.splitlines()]
    return [] if page.name == "install.md" else [
        line for line in lines if not line.startswith("contrib/dev")]


class Desk(contextlib.ExitStack):
    """A new user's home, with the files that the manual speaks of, and a proxy running."""

    def __init__(self, home):
        super().__init__()
        self.home, self.exports = home, ""
        self.env = environment(
            HOME=str(home), XDG_CONFIG_HOME="", XDG_STATE_HOME="", EDITOR="test -s",
            PATH=f"{home}:{SOAPDISH.parent}:{os.environ['PATH']}",
            SOAPDISH_URL="http://127.0.0.1:8470")
        self.lay_out_files()
        self.proxy = Daemon()
        self.callback(self.proxy.stop)

    def lay_out_files(self):
        shutil.copytree(ROOT / "contrib/catalog", self.home)
        (self.home / "wsdl-annotations").symlink_to(ROOT / "wsdl-annotations")
        page = {"request": {"method": "GET", "url": "http://cars.example/", "headers": []},
                "response": {"status": 200, "headers": [], "content": {"text": "page"}}}
        for name, text in {
                "vendor.wsdl": re.sub(r'\ssd:\w+="[^"]*"', "", HELP_DESK.read_text()),
                "request.xml": envelope("CreateTicket", namespace="urn:example:help-desk"),
                "Makefile": "test:\n\tcurl -fsS 'http://cars.example/?wsdl'\n",
                "session.har": json.dumps({"log": {"entries": [page]}}),
                "subscriptions.opml": '<opml><body><outline xmlUrl="http://news.example/feed.xml"/>'
                                      "</body></opml>",
                "xdg-open": '#!/bin/sh\nexec curl -fsS "$1"\n'}.items():
            (self.home / name).write_text(text)
        (self.home / "xdg-open").chmod(0o755)
        (self.home / "trace.txt.gz").write_bytes(gzip.compress(b"a\nb\na\n"))
        with contextlib.closing(sqlite3.connect(self.home / "acme.db")) as shop:
            shop.executescript((self.home / "acme.sql").read_text())

    def shell(self, line):
        return ["sh", "-ec", f'cd "$HOME"\n{self.exports}{line}']

    def start(self, line, daemon):
        daemon.stop()
        daemon.launch(self.shell(f"exec {line}"), self.env)
        daemon.wait_for_log("listening on|sent a snapshot")

    def type(self, line):
        if line.startswith("soapdish serve"):
            self.start(line, self.proxy)
        elif KEEPS_RUNNING.match(line):
            daemon = Daemon()
            self.callback(daemon.stop)
            self.start(line, daemon)
        else:
            done = subprocess.run(self.shell(line), env=self.env, capture_output=True, text=True,
                                  timeout=TIME_LIMIT)
            assert done.returncode == 0, f"{line}\n{done.stderr}"
            self.exports += f"{line}\n" if line.startswith("export") else ""

    def set_scene(self, page, cars):
        if page.name == "replay.md":
            self.type("soapdish record tape -- make test")
            self.start("soapdish replay tape", self.proxy)
        elif page.name == "queue.md":
            self.type("soapdish serve --annotations ../annotations")
            self.type("soapdish offline")
            self.proxy.wait_for_address()
            Client(self.proxy, cars).queue("SetNote", id=1)
        else:
            self.type("soapdish serve")


def overlay(path, text, scratch):
    (scratch / "overlay").mkdir(exist_ok=True)
    file = scratch / "overlay" / os.path.basename(path)
    file.write_text(text)
    run(f"mount --bind {file} {path}")


@pytest.mark.skipif(not SOAPDISH.with_name("soapdish-merchant").exists(),
                    reason="the catalog's programs were not built")
@in_namespaces
def test_every_command_in_the_manual(new_origin, tmp_path):
    certificate = Certificate(tmp_path / "api.pem", host="api.example.com")
    overlay("/etc/hosts", "127.0.0.1 localhost cars.example news.example api.example.com\n",
            tmp_path)
    overlay("/etc/ssl/certs/ca-certificates.crt", certificate.file.read_text(), tmp_path)
    web = new_origin(port=80, name="cars.example")
    new_origin(port=443, tls=certificate.context)
    site = Site(web)
    site.publish("/feed.xml", rss("a"))
    site.pages["/?wsdl"] = response(200, notes_wsdl(), {"Content-Type": "text/xml"})
    (tmp_path / "annotations").mkdir()
    (tmp_path / "annotations/notes.wsdl").write_text(notes_wsdl())

    pages = list(filter(commands_of, PAGES))
    assert len(pages) > 10
    for page in pages:
        with Desk(tmp_path / page.stem.upper()) as desk:
            desk.set_scene(page, web)
            for line in commands_of(page):
                desk.type(line)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    for page in PAGES:
        for link in re.findall(r"\]\(((?!https?:)[^)\s]+)\)", page.read_text()):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            assert target.exists() and (not anchor or anchor in anchors_of(target)), (page, link)
