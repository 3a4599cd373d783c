"""The kinds of source: the canonical columns of each, and what makes a row bad."""

from vintagelab.pipelines.load.kinds.aggregates import AGGREGATE_KINDS
from vintagelab.pipelines.load.kinds.fields import (
    SQL_TYPES,
    STATUSES,
    Field,
    FieldType,
    Kind,
    Rule,
    Wide,
)
from vintagelab.pipelines.load.kinds.households import HOUSEHOLD_KINDS
from vintagelab.pipelines.load.kinds.loans import LOAN_KINDS, RENUMBERING

__all__ = [
    "KINDS",
    "SQL_TYPES",
    "STATUSES",
    "Field",
    "FieldType",
    "Kind",
    "Rule",
    "Wide",
]

KINDS: dict[str, Kind] = {
    **LOAN_KINDS,
    "renumbering": RENUMBERING,
    **AGGREGATE_KINDS,
    **HOUSEHOLD_KINDS,
    # No canonical columns: every column is kept, typed by all of its values.
    "table": Kind(fields=()),
}
