"""Run `sql/checks`: set bad rows aside, count the rest, and stop on an error.

A check's count is kept while the check and what it reads have not changed.
"""

from collections.abc import Sequence
from time import perf_counter
from typing import Any

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.load.stage import bad_row_error
from vintagelab.pipelines.run.guards import check_accepted, is_guard, judge
from vintagelab.warehouse import Warehouse, WarehouseError
from vintagelab.warehouse.build.fingerprints import Fingerprints, fingerprint
from vintagelab.warehouse.build.graph import Step
from vintagelab.warehouse.build.joins import joins_as_written
from vintagelab.warehouse.quoting import literal, relation

Count = dict[str, Any]


def run_checks(warehouse: Warehouse, config: Config, graph: Sequence[Step]) -> None:
    checks = [step for step in graph if step.severity]
    accepted = config.policy.accept
    check_accepted(accepted, [_name(step) for step in checks if is_guard(step)])
    counts = {row["check_name"]: row for row in warehouse.rows("from meta.data_checks")}
    prints = Fingerprints(warehouse)
    judges = [step for step in checks if step.severity == "bad_row"]
    judged = {
        row["input_hash"] for row in counts.values() if row["severity"] == "bad_row"
    }
    if judged != {prints.of(step.name) for step in judges}:
        counts |= _set_bad_rows_aside(warehouse, judges, prints)
        prints.forget("meta.loads", "meta.rejected_rows")
    _stop_at_bad_row(warehouse, config)
    for step in checks:
        input_hash = prints.of(step.name)
        if accepted and is_guard(step):
            input_hash = fingerprint(input_hash, accepted)
        if counts.get(_name(step), {}).get("input_hash") != input_hash:
            counts[_name(step)] = _count(warehouse, step, input_hash, accepted)
    warehouse.execute("delete from meta.data_checks")
    warehouse.insert("meta.data_checks", [counts[_name(step)] for step in checks])


def _set_bad_rows_aside(
    warehouse: Warehouse, checks: Sequence[Step], prints: Fingerprints
) -> dict[str, Count]:
    """Rows that are bad only beside other files are judged afresh when those change."""
    _recount(warehouse, "+")
    warehouse.execute("delete from meta.rejected_rows where check_name is not null")
    counts = {}
    for step in checks:
        counts[_name(step)] = count = _count(warehouse, step, prints.of(step.name))
        if count["cases"]:
            warehouse.execute(f"""
                insert into meta.rejected_rows by name
                select bad.*, source, file, {literal(_name(step))} as check_name
                from {relation(step.name)} as bad join meta.loads using (load_id)""")
    _recount(warehouse, "-")
    return counts


def _stop_at_bad_row(warehouse: Warehouse, config: Config) -> None:
    strict = {one.name: one for one in config.source if one.on_error == "stop"}
    first = warehouse.rows(f"""
        select *, count(*) over () as bad_rows from meta.rejected_rows
        where check_name is not null and list_contains({literal([*strict])}, source)
        order by load_id, line limit 1""")
    for row in first:
        raise bad_row_error(strict[row["source"]], row["file"], row, row["bad_rows"])


def _recount(warehouse: Warehouse, sign: str) -> None:
    """Give back to `rows_loaded`, or take from it, the rows that checks rejected."""
    warehouse.execute(f"""
        update meta.loads set
            rows_rejected = (
                select count(*) from meta.rejected_rows as rejected
                where rejected.load_id = loads.load_id
            ),
            rows_loaded = rows_loaded {sign} (
                select count(check_name) from meta.rejected_rows as rejected
                where rejected.load_id = loads.load_id
            )""")


def _count(
    warehouse: Warehouse, step: Step, input_hash: str, accepted: Sequence[str] = ()
) -> Count:
    start = perf_counter()
    try:
        with joins_as_written(warehouse, step.file.is_ours):
            if is_guard(step):
                findings = warehouse.rows(f"from {relation(step.name)}")
                found = judge(_name(step), step.description, findings, accepted)
            else:
                found = {"cases": _cases(warehouse, step)}
    except WarehouseError as error:
        raise WarehouseError(f"{step.label}: {error}") from error
    return {
        "check_name": _name(step),
        "severity": step.severity,
        "description": step.description or f"Defined in {step.label}.",
        "input_hash": input_hash,
        "seconds": round(perf_counter() - start, 4),
    } | found


def _cases(warehouse: Warehouse, step: Step) -> int:
    """A row is one case, unless the check has a `cases` column."""
    # Asking for a check's columns binds it, which is half of the cost of counting.
    may_have = "cases" in step.words or not step.file.is_ours
    each = "cases" if may_have and "cases" in warehouse.columns(step.name) else "1"
    cases = warehouse.value(f"select sum({each}) from {relation(step.name)}") or 0
    if cases and step.severity == "error":
        example = warehouse.rows(f"from {relation(step.name)} limit 1")[0]
        shown = ", ".join(f"{key} = {value}" for key, value in example.items())
        raise DataError(
            f"{step.label} found {cases:,} cases, such as {shown}. "
            f"{step.description} Nothing was changed."
        )
    return cases


def _name(step: Step) -> str:
    return step.name.removeprefix("checks.")
