"""Whether two books have the same marts."""

import pytest

from vintagelab.warehouse.quoting import identifier

# Breaches say when they were seen. marts.limit_readings has their numbers.
_MARTS = """
    select name from meta.relations
    where name like 'marts.%' and kind in ('table', 'view')
        and name <> 'marts.breaches'"""


def assert_same_marts(book, expected, but=()):
    """In the marts and columns that `expected` has, `but` for those named."""
    for mart in sorted(set(expected.column(_MARTS)) - set(but)):
        columns = expected.column(f"select column_name from (describe {mart})")
        columns = [column for column in columns if column not in but]
        query = f"select {', '.join(map(identifier, columns))} from {mart} order by all"
        for row, other in zip(book.rows(query), expected.rows(query), strict=True):
            assert row == other or row == tuple(map(_nearly, other)), mart


def _nearly(value):
    """Sums of floats depend on their order."""
    return pytest.approx(value, rel=1e-9) if isinstance(value, float) else value
