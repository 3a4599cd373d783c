"""The one reader: a file as it was saved, to a table of typed canonical rows."""

import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import duckdb

from vintagelab.pipelines.errors import ConfigError, DataError
from vintagelab.pipelines.load.kinds import KINDS, SQL_TYPES, Field, Kind
from vintagelab.pipelines.readers.columns.mapping import (
    Mapping,
    date_keys,
    expected_keys,
)
from vintagelab.pipelines.readers.columns.needs import needs_of
from vintagelab.pipelines.readers.columns.presets import preset_options
from vintagelab.pipelines.readers.columns.publisher import prepare
from vintagelab.pipelines.readers.files import bounds
from vintagelab.pipelines.readers.files.parquet import scan_parquet
from vintagelab.pipelines.readers.files.staging import staged
from vintagelab.pipelines.readers.options import ReadOptions
from vintagelab.pipelines.readers.output import create
from vintagelab.pipelines.readers.rows import CELL, Check, Rows, Value
from vintagelab.pipelines.readers.shapes import filings, payoffs, side_by_side
from vintagelab.pipelines.readers.shapes.triangles import in_policy_units
from vintagelab.pipelines.readers.shapes.wide import as_age, stacked_fields
from vintagelab.pipelines.readers.values.blanks import without_nulls
from vintagelab.pipelines.readers.values.conversion import (
    as_flag,
    as_found,
    as_text,
    choose,
    convert,
)
from vintagelab.warehouse.database import Database, in_memory
from vintagelab.warehouse.quoting import identifier, literal

_DAMAGE = (duckdb.Error, duckdb.IOException, duckdb.InvalidInputException)
_ROUNDED = r"\d[.,]\d+E\+\d+|\dE\+[1-9]\d"  # How a sheet shows a long number.


@dataclass(frozen=True)
class Reading:
    """What a file held. `fields` are the canonical fields that it provides."""

    rows: int
    skipped_lines: int
    fields: tuple[str, ...]
    attributes: tuple[str, ...]
    notes: tuple[str, ...]
    bad_rows: int = 0
    is_in_place: bool = False
    """Whether each query on its rows reads the file again."""
    workings: tuple[str, ...] = ()
    """Those of the columns `_cell` and `_filed` that its table has."""


def read_file(
    database: Database,
    path: Path,
    *,
    label: str,
    kind: Kind,
    options: ReadOptions,
    into: str,
    months_per_period: int = 1,
    stager: Callable[..., AbstractContextManager[Rows]] = staged,
) -> Reading:
    """Create the temporary table `into`, with every row of the file, good or bad.

    Its columns are `_line`, the kind's fields, `attributes` and `_problem`, which is
    NULL on a good row. A kind with no fields has the file's own columns between
    `_line` and `_problem`. Where a line may give several rows, `_cell` tells them
    apart. With `latest_by`, `_filed` orders them. Call this outside a transaction.

    Where the reading `is_in_place`, `into` is a view of the file and not a table.
    """
    preset = preset_options(options.preset) if options.preset else ReadOptions()
    skip_lines = [start for start in options.skip_lines + preset.skip_lines if start]
    options = options.model_copy(update={"skip_lines": skip_lines})
    expected = expected_keys(kind, preset, options)
    dated = date_keys(kind, preset, options)
    with _naming(label):
        if options.unit and not kind.has_ages:
            raise ConfigError('unit is only for kind = "triangle".')
        if options.side_by_side and kind.key != KINDS["snapshots"].key:
            raise ConfigError('side_by_side is only for kind = "snapshots".')
        if options.latest_by and not kind.key:
            raise ConfigError('latest_by is not for kind = "table", which has no key.')
        with stager(
            database,
            path,
            options,
            expected,
            dated=dated,
            may_taper=kind.has_ages,
            needs=needs_of(kind, preset, options),
        ) as rows:
            if not (kind.may_have_no_rows or rows.any("true")):
                raise DataError("it has a header but no rows.")
            prepare(rows)
            if options.side_by_side:
                side_by_side.stack_months(rows)
                side_by_side.refuse_one_state_for_all_months(rows)
            mapping = Mapping(rows, kind, preset, path.name)
            if kind.fields:
                return _read_fields(rows, kind, mapping, into, months_per_period)
            return _read_table(rows, mapping, into)


def refuse_if_damaged(path: Path, label: str) -> None:
    """Read all of a Parquet file. `read_file` reads only what its checks need."""
    with _naming(label), in_memory() as database:
        whole = f"select max(hash(columns(*))) from {scan_parquet(path)}"
        database.execute(whole).fetchall()


