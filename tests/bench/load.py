"""Load from wrk, and what it measures."""

import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass

from servers import LOAD_CORE, Server

from harness.soap import WSA, envelope
from harness.wire import head

# @KEY@ goes round the keys; @NEW@ never repeats. Requests without it are made beforehand, so that
# wrk is not what is measured.
SCRIPT = """
local template, keys, serial, made = [==[%s]==], %d, %d, {}
template = template:gsub("\\n", "\\r\\n")
local function make(key) return (template:gsub("@KEY@", string.format("%%05d", key))) end
local count = %d
function request()
  count = count + 1
  local key = count %% keys
  if not made[key] then
    local text = make(key)
    local at = text:find("@NEW@", 1, true)
    made[key] = at and {text:sub(1, at - 1), text:sub(at + 12)} or text
  end
  local parts = made[key]
  if type(parts) == "string" then return parts end
  return parts[1] .. string.format("%%012d", serial + count) .. parts[2]
end
"""
NEW = "@NEW@......."  # as long as the number that replaces it
KEY = "@KEY@"


def get(origin: Server, path: str) -> str:
    authority = f"127.0.0.1:{origin.port}"
    return str(head(f"GET http://{authority}{path} HTTP/1.1", {"Host": authority}).decode())


def call(origin: Server, operation: str, key: str, message_id: str = "") -> str:
    """About 580 bytes of envelope."""
    authority, path = f"127.0.0.1:{origin.port}", "/addressed" if message_id else "/notes"
    header = message_id and f'<a:MessageID xmlns:a="{WSA}">urn:uuid:{message_id}</a:MessageID>'
    body = envelope(operation, header=header, id=key, text="x" * (380 - len(header)))
    return str(head(f"POST http://{authority}{path} HTTP/1.1", {
        "Host": authority, "Content-Type": "text/xml; charset=utf-8",
        "SOAPAction": f'"{operation}"', "Content-Length": len(body)}).decode() + body)


@dataclass
class Result:
    rate: float  # requests a second
    cpu: float  # the server's microseconds for each
    latency: float  # the median, in microseconds


class Load:
    serial = 0

    def __init__(self, request: str, keys: int = 200) -> None:
        self.request, self.keys, self.sent = request, keys, 0

    def run(self, server: Server, seconds: int, connections: int = 32) -> Result:
        Load.serial += 10 ** 8
        before = server.cpu_seconds()
        with tempfile.NamedTemporaryFile("w", suffix=".lua") as script:
            script.write(SCRIPT % (self.request.replace("\r", ""), self.keys, Load.serial,
                                   self.sent))
            script.flush()
            report = subprocess.check_output(
                ["taskset", "-c", str(LOAD_CORE), "wrk", "-t1", f"-c{connections}", f"-d{seconds}",
                 "--latency", "-s", script.name, f"http://127.0.0.1:{server.port}"], text=True)
        found = re.search(r"50% +([\d.]+)(\w+).* (\d+) requests in.*Requests/sec: +([\d.]+)",
                          report, re.S)
        if not found or "Non-2xx" in report or "Socket errors" in report:
            sys.exit(f"{server.name} failed under load:\n{report}")
        self.sent += int(found[3])
        return Result(float(found[4]), 1e6 * (server.cpu_seconds() - before) / int(found[3]),
                      float(found[1]) * {"us": 1, "ms": 1e3, "s": 1e6}[found[2]])
