"""Compare a warehouse's rows with those worked out slowly."""

import math

from support.slow import marts as slow_marts

# Each mart's key, to which its twin adds the segment.
MARTS = {
    "vintage_matrix": ("vintage", "as_of", "risk_class"),
    "risk_profile": ("vintage", "as_of"),
    "lexis": ("vintage", "period"),
    "mean_curve": ("measure", "age"),
}


def assert_same_rows(found, expected, key):
    """Money and counts agree exactly, and ratios to the last digits of a float."""
    found, expected = _keyed(found, key), _keyed(expected, key)
    assert expected, "there is nothing to compare"
    extra, missing = found.keys() - expected.keys(), expected.keys() - found.keys()
    assert not extra, f"{len(extra)} rows too many, such as {min(extra)}"
    assert not missing, f"{len(missing)} rows missing, such as {min(missing)}"
    for place in sorted(expected):
        unmatched = found[place].keys() ^ expected[place].keys()
        assert not unmatched, f"columns on one side only: {unmatched}"
        wrong = {
            column: (found[place][column], value)
            for column, value in expected[place].items()
            if not _is_same(found[place][column], value)
        }
        assert not wrong, f"{place}: (found, expected) {wrong}"


def assert_marts_agree(book, slow):
    for mart, key in MARTS.items():
        work_out = getattr(slow_marts, mart)
        assert_same_rows(book.records(f"from marts.{mart}"), work_out(slow), key)
        assert_same_rows(
            book.records(f"select * exclude segment_key from marts.{mart}_by_segment"),
            work_out(slow, by_segment=True),
            ("segment_by", "segment", *key),
        )


def assert_shares_sum_to_one(book):
    for mart, cell in [
        ("vintage_matrix", "vintage, as_of"),
        ("vintage_matrix_by_segment", "segment_by, segment, vintage, as_of"),
    ]:
        cells = book.records(f"""
            select
                sum(loans) - min(originated_loans) as loans_over,
                sum(amount) - min(originated_amount) as amount_over,
                sum(loan_share) as by_count,
                sum(amount_share) as by_value,
                sum(abs(amount_share)) as size
            from marts.{mart} group by {cell}""")
        assert cells, f"{mart} is empty"
        for sums in cells:
            assert sums["loans_over"] == 0 and not sums["amount_over"], sums
            assert _is_same(sums["by_count"], 1.0), sums
            # Rounding grows with the shares, which are large if `repaid` is negative.
            if sums["size"]:
                assert abs(sums["by_value"] - 1) < 1e-14 * sums["size"], sums


def _keyed(rows, key):
    rows = list(rows)
    keyed = {tuple(row[column] for column in key): row for row in rows}
    assert len(keyed) == len(rows), f"{key} repeats"
    return keyed


def _is_same(found, expected):
    if isinstance(expected, float) and found is not None:
        return math.isclose(found, expected, rel_tol=1e-12, abs_tol=1e-14)
    return found == expected
