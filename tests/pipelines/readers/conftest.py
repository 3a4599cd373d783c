import duckdb
import pytest

from vintagelab.pipelines.load.kinds import KINDS
from vintagelab.pipelines.readers.options import ReadOptions
from vintagelab.pipelines.readers.reader import read_file
from vintagelab.warehouse.database import Database


class Result:
    """A file's table, by column: `result["loan_id"]`."""

    def __init__(self, connection, reading):
        self.reading = reading
        relation = connection.sql("from incoming order by _line")
        self.types = dict(zip(relation.columns, map(str, relation.types), strict=True))
        self.rows = relation.fetchall()

    def __getitem__(self, name):
        place = list(self.types).index(name)
        return [row[place] for row in self.rows]

    @property
    def values(self):
        return [row[1:] for row in self.rows]

    @property
    def problems(self):
        return {row[0]: row[-1] for row in self.rows if row[-1]}


@pytest.fixture(scope="module")
def connection():
    with duckdb.connect() as connection:
        yield connection


@pytest.fixture
def read(connection, tmp_path):
    """Read a path, or a file made of the given text or bytes."""

    def read(
        content, kind="snapshots", name="tape.csv", months_per_period=1, **options
    ):
        path = content
        if isinstance(content, str | bytes):
            path = tmp_path / name
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        reading = read_file(
            Database(connection),
            path,
            label=name,
            kind=KINDS[kind],
            options=ReadOptions(**options),
            into="incoming",
            months_per_period=months_per_period,
        )
        return Result(connection, reading)

    return read


@pytest.fixture
def read_column(read):
    """Read a snapshot file in which only one field varies."""

    def read_column(field, values, **options):
        usual = {"loan_id": "A", "as_of": "2024-01-31", "days_past_due": "0"}
        lines = [",".join(usual | {field: ""})]
        lines += [",".join((usual | {field: f'"{v}"'}).values()) for v in values]
        return read("\n".join(lines) + "\n", **options)

    return read_column
