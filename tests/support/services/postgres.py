"""A PostgreSQL server of the tests' own, on loopback, in a temporary folder.

It runs as the user who runs the tests, or as `nobody` if that is root.
A test module imports the fixture `postgres` from here.
"""

import os
import pwd
import secrets
import shutil
import socket
import subprocess
from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest


@dataclass(frozen=True)
class Postgres:
    """`url` has no password. `password` has characters that a URL would escape."""

    url: str
    password: str = field(repr=False)
    control: Callable = field(repr=False)

    @contextmanager
    def down(self):
        self.control("stop", "--mode=fast")
        try:
            yield
        finally:
            self.control("start")

    def connect(self, **options):
        import psycopg

        return psycopg.connect(self.url, password=self.password, **options)

    def execute(self, sql):
        """Run statements, and return the rows of the first if it has any."""
        with self.connect() as connection:
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else None


@pytest.fixture(scope="session")
def postgres():
    pytest.importorskip("psycopg", reason="the postgres extra is not installed")
    programs = _programs()
    password = f"{secrets.token_hex(8)}@/%+ x"
    # PostgreSQL refuses to run as root, and nobody else may enter root's tmp_path.
    account = {}
    if os.geteuid() == 0:
        nobody = pwd.getpwnam("nobody")
        account = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
    with TemporaryDirectory(prefix="postgres-") as folder:
        Path(folder, "password").write_text(password)
        if account:
            for path in (folder, Path(folder, "password")):
                os.chown(path, account["user"], account["group"])

        def run(program, *arguments):
            command = [programs / program, "-D", "data", *arguments]
            subprocess.run(command, cwd=folder, check=True, timeout=120, **account)

        run(
            "initdb",
            *("--username=analyst", "--pwfile=password", "--auth=scram-sha-256"),
            *("--encoding=UTF8", "--no-locale", "--no-sync"),
        )
        port = _free_port()
        # No Unix socket, as only root and postgres may write in its usual folder.
        options = f"-h 127.0.0.1 -p {port} -k '' -F"
        control = partial(run, "pg_ctl", "--wait", "--log=log", "-o", options)
        control("start")
        try:
            url = f"postgres://analyst@127.0.0.1:{port}/postgres"
            yield Postgres(url, password, control)
        finally:
            control("stop", "--mode=immediate")


def _programs():
    """Debian keeps the server's programs off the PATH."""
    found = [shutil.which("initdb"), *Path("/usr/lib/postgresql").glob("*/bin/initdb")]
    for initdb in filter(None, found):
        return Path(initdb).resolve().parent
    pytest.skip("the PostgreSQL server (initdb, pg_ctl) is not installed")


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
