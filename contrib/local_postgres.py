"""A throw-away PostgreSQL server on loopback, for the demo, the tests and the benchmarks."""

import os
import pwd
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import psycopg2

TIME_LIMIT = 50


def find_programs() -> Path | None:
    """Debian keeps the server's programs off PATH, in a directory for each version."""
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"),
                   key=lambda path: float(path.parts[-3]))
    initdb = str(found[-1]) if found else shutil.which("initdb")
    return Path(initdb).resolve().parent if initdb else None


class LocalPostgres:
    """It runs until close(). Unless it is `durable`, no commit waits for the disk."""

    def __init__(self, durable: bool = False) -> None:
        programs = find_programs()
        if not programs:
            raise FileNotFoundError("PostgreSQL's initdb was not found")
        self.programs, self.durable = programs, durable
        self.password = secrets.token_hex(16)
        self.directory = Path(tempfile.mkdtemp(prefix="soapdish-postgres-"))
        self.process: subprocess.Popen[bytes] | None = None
        # Bound but not listening: it keeps the port while the server is down.
        self.holder = socket.socket()
        self.holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.holder.bind(("127.0.0.1", 0))
        self.port = self.holder.getsockname()[1]
        try:
            self._initialise()
            self.start()
        except BaseException:
            self.close()
            raise

    def _spawn(self, program: str, *arguments: str) -> "subprocess.Popen[bytes]":
        identity: dict[str, Any] = {}
        if os.geteuid() == 0:  # which PostgreSQL refuses
            nobody = pwd.getpwnam("nobody")
            identity = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            os.chown(self.directory, nobody.pw_uid, nobody.pw_gid)
        with (self.directory / "log").open("ab") as log:
            return subprocess.Popen([self.programs / program, "-D", "data", *arguments],
                                    cwd=self.directory, stdin=subprocess.DEVNULL, stdout=log,
                                    stderr=log, **identity)

    def _failure(self) -> OSError:
        return OSError("PostgreSQL did not start:\n" + (self.directory / "log").read_text())

    def _initialise(self) -> None:
        (self.directory / "password").write_text(self.password)
        (self.directory / "password").chmod(0o644)  # the directory is private
        initdb = self._spawn("initdb", "--username=shop", "--pwfile=password", "--auth=md5",
                             "--encoding=UTF8", "--locale=C", "--no-sync")
        if initdb.wait() != 0:
            raise self._failure()

    def start(self) -> None:
        self.process = self._spawn("postgres", "-h", "127.0.0.1", "-p", str(self.port), "-k", "",
                                   *([] if self.durable else ["-F"]))
        deadline = time.monotonic() + TIME_LIMIT
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                self.connect().close()
                return
            except psycopg2.OperationalError:
                time.sleep(0.02)
        raise self._failure()

    def stop(self) -> None:
        if self.process:
            self.process.send_signal(signal.SIGINT)  # does not wait for clients
            self.process.wait(TIME_LIMIT)
            self.process = None

    def close(self) -> None:
        self.stop()
        self.holder.close()
        shutil.rmtree(self.directory)

    def address(self, database: str = "postgres") -> str:
        return f"postgresql://shop:{self.password}@127.0.0.1:{self.port}/{database}"

    def connect(self, database: str = "postgres") -> Any:
        """Each statement commits, unless it follows a BEGIN."""
        connection = psycopg2.connect(self.address(database))
        connection.autocommit = True
        return connection
