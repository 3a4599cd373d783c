"""The report's queries are plain files, and an argument lasts for one query."""

import pytest

from vintagelab import sql
from vintagelab.pipelines.report.queries import read
from vintagelab.pipelines.report.segments import Segment
from vintagelab.warehouse import Warehouse

FILES = sorted((sql.FOLDER / "report").rglob("*.sql"))
# The demo has no grade among its segments, and every loan has an original principal.
NOT_IN_DEMO = ("cut_offs", "unsized_vintages")


@pytest.fixture(scope="module")
def warehouse(demo):
    with Warehouse.open(demo.warehouse, read_only=True) as warehouse:
        yield warehouse


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_a_file_runs_as_it_stands(warehouse, file):
    text = file.read_text("utf-8")
    with Warehouse(warehouse.connection.cursor()) as shell:
        rows = shell.rows(text)
    assert text.startswith("-- ")
    assert bool(rows) == ("report_model" not in text and file.stem not in NOT_IN_DEMO)


def test_a_segment_does_not_outlast_its_query(warehouse):
    def loans(segment=None):
        return read(warehouse, "portfolio/dates", segment)[-1]["loans"]

    products = warehouse.column(
        "select distinct segment from marts.segments where segment_by = 'product'"
    )
    parts = [loans(Segment("product", product)) for product in products]
    assert len(parts) > 1
    assert loans() == sum(parts)
