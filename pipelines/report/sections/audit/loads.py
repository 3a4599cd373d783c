"""The files behind the numbers, and what became of every row."""

from vintagelab.models.drawing.formats import counted, whole
from vintagelab.pipelines.report.parts import Column, Section, Table
from vintagelab.warehouse import Warehouse

_LOADS = """
    from meta.loads
    where load_id in (select load_id from core.live_loads where is_latest)"""
_SOURCES = f"""
    select
        source, kind, count(*) as files, sum(rows_read) as rows_read,
        sum(rows_loaded) as rows_loaded, sum(rows_duplicate) as rows_duplicate,
        sum(rows_rejected) as rows_rejected
    {_LOADS} group by source, kind order by min(load_id)"""
_FILES = f"""
    select *, strftime(loaded_at, '%Y-%m-%d %H:%M') as loaded
    {_LOADS} order by load_id"""
_ACCOUNT = (
    Column("rows_read", "Rows read", whole),
    Column("rows_loaded", "Loaded", whole),
    Column("rows_duplicate", "Duplicate", whole),
    Column("rows_rejected", "Rejected", whole),
)


def section(warehouse: Warehouse) -> Section:
    sources = warehouse.rows(_SOURCES)
    source, files = Column("source", "Source"), Column("files", "Files", whole)
    by_source = Table(
        "Rows by source",
        [source, Column("kind", "Kind"), files, *_ACCOUNT],
        sources,
        "Each row read was loaded, left out as a duplicate, or rejected as bad. A "
        "file that has changed counts as last read.",
    )
    by_file = Table(
        "Rows by file",
        [source, Column("file", "File"), *_ACCOUNT, Column("loaded", "When (UTC)")],
        warehouse.rows(_FILES),
        folded=True,
    )
    cautions = [
        f"The numbers leave out {counted(row['rows_rejected'], 'bad row')} of the "
        f'{row["rows_read"]:,} in source "{row["source"]}".'
        for row in sources
        if row["rows_rejected"]
    ]
    return Section("Loads", [by_source, by_file], cautions=cautions)