@contextmanager
def _naming(label: str) -> Iterator[None]:
    """Put the file's name to whatever goes wrong with it."""
    try:
        yield
    except (ConfigError, DataError) as error:
        raise type(error)(f"{label}: {error}") from error
    except OSError as error:
        raise DataError(f"{label}: it cannot be read ({error.strerror}).") from error
    except duckdb.Error as error:
        if type(error) not in _DAMAGE:
            raise
        reason = str(error).splitlines()[0]
        raise DataError(f"{label}: it is cut off or corrupt ({reason}).") from error


def _read_fields(
    rows: Rows, kind: Kind, mapping: Mapping, into: str, months_per_period: int
) -> Reading:
    latest_by = rows.options.latest_by
    filing = mapping.column(latest_by, "latest_by") if latest_by else None
    stacked = stacked_fields(rows, kind, mapping)
    provided = stacked or mapping.fields()
    others = mapping.attributes() if kind.has_attributes else {}
    others |= _extras_as_attributes(rows, kind, provided)
    fields = _typed_fields(rows, kind, provided, months_per_period)
    if paid := provided.get("repaid_on"):
        if not mapping.is_mapped("repaid_on") and payoffs.is_in_doubt(
            rows, paid, fields
        ):
            del provided["repaid_on"]
            fields["repaid_on"] = _empty(rows, "repaid_on", "date")
            others |= {"repaid_on": paid} if rows.options.attributes is None else {}
            rows.notes.append(payoffs.NOT_A_PAYOFF)
        else:
            fields = payoffs.with_payoffs(rows, fields)
    attributes = rows.each(others, _as_attribute)
    workings = {filings.FILED: filings.filing_order(rows, filing)} if filing else {}
    checks = [
        check
        for value in (*fields.values(), *attributes.values(), *workings.values())
        for check in value.checks
    ]
    checks += _rule_checks(kind, fields)
    packed = ", ".join(f"{literal(name)}: {v.sql}" for name, v in attributes.items())
    columns = {name: value.sql for name, value in fields.items()}
    columns["attributes"] = f"{{{packed}}}" if packed else "cast(null as varchar)"
    columns |= {name: value.sql for name, value in workings.items()}
    leaves_early = "repaid_on" in provided and payoffs.leaves_early(rows, fields)
    if stacked or rows.headings:
        columns[CELL] = CELL
    elif kind.wide or leaves_early:
        columns[CELL], rows.is_in_place = "0", rows.is_in_place and not leaves_early
    count, bad = create(rows, into, columns, checks, _kept(rows, kind))
    if kind.wide and not stacked:
        [(with_blanks,)] = rows.fetch("count(*)")
        rows.skipped_lines += with_blanks - count
    if filing and filings.drop_refiled(rows, into, kind):
        count, bad = rows.count(into)
    if leaves_early:
        count += payoffs.add_closing_rows(rows, into)
    return replace(
        _reading(rows, count, bad),
        fields=tuple(name for name in fields if name in provided),
        attributes=(*attributes,),
        workings=tuple(name for name in (CELL, filings.FILED) if name in columns),
    )


def _typed_fields(
    rows: Rows, kind: Kind, provided: dict[str, Value], months_per_period: int
) -> dict[str, Value]:
    """Every field of the kind, in the type and the unit that is stored."""
    if kind.has_ages and "age" in provided:
        provided = provided | {"age": as_age(rows, provided["age"])}
    fields = {}
    for field in kind.fields:
        if field.name in provided:
            waived = "false"
            if waiver := provided.get(field.waived_by or ""):
                waived = f"{convert(rows, waiver, 'money').sql} is not null"
            fields[field.name] = _as_field(rows, provided[field.name], field, waived)
        elif not field.is_extra:
            fields[field.name] = _empty(rows, field.name, SQL_TYPES[field.type])
    if kind.has_ages:
        return in_policy_units(rows, provided, fields, months_per_period)
    return fields


def _empty(rows: Rows, name: str, sql_type: str) -> Value:
    return Value(rows.derive(f"cast(null as {sql_type})"), "", name, "null")


def _rule_checks(kind: Kind, fields: dict[str, Value]) -> Iterator[Check]:
    for rule in kind.rules:
        broken = re.sub(
            r"'[^']*'|\w+",
            lambda word: fields[word[0]].sql if word[0] in fields else word[0],
            rule.broken,
        )
        yield fields[rule.field].check(broken, rule.cause)


def _kept(rows: Rows, kind: Kind) -> str:
    """A blank is no observation, so it neither restates nor contradicts one."""
    if kind.wide:
        return f"{identifier(kind.wide.cell)} is not null or _problem is not null"
    return f"({side_by_side.BEFORE_GRANTING}) is not true" if rows.headings else "true"


