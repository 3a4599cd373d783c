"""Is a file's new version a correction, or more months? Its dates say most of it.

`core.restated_months` replaces the months that both versions hold. This is about the
rest of the earlier one.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal

Verdict = Literal["corrects", "doubtful", "plain"]
Days = Mapping[date, int]

# A feed comes at least once a quarter.
_LONGEST_STEP = 3


@dataclass(frozen=True)
class Evidence:
    """What takes a query to know, and so is asked only if it matters."""

    has_same_rows: Callable[[], bool]
    """Whether the versions differ in nothing but their dates."""
    was_given_twice: Callable[[], bool]
    """Whether another file gives most of the earlier version's loans for its date."""
    last_elsewhere: Callable[[], date | None]
    """The source's last month in its other loads."""


def verdict(old_days: Days, new_days: Days, evidence: Evidence) -> Verdict:
    """`plain` needs nothing more: no row is left over, or a feed has moved on."""
    old, new = _by_month(old_days), _by_month(new_days)
    if not old or not new:
        return "plain"
    left = _left_over(old, new)
    if not left:
        return "plain"
    step = max(new) - max(old)
    is_redated = old.total() == new.total() and evidence.has_same_rows()
    if step > 0:
        is_odd = step > _LONGEST_STEP
        if is_redated or not old.keys() & new.keys():
            is_odd = is_odd or evidence.was_given_twice()
        if is_redated and is_odd:
            return "corrects"
        return "doubtful" if is_redated or is_odd else "plain"
    if is_redated:
        return "corrects"
    if not old.keys() & new.keys():
        last = evidence.last_elsewhere()
        is_stray = last is not None and min(old) - _month(last) > _LONGEST_STEP
        return "corrects" if is_stray else "doubtful"
    largest = max(old.values())
    holds_its_month = any(old[month] == largest for month in new)
    were_strays = 2 * left < largest or old.total() == new.total()
    return "corrects" if holds_its_month and were_strays else "doubtful"


def _left_over(old: Counter[int], new: Counter[int]) -> int:
    """The earlier version's rows that `core.restated_months` would leave."""
    both = old.keys() & new.keys()
    is_correction = 2 * sum(old[month] for month in both) >= old.total()
    return sum(
        rows
        for month, rows in old.items()
        if month not in both and not (is_correction and month > min(both))
    )


def _by_month(days: Days) -> Counter[int]:
    months: Counter[int] = Counter()
    for day, rows in days.items():
        months[_month(day)] += rows
    return months


def _month(day: date) -> int:
    return day.year * 12 + day.month
