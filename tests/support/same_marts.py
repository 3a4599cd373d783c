"""Whether two books have the same marts."""

import pytest

_MARTS = """
    select name from meta.relations
    where name like 'marts.%' and kind in ('table', 'view')"""


def assert_same_marts(book, expected):
    for mart in expected.column(_MARTS):
        query = f"from {mart} order by all"
        for row, other in zip(book.rows(query), expected.rows(query), strict=True):
            assert row == other or row == tuple(map(_nearly, other)), mart


def _nearly(value):
    """Sums of floats depend on their order."""
    return pytest.approx(value, rel=1e-9) if isinstance(value, float) else value
