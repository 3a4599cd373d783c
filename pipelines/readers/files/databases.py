"""Another database, through ibis. Its password is never shown or stored."""

import os
import re
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import unquote, urlsplit

from vintagelab.pipelines.errors import ConfigError, DataError

Result = TypeVar("Result")

_PASSWORD = re.compile(
    r"(?i)://[^/]*:.*@|[?&; ]\w*(password|passwd|pwd|secret|token)\w*="
)
_FILE_DATABASES = ("duckdb", "sqlite")
_BATCH_ROWS = 100_000
_NOT_FINITE = ("infinity", "-infinity", "Infinity", "-Infinity", "NaN")


def checked_url(url: object) -> object:
    """For a config validator. No message repeats the URL."""
    if _PASSWORD.search(str(url)):
        raise ValueError(
            "it holds a password. Take that out, put it in an environment variable, "
            "and give the variable's name as password_env"
        )
    if not isinstance(url, str) or not re.match(r"\w+://", url):
        raise ValueError('write it like "postgres://user@host:5432/database"')
    return url


def read_database(
    url: str, password_env: str | None, folder: Path, read: Callable[[Any], Result]
) -> Result:
    """Call `read` with the ibis back end. A failure becomes a `DataError`."""
    if password_env and password_env not in os.environ:
        raise ConfigError(
            "the environment variable that password_env names is not set. Set it to "
            "the database's password."
        )
    password = os.environ[password_env] if password_env else ""
    try:
        backend = _connect(url, {"password": password} if password else {}, folder)
        try:
            return read(backend)
        finally:
            backend.disconnect()
    except (ConfigError, DataError):
        raise
    except Exception as error:
        reason = f"{type(error).__name__}: {error}"
    # Raised out here, so that no traceback leads back to the driver's own words.
    reason = reason.replace(password, "***") if password else reason
    raise DataError(
        f"the database could not be read ({' '.join(reason.split())}). Check url, "
        "table and password_env."
    )


def save_table(backend: Any, name: str, target: Path) -> list[str]:
    """Copy `table` or `schema.table` to a Parquet file. Returns notes on doing so."""
    import pyarrow.parquet

    *schema, short_name = name.split(".")
    table = backend.table(short_name, database=".".join(schema) or None)
    notes: list[str] = []
    if backend.name == "postgres":
        table, notes = _from_postgres(table)
    types = table.schema()
    table = table.cast({c: plain for c, t in types.items() if (plain := _plain(t))})
    with (
        closing(table.to_pyarrow_batches(chunk_size=_BATCH_ROWS)) as batches,
        pyarrow.parquet.ParquetWriter(target, batches.schema) as file,
    ):
        for batch in batches:
            file.write_batch(batch)
    return notes + [
        f"The days of {column!r} are those of UTC."
        for column, its_type in types.items()
        if its_type.is_timestamp() and its_type.timezone
    ]


def _from_postgres(table: Any) -> tuple[Any, list[str]]:
    """The table without the values that Arrow cannot take, and notes on them."""
    odd = {
        name: table[name].cast("string").isin(_NOT_FINITE)
        for name, its_type in table.schema().items()
        if its_type.is_decimal() or its_type.is_date() or its_type.is_timestamp()
    }
    if not odd:
        return table, []
    tallies = [table.count(where=is_odd).name(name) for name, is_odd in odd.items()]
    [counts] = table.aggregate(tallies).to_pyarrow().to_pylist()
    columns, notes = {}, []
    for name, count in counts.items():
        column = table[name]
        if count and column.type().is_decimal():
            # A float can hold NaN, so the reader can name its row, if it is used.
            columns[name] = column.cast("float64")
        elif count:
            columns[name] = odd[name].ifelse(None, column)
            notes.append(f"Infinite dates in {name!r}, read as empty: {count:,}.")
        elif str(column.type().copy(nullable=True)) == "decimal(19, 4)":
            # ibis calls `money` this too, but it comes as "$1.50" unless it is cast.
            columns[name] = column.cast("decimal(38, 4)").cast(column.type())
    return table.mutate(columns) if columns else table, notes


def _plain(column_type: Any) -> str | None:
    """The type to ask for, where the database's own does not carry to Arrow."""
    if column_type.is_decimal():
        return None if 0 < (column_type.precision or 0) <= 38 else "decimal(38, 12)"
    is_plain = column_type.is_primitive() or column_type.is_timestamp()
    return None if is_plain or column_type.is_string() else "string"


def _connect(url: str, secrets: dict[str, str], folder: Path) -> Any:
    import ibis

    scheme, _, place = url.partition("://")
    if scheme in _FILE_DATABASES:
        path = folder / Path(place).expanduser()
        if not path.is_file():  # Connecting would create it.
            raise DataError(f"there is no database at {path}.")
        if scheme == "duckdb":
            return ibis.duckdb.connect(path, read_only=True)
        return ibis.sqlite.connect(path)
    extra = scheme.replace("postgresql", "postgres")
    try:
        getattr(ibis, extra)
    except AttributeError:
        raise ConfigError(f'ibis has no back end called "{scheme}".') from None
    except ImportError:
        what = (
            '".[postgres]" in your clone of vintagelab'
            if extra == "postgres"
            else f'"ibis-framework[{extra}]"'
        )
        raise ConfigError(
            f"its driver is not installed. Run pip install {what}."
        ) from None
    return ibis.connect(url, **_decoded(url, extra), **secrets)


def _decoded(url: str, backend: str) -> dict[str, str]:
    """The parts with an escape, as in me%40bank, which ibis would pass on as it is."""
    parts = urlsplit(url)
    given = {"user": parts.username or ""}
    if backend == "postgres":
        database, _, schema = parts.path[1:].partition("/")
        given |= {"host": parts.hostname or "", "database": database, "schema": schema}
    return {name: unquote(text) for name, text in given.items() if "%" in text}
