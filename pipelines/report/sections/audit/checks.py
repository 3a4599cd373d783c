"""The data checks, with those that found cases first."""

from vintagelab.models.drawing.formats import counted, listed, whole
from vintagelab.pipelines.report.parts import Block, Column, Section, Table
from vintagelab.pipelines.report.queries import read
from vintagelab.warehouse import Warehouse

# Other sections have their own cautions for these.
_TOLD_ELSEWHERE = {
    "missing_periods",
    "no_balances",
    "old_vintages",
    "reconstructed_loans",
    "rejected_rows",
}


def section(warehouse: Warehouse) -> Section:
    checks = read(warehouse, "audit/checks")
    found = [check for check in checks if check["cases"]]
    clear = [check for check in checks if not check["cases"]]
    name, meaning = Column("check_name", "Check"), Column("description", "Meaning")
    blocks: list[Block] = [
        f"Of {counted(len(checks), 'check')}, {len(found) or 'none'} found cases."
    ]
    if found:
        severity, cases = Column("severity", "Level"), Column("cases", "Cases", whole)
        caption = 'In the warehouse, "from checks.<name>" lists a check\'s cases.'
        columns = [name, severity, cases, meaning]
        blocks.append(Table("Checks that found cases", columns, found, caption))
    if clear:
        blocks.append(
            Table("Checks that found none", [name, meaning], clear, folded=True)
        )
    warnings = [
        f"{check['check_name'].replace('_', ' ')} ({counted(check['cases'], 'case')})"
        for check in found
        if check["severity"] != "info" and check["check_name"] not in _TOLD_ELSEWHERE
    ]
    cautions = [f"The data checks warn of {listed(warnings, 6)}."] if warnings else []
    return Section("Data checks", blocks, cautions=cautions)
