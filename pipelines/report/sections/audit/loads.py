"""The files behind the numbers, and what became of every row."""

from vintagelab.models.drawing.formats import counted, whole
from vintagelab.pipelines.report.parts import Column, Section, Table
from vintagelab.pipelines.report.queries import read
from vintagelab.warehouse import Warehouse

_ACCOUNT = (
    Column("rows_read", "Rows read", whole),
    Column("rows_loaded", "Loaded", whole),
    Column("rows_duplicate", "Duplicate", whole),
    Column("rows_rejected", "Rejected", whole),
)


def section(warehouse: Warehouse) -> Section:
    loads = read(warehouse, "audit/files")
    sources = []
    for name, kind in dict.fromkeys((load["source"], load["kind"]) for load in loads):
        own = [load for load in loads if (load["source"], load["kind"]) == (name, kind)]
        sums = {c.field: sum(load[c.field] for load in own) for c in _ACCOUNT}
        sources.append({"source": name, "kind": kind, "files": len(own), **sums})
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
        loads,
        folded=True,
    )
    cautions = [
        f"The numbers leave out {counted(row['rows_rejected'], 'bad row')} of the "
        f'{row["rows_read"]:,} in source "{row["source"]}".'
        for row in sources
        if row["rows_rejected"]
    ]
    return Section("Loads", [by_source, by_file], cautions=cautions)
