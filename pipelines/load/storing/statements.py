"""The SQL of loading: the files of `sql/loading`, and the views that they read."""

from collections.abc import Iterable

from vintagelab.pipelines.load.kinds import KINDS, SQL_TYPES
from vintagelab.pipelines.load.storing.bundles import Bundle
from vintagelab.pipelines.readers.rows import CELL
from vintagelab.pipelines.readers.shapes.filings import FILED
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import identifier, literal
from vintagelab.warehouse.sql_files import our_sql


def loading_sql(name: str) -> str:
    return our_sql("loading", name)


def define_staged(warehouse: Warehouse, files: Iterable[str]) -> None:
    """Make `staged` of each bundle's SELECT. All are `accepted`, duplicates aside."""
    union = " union all ".join(files)
    warehouse.execute(f"create or replace temp view staged as {union}")
    warehouse.execute("create or replace temp view accepted as select * from staged")


def good_rows(bundle: Bundle, *more_columns: str) -> str:
    """A bundle's good rows, under the names that `sql/loading` reads."""
    kind = KINDS[bundle.files[0].file.source.kind]
    given = bundle.files[0].reading.fields
    fields = {
        field.name: identifier(field.name)
        if field.name in given or not field.is_extra
        else f"cast(null as {SQL_TYPES[field.type]})"
        for field in kind.fields
    }
    columns = [f"{sql} as {identifier(name)}" for name, sql in fields.items()]
    attributes = attribute_map(bundle)
    contents = ", ".join(f"'{name}': {sql}" for name, sql in fields.items())
    key = ", ".join(f"'{name}': {identifier(name)}" for name in kind.key)
    workings = bundle.files[0].reading.workings
    # Two filings of a row are no duplicates, where core.loaded_filings ranks them.
    filing = [FILED] if FILED in workings and kind.ranks_filings else []
    key_hash = f"hash({', '.join(map(identifier, [*kind.key, *filing]))})"
    if kind.may_repeat:
        key_hash = f"if({identifier(kind.key[-1])} is null, null, {key_hash})"
    lender = "coalesce(lender, '')" if "lender" in fields else "''"
    is_valued = "principal is not null" if "principal" in fields else "null::boolean"
    has_bad_rows = any(one.reading.bad_rows for one in bundle.files)
    return f"""
        select
            {bundle.load_id} as load_id,
            {bundle.arrival} as arrival,
            _line as line,
            {CELL if CELL in workings else 0} as cell,
            {lender} as stated_lender,
            {{{key}}} as row_key,
            {key_hash} as key_hash,
            {kind.dated_by or "null::date"} as dated_on,
            {is_valued} as is_valued,
            {", ".join([*columns, *more_columns])},
            {attributes} as attributes,
            {{{contents}, 'attributes': {attributes}}} as contents
        from {bundle.table}
        {"where _problem is null" if has_bad_rows else ""}"""


def attribute_values(bundle: Bundle) -> dict[str, str]:
    """The SQL for each of the bundle's attributes, by name."""
    names = sorted(bundle.files[0].reading.attributes)
    return {name: f"attributes.{identifier(name)}" for name in names}


def attribute_map(bundle: Bundle) -> str:
    values = attribute_values(bundle).items()
    pairs = ", ".join(f"{literal(name)}: {value}" for name, value in values)
    return (f"map {{{pairs}}}" if pairs else "map()") + "::map(varchar, varchar)"
