"""Guards: checks that the book as a whole makes sense, which put their case in words.

A guard is a check with the columns `subject`, `evidence` and `is_certain`. A certain
finding stops the refresh and any other is a warning, unless `[policy] accept` names it.
"""

import json
from collections.abc import Collection, Sequence
from typing import Any

from vintagelab.pipelines.errors import ConfigError, DataError, suggest
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.build.graph import Step

Finding = dict[str, Any]

_COLUMNS = {"subject", "evidence", "is_certain"}
_MOST_SHOWN = 3
_IF_SO = "If it really is so"


def is_guard(step: Step) -> bool:
    return all(column in step.words for column in _COLUMNS)


def check_accepted(accepted: Sequence[str], guards: Collection[str]) -> None:
    for entry in accepted:
        if (name := entry.partition(":")[0]) not in guards:
            raise ConfigError(
                f'[policy] accept names "{name}", which is no guard. '
                f"{suggest(name, list(guards))}"
            )


def judge(
    name: str, advice: str, findings: Sequence[Finding], accepted: Sequence[str]
) -> dict[str, Any]:
    """The guard's entry in `meta.data_checks`, unless it stops the refresh."""
    doubts = [f for f in findings if not {name, _entry(name, f)} & {*accepted}]
    if certain := [finding for finding in doubts if finding["is_certain"]]:
        raise DataError(f"{_case(name, advice, certain)} Nothing was changed.")
    if doubts:
        return {"cases": len(doubts), "description": _case(name, advice, doubts)}
    if findings:
        told = f"Accepted under [policy]. {_evidence(findings)}"
        return {"cases": len(findings), "description": told, "severity": "info"}
    return {"cases": 0}


def guard_warnings(warehouse: Warehouse) -> list[str]:
    """What the guards found in the last build, and was not accepted."""
    return warehouse.column(f"""
        select description from meta.data_checks
        where severity = 'warning' and contains(description, '{_IF_SO}')
        order by check_name""")


def _case(name: str, advice: str, findings: Sequence[Finding]) -> str:
    entries = sorted({_entry(name, finding) for finding in findings})
    listed = json.dumps([name] if entries[12:] else entries, ensure_ascii=False)
    return (
        f"{_evidence(findings)} {advice} "
        f"{_IF_SO}, add accept = {listed} under [policy]."
    )


def _evidence(findings: Sequence[Finding]) -> str:
    told = sorted(str(finding["evidence"]).rstrip(".") for finding in findings)
    shown = [f"{text[:1].upper()}{text[1:]}." for text in told[:_MOST_SHOWN]]
    if others := len(told) - len(shown):
        shown.append(f"And so for {others:,} more.")
    return " ".join(shown)


def _entry(name: str, finding: Finding) -> str:
    """A guard that judges the whole book has no subject."""
    return name if finding["subject"] is None else f"{name}: {finding['subject']}"
