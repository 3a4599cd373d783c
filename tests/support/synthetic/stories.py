"""Tapes short enough to work out by hand, with each loan in a segment of its own."""

from datetime import date

from support.slow.loans import Rules

MONTHLY = Rules()
COLUMNS = ("days_past_due", "principal", "status", "lost_principal", "sale_proceeds")


def month_end(month):
    """Month 1 is January 2024."""
    return MONTHLY.last_day(MONTHLY.period(date(2023, 12, 1)) + month)


def row(days=0, principal=100, status=None, lost=None, proceeds=None, **others):
    values = (days, principal, status, lost, proceeds)
    return dict(zip(COLUMNS, values, strict=True)) | others


def loan(story, *months, **fixed):
    """A loan of 100 from January: one `row` a month, or None where it is absent."""
    granted = {
        "story": story,
        "lender": "a",
        "loan_id": story,
        "originated_on": date(2024, 1, 10),
        "original_principal": 100,
        "arrears": None,
    }
    return [
        {**granted, "as_of": month_end(month), **fixed, **reported}
        for month, reported in enumerate(months, start=1)
        if reported
    ]


def path(book, story):
    """Each month's class by count, with the principal outstanding and lost."""
    return book.rows(f"""
        select risk_class, outstanding_amount, lost_amount
        from marts.vintage_matrix_by_segment
        join marts.risk_profile_by_segment using (segment_by, segment, vintage, as_of)
        where segment = '{story}' and loans > 0 order by as_of""")


def series(book, story, column):
    return book.column(f"""
        select {column} from marts.risk_profile_by_segment
        where segment = '{story}' order by as_of""")


def fired(book):
    """The count of each data check that found something."""
    return dict(
        book.rows("select check_name, cases from meta.data_checks where cases > 0")
    )
