"""A date of payoff, `repaid_on`, turned into the status that it implies."""

from dataclasses import replace

from vintagelab.pipelines.readers.rows import CELLS_IN_A_LINE, Rows, Value, is_present
from vintagelab.warehouse.quoting import identifier

_IS_OPEN = "coalesce({}, 'open') in ('open', 'default')"
_STILL_OWED = (
    "the loan is still owed after that day; if the column is the date of maturity or "
    'of the last payment, give repaid_on = { sql = "null" }'
)
NOT_A_PAYOFF = (
    "repaid_on closes no loan, as its values do not look like dates of payoff. "
    'If they are, give columns = { repaid_on = "repaid_on" }.'
)


def with_payoffs(rows: Rows, fields: dict[str, Value]) -> dict[str, Value]:
    """`fields`, with an open loan repaid from that month on. A lost one stays lost."""
    paid, status = fields["repaid_on"], fields["status"]
    closes = f"{_IS_OPEN.format(status.sql)} and {paid.sql} is not null"
    is_owed = f"{fields['principal'].sql} > 0"
    is_denied = f"{is_owed} and {status.sql} is not null"
    if as_of := fields.get("as_of"):
        closes += f" and {paid.sql} <= last_day({as_of.sql})"
        # A closing row may show the balance that was repaid. A later one may not.
        is_late = f"{fields['days_past_due'].sql} > 0"
        is_denied = (
            f"{paid.sql} <= {as_of.sql} and {is_denied} or last_day({paid.sql}) < "
            f"{as_of.sql} and coalesce({is_owed}, {is_late})"
        )
    else:
        closed = fields["closed_on"]
        is_repaid = f"({closes}) or {status.sql} = 'repaid'"
        day = f"coalesce(if({is_repaid}, {paid.sql}, null), {closed.sql})"
        fields = fields | {"closed_on": replace(closed, sql=rows.derive(day))}
    check = paid.check(f"{closes} and ({is_denied})", _STILL_OWED)
    repaid = rows.derive(f"if({closes}, 'repaid', {status.sql})")
    return fields | {
        "repaid_on": replace(paid, checks=(*paid.checks, check)),
        "status": replace(status, sql=repaid),
    }


def is_in_doubt(rows: Rows, raw: Value, fields: dict[str, Value]) -> bool:
    """Whether the column is not of dates, or would close a loan that runs on."""
    paid, status = fields["repaid_on"].sql, fields["status"].sql
    if not rows.any(f"{paid} is not null"):
        return rows.any(is_present(f"cast({raw.sql} as varchar)"))
    closes = f"{_IS_OPEN.format(status)} and {paid} is not null"
    is_live = f"{status} is not null"
    if as_of := fields.get("as_of"):
        closes += f" and {paid} <= last_day({as_of.sql})"
        is_live += f" or {fields['days_past_due'].sql} > 0"
    return rows.any(f"{closes} and coalesce({fields['principal'].sql} > 0, {is_live})")


def leaves_early(rows: Rows, fields: dict[str, Value]) -> bool:
    """Whether a tape knows of a payoff that is still to come."""
    paid, as_of = fields["repaid_on"], fields.get("as_of")
    if as_of is None or not rows.is_local:
        return False
    return rows.any(f"{paid.sql} > last_day({as_of.sql})")


def add_closing_rows(rows: Rows, table: str) -> int:
    """Close each loan whose rows stop before its payoff, if the file gets that far.

    It would otherwise vanish, and be taken for lost if it was last seen in default.
    """
    table = identifier(table)
    count = rows.database.value(f"""
        insert into {table}
        with latest as (
            from {table} where _problem is null
            qualify row_number() over (
                partition by lender, loan_id order by as_of desc
            ) = 1
        ),
        dates as (select distinct lender, as_of from {table} where _problem is null)
        select latest.* replace (
            dates.as_of as as_of, 'repaid' as status, 0 as days_past_due,
            0 * principal as principal, 0 * arrears as arrears,
            {CELLS_IN_A_LINE - 1} as _cell
        )
        from latest asof join dates
            on coalesce(latest.lender, '') = coalesce(dates.lender, '')
            and dates.as_of >= date_trunc('month', latest.repaid_on)
        where {_IS_OPEN.format("status")} and repaid_on > last_day(latest.as_of)""")
    if count:
        rows.notes.append(f"Added closing rows, by their dates of payoff: {count:,}.")
    return int(count)