def _extras_as_attributes(
    rows: Rows, kind: Kind, provided: dict[str, Value]
) -> dict[str, Value]:
    """Those that are attributes too. One with no value of its type leaves `provided`.

    An empty column of interest must not pass for a yield of 0.
    """
    attributes = {}
    for field in kind.fields:
        if not field.is_extra or (raw := provided.get(field.name)) is None:
            continue
        is_attribute = field.is_attribute and not rows.options.preset
        if not rows.any(f"{_as_field(rows, raw, field).sql} is not null"):
            del provided[field.name]
            if rows.any(f"{_as_attribute(rows, raw).sql} is not null"):
                is_attribute, what = True, "yes or no" if field.is_flag else "amounts"
                rows.notes.append(f"Only an attribute, with no {what}: {field.name}.")
        if is_attribute:
            attributes[field.name] = raw
            if field.name in provided and field.type == "money":
                attributes[field.name] = _as_plain_amount(rows, raw)
    return attributes


def _as_plain_amount(rows: Rows, raw: Value) -> Value:
    """As written, unless SQL would misread that, as it would 5,000 or 5.000,00."""
    text, amount = as_text(rows, raw), convert(rows, raw, "money").sql
    is_plain = f"{amount} is null or try_cast({text.sql} as decimal(18, 4)) = {amount}"
    plain = rf"regexp_replace(cast({amount} as varchar), '\.?0+$', '')"
    return replace(text, sql=rows.derive(f"if({is_plain}, {text.sql}, {plain})"))


def _read_table(rows: Rows, mapping: Mapping, into: str) -> Reading:
    values, stored = mapping.table(), set(rows.columns)
    if not rows.is_typed:
        untyped = {name: value for name, value in values.items() if value in stored}
        values |= rows.each(untyped, as_found)
        texts = {name: v for name, v in values.items() if v.type == "VARCHAR"}
        values |= {name: without_nulls(text) for name, text in texts.items()}
    checks = [check for value in values.values() for check in value.checks]
    columns = {name: value.sql for name, value in values.items()}
    return _reading(rows, *create(rows, into, columns, checks))


def _reading(rows: Rows, count: int, bad: int) -> Reading:
    notes = (*rows.notes,)
    return Reading(count, rows.skipped_lines, (), (), notes, bad, rows.is_in_place)


def _as_attribute(rows: Rows, value: Value) -> Value:
    return without_nulls(as_text(rows, value))


def _as_field(rows: Rows, raw: Value, field: Field, waived: str = "false") -> Value:
    value = as_flag(rows, raw) if field.is_flag and not raw.is_number else raw
    value = convert(rows, value, field.type, field.name)
    if field.choices:
        value = choose(rows, value, field.choices)
    elif field.type == "text":
        value = without_nulls(value)
    checks = _field_checks(raw, value, field, waived)
    return replace(value, checks=(*value.checks, *checks))


def _field_checks(
    raw: Value, value: Value, field: Field, waived: str
) -> Iterator[Check]:
    sql, name = value.sql, field.name
    unless = f" and not ({waived})" * (waived != "false")
    if field.required and not field.may_be_empty:
        cause = f"it is empty, and every row needs {name}"
        yield value.check(f"{sql} is null{unless}", cause)
    if field.minimum is not None:
        too_low = f"{sql} < {field.minimum}{'' if field.required else unless}"
        yield value.check(too_low, field.too_low)
    if field.maximum is not None:
        cause = f"{name} cannot be above {field.maximum:g}; check its units"
        yield value.check(f"{sql} > {field.maximum}", cause)
    if field.type == "date":
        first, last = bounds.EARLIEST_DATE, bounds.latest_date()
        first = first.replace(year=field.earliest_year or first.year)
        if field.years_ahead:
            last = last.replace(year=date.today().year + field.years_ahead)
        yield value.check(
            f"{sql} not between date '{first}' and date '{last}'",
            f"it is not between {first.year} and {last.year}; correct the year, or "
            "leave it empty if it stands for no date",
        )
    if field.type == "text" and field.required and not value.is_plain:
        is_rounded = f"contains({sql}, 'E+') and {sql} similar to '{_ROUNDED}'"
        if raw.is_float:
            is_rounded = f"abs({raw.sql}) >= {2**24 if raw.type == 'FLOAT' else 2**53}"
        cause = "it was saved as a number and has lost its last digits; save it as text"
        yield value.check(f"{sql} is not null and {is_rounded}", cause)
