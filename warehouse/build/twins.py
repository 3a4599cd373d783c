"""The further relations that a header asks for: a mart's twin, and a former name.

A mart that is `split: by segment` selects rows for the whole book, where `segment_by`
is NULL, and for each segment. They are built as `slices.<name>`, from which the mart
and its `_by_segment` twin each take their own.
"""

from collections.abc import Iterator
from dataclasses import replace

from vintagelab.warehouse.build.headers import Header, read_header
from vintagelab.warehouse.errors import WarehouseError
from vintagelab.warehouse.quoting import identifier, relation
from vintagelab.warehouse.sql_files import SqlFile

_SEGMENT = ("segment_by", "segment")
_WHOLE = """
select * exclude (segment_by, segment)
from {slices} as own
where own.segment_by is null
{order}"""
_TWIN = """
select
    *,
    -- The key of marts.dim_segment.
    left(md5(own.segment_by || chr(31) || own.segment), 12) as segment_key
from {slices} as own
where own.segment_by is not null
{order}"""
_TWIN_ADVICE = "Each attribute covers the whole book, so filter to one before summing."


def relations_of(file: SqlFile) -> Iterator[tuple[SqlFile, Header]]:
    """All that a file builds, each as if it had a file of its own."""
    header = read_header(file)
    if header.is_split:
        first, *marts = _split(file, header)
    else:
        first, marts = (file, header), []
    yield from (first, *marts)
    if header.formerly:
        name = first[0].name
        yield (
            replace(file, name=header.formerly, text=f"select * from {name}"),
            Header(f"The former name of {name}.", "view"),
        )


def _split(file: SqlFile, header: Header) -> Iterator[tuple[SqlFile, Header]]:
    schema, _, name = file.name.partition(".")
    if schema not in ("marts", "model_inputs") or header.grain is None:
        raise WarehouseError(
            f"{file.label}: only a mart can be split by segment. It must select "
            "segment_by and segment, and its header must name the other columns that "
            'identify a row, as in "Grain: vintage × as_of."'
        )
    slices, by_segment = f"slices.{name}", header.described_by(*_SEGMENT)

    def selecting(query: str, *order: str) -> str:
        columns = ", ".join(f"own.{identifier(column)}" for column in order)
        ordered = f"order by {columns}" if order else ""
        return query.format(slices=relation(slices), order=ordered)

    yield replace(file, name=slices), replace(header, description=by_segment)
    yield (
        replace(file, text=selecting(_WHOLE, *header.grain)),
        Header(header.description, "table"),
    )
    twin = selecting(_TWIN, *_SEGMENT, *header.grain)
    yield (
        replace(file, name=f"{file.name}_by_segment", text=twin),
        Header(f"{by_segment} {_TWIN_ADVICE}", "view"),
    )
