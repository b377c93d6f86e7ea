"""Files and traffic from real services, which are kept outside the repository."""

import base64
import json
import os
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from .proxy import ROOT
from .wire import HOP_BY_HOP, LAST_CHUNK, chunk, head, response

CORPUS = Path(os.environ.get("SOAPDISH_CORPUS", ROOT.parent / "shared/corpus"))
CAPTURES = sorted(CORPUS.glob("exchanges/*.jsonl"))

needs_corpus = pytest.mark.skipif(not CORPUS.is_dir(), reason=f"there is no corpus at {CORPUS}")
each_capture = pytest.mark.parametrize("capture", CAPTURES, ids=[path.stem for path in CAPTURES])


def local_target(url):
    parts = urlsplit(url)
    return parts.path + (parts.query and "?" + parts.query)


def end_to_end(headers):
    """Some captured lengths are wrong, so they are left out too."""
    return [(name, value.strip()) for name, value in headers.items()
            if name.lower() not in HOP_BY_HOP | {"content-length"}]


class Exchange:
    def __init__(self, line):
        record = json.loads(line)
        self.target, self.status = local_target(record["url"]), record["status"]
        self.request_headers = end_to_end(record["request_headers"])
        self.request_body = base64.b64decode(record["request_body_b64"])
        self.response_headers = end_to_end(record["response_headers"])
        self.response_body = base64.b64decode(record["response_body_b64"])
        self.chunked = "transfer-encoding" in map(str.lower, record["response_headers"])

    def response(self):
        if not self.chunked:
            return response(self.status, self.response_body, self.response_headers)
        headers = [*self.response_headers, ("Transfer-Encoding", "chunked")]
        return (head(f"HTTP/1.1 {self.status} Status", headers)
                + chunk(self.response_body) + LAST_CHUNK)

    def send(self, client):
        return client.request("POST", self.target, self.request_headers, self.request_body)


def exchanges(capture):
    found = [Exchange(line) for line in capture.read_text().splitlines()]
    assert found
    return found
