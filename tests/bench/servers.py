"""The servers that the benchmarks run, each on loopback and pinned to a core."""

import contextlib
import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness.proxy import SOAPDISH  # noqa: E402
from harness.soap import WSA, envelope, notes_wsdl  # noqa: E402
from harness.waiting import wait_until  # noqa: E402

SERVER_CORE, LOAD_CORE = sorted(os.sched_getaffinity(0))[:2]
PAGE = "x" * 2048


@dataclass
class Server:
    name: str
    port: int
    pid: int
    directory: Path

    def family(self) -> list[Path]:
        """Its processes, in /proc."""
        found, unseen = [], [str(self.pid)]
        while unseen:
            found.append(Path("/proc", unseen.pop()))
            for children in found[-1].glob("task/*/children"):
                unseen += children.read_text().split()
        return found

    def command(self, *words: str) -> Any:
        """For soapdish."""
        return json.loads(subprocess.check_output(
            [SOAPDISH, *words, "--json", "--state", self.directory / "state"]))

    def cpu_seconds(self) -> float:
        ticks = sum(int(field) for process in self.family()
                    for field in (process / "stat").read_text().rpartition(")")[2].split()[11:13])
        return ticks / os.sysconf("SC_CLK_TCK")

    def mebibytes(self, field: str = "VmRSS") -> float:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.partition(f"{field}:")[2].split()[0]) / 1024


def free_port() -> int:
    with socket.socket() as sock:
        sock.bind(("127.0.0.1", 0))
        return int(sock.getsockname()[1])


def is_listening(port: int) -> bool:
    with socket.socket() as sock:
        return sock.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def running(name: str, command: str, files: dict[str, str], core: int = SERVER_CORE,
            ) -> Iterator[Server]:
    """@DIR@ and @PORT@ are filled in, in the command and in the files."""
    with tempfile.TemporaryDirectory() as temporary:
        directory, port = Path(temporary), free_port()
        directory.chmod(0o777)  # started by root, the peers run as other users

        def fill(text: str) -> str:
            return text.replace("@DIR@", temporary).replace("@PORT@", str(port))
        for file, text in files.items():
            (directory / file).write_text(fill(text))
        program, *arguments = map(fill, command.split())
        path = shutil.which(program, path=os.environ["PATH"] + ":/usr/sbin") or program
        with open(directory / "log", "w") as log, subprocess.Popen(
                ["taskset", "-c", str(core), path, *arguments], stdout=log, stderr=log) as process:
            try:
                wait_until(lambda: process.poll() is not None or is_listening(port), name)
                if process.poll() is not None:
                    sys.exit(f"{name} did not start:\n{(directory / 'log').read_text()}")
                yield Server(name, port, process.pid, directory)
            finally:
                process.terminate()


def nginx_with(name: str, http: str, core: int) -> contextlib.AbstractContextManager[Server]:
    paths = "".join(f"{kind}_temp_path @DIR@/{kind};"
                    for kind in ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"])
    config = f"""daemon off; pid @DIR@/pid; worker_processes 1; worker_rlimit_nofile 8192;
        events {{ worker_connections 4096; }}
        http {{ access_log off; keepalive_requests 1000000000; {paths} {http} }}"""
    return running(name, "nginx -e stderr -c @DIR@/conf", {"conf": config}, core)


def origin() -> contextlib.AbstractContextManager[Server]:
    """Gives 2 KiB to anything, at once. It shares a core with the load."""
    relation = f'<a:RelatesTo xmlns:a="{WSA}">urn:uuid:0</a:RelatesTo>'
    rows = "".join(f"<row><id>{n}</id><text>{'x' * 40}</text></row>" for n in range(25))
    plain, addressed = (envelope("GetNoteResponse", header=header, result=rows)
                        for header in ["", relation])
    return nginx_with("origin", f"""server {{
        listen 127.0.0.1:@PORT@; default_type text/xml; root @DIR@;
        location /notes {{ return 200 '{plain}'; }}
        location /addressed {{ return 200 '{addressed}'; }}
        location /large {{ default_type application/octet-stream; sendfile on; }}
        location /page {{ default_type text/plain; expires 1h; return 200 '{PAGE}'; }}
        location /small {{ default_type text/plain; expires 1h; return 200 '{PAGE[:200]}'; }}
        location /uncached {{ default_type text/plain; add_header Cache-Control no-store;
                              return 200 '{PAGE}'; }} }}""", LOAD_CORE)


def nginx(behind: Server) -> contextlib.AbstractContextManager[Server]:
    return nginx_with("nginx", f"""
        proxy_cache_path @DIR@/cache keys_zone=all:100m max_size=1g levels=1:2 use_temp_path=off;
        upstream origin {{ server 127.0.0.1:{behind.port}; keepalive 64;
                           keepalive_requests 1000000000; }}
        server {{ listen 127.0.0.1:@PORT@; location / {{
            proxy_pass http://origin; proxy_http_version 1.1; proxy_set_header Connection "";
            proxy_cache all; proxy_cache_methods GET POST; proxy_cache_valid 200 1h;
            proxy_cache_key $request_uri|$request_body; }} }}""", SERVER_CORE)


def varnish(behind: Server) -> contextlib.AbstractContextManager[Server]:
    return running("Varnish", "varnishd -F -n @DIR@/work -T none -a 127.0.0.1:@PORT@ "
                              f"-b 127.0.0.1:{behind.port} -s malloc,256m", {})


def squid() -> contextlib.AbstractContextManager[Server]:
    config = ["http_port 127.0.0.1:@PORT@", "http_access allow localhost", "access_log none",
              "cache_log /dev/null", "pid_filename none", "shutdown_lifetime 0 seconds",
              "pinger_enable off", "visible_hostname localhost", "dns_nameservers 127.0.0.1",
              "udp_incoming_address 127.0.0.1", "udp_outgoing_address 127.0.0.1", ""]
    return running("Squid", "squid -N -f @DIR@/conf", {"conf": "\n".join(config)})


def soapdish(options: str = "--log-level warn", name: str = "soapdish",
             ) -> contextlib.AbstractContextManager[Server]:
    wsdl = notes_wsdl({"GetNote": 'sd:type="query" sd:identifier="n:id" sd:lifetime="3600"'})
    return running(name, f"{SOAPDISH} serve --listen 127.0.0.1:@PORT@ --state @DIR@/state "
                         f"--annotations @DIR@ --threads 1 {options}", {"notes.wsdl": wsdl})
