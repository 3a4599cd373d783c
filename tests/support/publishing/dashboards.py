"""Dashboards that query the DuckDB file and the PostgreSQL schema in a loop.

Each is this script in a process of its own. It prints every answer that differs from
the one before, so a mix of two runs cannot pass unseen, and it ends at any error.
"""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from functools import partial

# From three tables: the book, what loan A owes, and the run.
QUERY = """
    select
        (select min(outstanding_amount)::int from {marts}risk_profile),
        (
            select (max(amount) % 1000)::int from {marts}vintage_matrix
            where amount > 0
        ),
        (select run_id from {meta}published)"""


@contextmanager
def dashboards(book):
    """Yields what waits for the next new answer of each."""
    server = {"SERVER_URL": book.postgres.url, "PGPASSWORD": book.postgres.password}
    with ExitStack() as stack:
        readers = []
        for kind, place in (("duckdb", book.file), ("postgres", book.schema)):
            reader = subprocess.Popen(
                [sys.executable, "-P", __file__, kind, place],
                stdout=subprocess.PIPE,
                env=os.environ | server,
            )
            readers.append(stack.enter_context(reader))
            stack.callback(reader.kill)
        yield lambda: [tuple(json.loads(r.stdout.readline())) for r in readers]


def _from_duckdb(file):
    import duckdb

    time.sleep(0.1)
    with duckdb.connect(file, read_only=True, config={"threads": 1}) as connection:
        return connection.execute(QUERY.format(marts="marts.", meta="meta.")).fetchone()


def _from_postgres(connection, schema):
    """It never commits, so it holds its locks throughout."""
    time.sleep(0.01)
    query = QUERY.format(marts=f"{schema}.marts_", meta=f"{schema}.meta_")
    return connection.execute(query).fetchone()


if __name__ == "__main__":
    kind, place = sys.argv[1:]
    if kind == "duckdb":
        read = _from_duckdb
    else:
        import psycopg

        read = partial(_from_postgres, psycopg.connect(os.environ["SERVER_URL"]))
    last = None
    while True:
        if (answer := read(place)) != last:
            print(json.dumps(answer), flush=True)
        last = answer
