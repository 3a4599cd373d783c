"""A connection to PostgreSQL that never waits for ever, or shows its password."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, TypeVar

import psycopg
from psycopg import errors

from vintagelab.warehouse.errors import WarehouseError
from vintagelab.warehouse.quoting import literal

Connection = psycopg.Connection[tuple[Any, ...]]
Result = TypeVar("Result")

# New queries queue behind a wait for a lock, so each wait is short. It is also under
# the second after which PostgreSQL would end a reader's query to break a deadlock.
_TRY_MILLISECONDS = 400
_PAUSE_SECONDS = 0.4


@dataclass(frozen=True)
class Server:
    url: str
    password: str | None = field(repr=False)
    wait_seconds: int

    def run(self, work: Callable[[Connection], Result]) -> Result:
        """Call `work` with a connection. A failure becomes a `WarehouseError`."""
        hint = "Check url and password_env, and that the server is up."
        try:
            with closing(self._connect()) as connection:
                hint = ""
                # With row security on, a delete could leave old rows behind unseen.
                connection.execute(f"""
                    set standard_conforming_strings = on; set row_security = off;
                    set datestyle = iso; set lock_timeout = '{self.wait_seconds}s';
                    set default_transaction_isolation = 'read committed'""")
                return work(connection)
        except psycopg.Error as error:
            # The server's context is left out, as it quotes rows.
            reason = error.diag.message_primary or str(error)
            if isinstance(error, errors.LockNotAvailable):
                hint = "Another writer is at work there. Try again when it is done."
        # Raised out here, so that no traceback leads back to the driver's own words.
        reason = reason.replace(self.password, "***") if self.password else reason
        reason = " ".join(reason.split())
        stop = "" if reason.endswith((".", "?")) else "."
        raise WarehouseError(f"PostgreSQL: {reason}{stop} {hint}".strip())

    def lock_out_readers(self, connection: Connection, tables: list[str]) -> None:
        """Take the tables in a gap between queries, until the transaction ends."""
        deadline = time.monotonic() + self.wait_seconds
        while not _try_lock(connection, tables):
            if time.monotonic() > deadline:
                raise WarehouseError(
                    "A table has to be altered or dropped, which PostgreSQL "
                    f"cannot do while it is in use{_users(connection, tables)}. End "
                    "that transaction, or raise wait_seconds, and refresh again."
                )
            time.sleep(_PAUSE_SECONDS)

    def _connect(self) -> Connection:
        return psycopg.connect(
            self.url,
            autocommit=True,
            prepare_threshold=None,
            password=self.password,
            client_encoding="utf8",
            fallback_application_name="vintagelab",
            connect_timeout=self.wait_seconds,
            # A server that vanishes in mid-run is given up after about a minute.
            keepalives_idle=30,
            keepalives_interval=10,
            keepalives_count=3,
            tcp_user_timeout=60_000,
        )


def _try_lock(connection: Connection, tables: list[str]) -> bool:
    try:
        with connection.transaction():
            connection.execute(f"set local statement_timeout = {_TRY_MILLISECONDS}")
            connection.execute(f"lock {', '.join(tables)} in access exclusive mode")
            connection.execute("set local statement_timeout to default")
    except (errors.QueryCanceled, errors.DeadlockDetected):
        return False
    return True


def _users(connection: Connection, tables: list[str]) -> str:
    users = connection.execute(f"""
        select format('%s by %s, process %s', relation::regclass, usename, pid)
        from pg_locks join pg_stat_activity using (pid)
        where granted and pid <> pg_backend_pid() and datname = current_database()
            and relation = any(array{literal(tables)}::regclass[])
        group by relation, usename, pid order by 1 limit 3""").fetchall()
    return f" ({'; '.join(user for (user,) in users)})" if users else ""
