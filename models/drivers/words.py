"""A fit in plain sentences, which claim no more than its ranges allow."""

from collections.abc import Iterator, Sequence
from datetime import date
from math import copysign, log

from vintagelab.models.drawing.chart import Row
from vintagelab.models.drawing.formats import Calendar, fixed, listed, percent, points
from vintagelab.models.drawing.glossary import measure_name
from vintagelab.models.drivers.changes import FACTOR_OF, caused, causes
from vintagelab.models.drivers.tables import TRENDS, DriverFrames

NO_FINDING = "No run of periods or vintages stands clear of chance."
MEANING = (
    "The economy is whatever struck all live loans at once, a moratorium or a change "
    "in collections included. Underwriting is whatever stays with a vintage for life."
)
ASSUMPTION = (
    "No data can tell standards that slipped steadily from an economy that worsened "
    "steadily. The fit takes most periods and vintages to be like the one before."
)
_NAMES = {"economy": "the economy", "underwriting": "underwriting"}
# Below about so many defaults a month, the fit misses most planted recessions.
_THIN = 8


def calendar_of(fit: DriverFrames) -> Calendar:
    return Calendar(fit.info["months_per_period"][0])


def subject(fit: DriverFrames, measure: str) -> str:
    mean = "" if fit.info["is_weighted"][0] else "vintages' unweighted mean "
    return mean + measure_name(measure)


def told(fit: DriverFrames, change: Row) -> str:
    """The change, its cause, and how sure that is."""
    start, end = percent(change["start_ratio"]), percent(change["end_ratio"])
    moved = f"{'rose' if change['change'] > 0 else 'fell'} from {start} to {end}"
    moved = moved if start != end else f"stayed at {end}"
    parts = [
        f"{_NAMES[part]} {signed(change[part])} (90% range "
        f"{signed(change[f'{part}_lower'])} to {signed(change[f'{part}_upper'])})"
        for part in FACTOR_OF
    ]
    parts += [f"ageing {signed(change['ageing'])}"]
    rest = f"unexplained {signed(change['unexplained'])}"
    if _is_most(change, "write_offs"):
        rest += f" (the timing of write-offs and cures {signed(change['write_offs'])})"
    return (
        f"From {calendar_of(fit).span(change['start_as_of'], change['as_of'])}, the "
        f"{subject(fit, change['measure'])} {moved}. "
        f"{_verdict(fit, change)} In percentage points: {', '.join(parts)} and {rest}."
    )


def findings(fit: DriverFrames) -> Iterator[str]:
    for run in fit.findings.sort("rank").iter_rows(named=True):
        span = calendar_of(fit).span(run["first_date"], run["last_date"])
        is_worse = run["multiple"] > 1
        odds = (
            f"{fixed(run['multiple'])} times the usual odds (90% range "
            f"{fixed(run['lower'])} to {fixed(run['upper'])})"
        )
        if run["factor"] == "period":
            times = "Hard" if is_worse else "Good"
            yield f"{times} times, {span}: all live loans defaulted at {odds}."
        else:
            kind = "Weak" if is_worse else "Strong"
            yield f"{kind} vintages, {span}: their loans default at {odds}.{_mix(run)}"


def cautions(fit: DriverFrames, change: Row, joins: Sequence[date]) -> Iterator[str]:
    """What the data leaves in doubt, beyond the ranges."""
    calendar = calendar_of(fit)
    each = fit.info["defaults"][0] / fit.effects.filter(factor="period").height
    if each < _THIN * (calendar.months or 1):
        yield (
            f"With about {fixed(each, 1)} defaults a {calendar.unit}, a large effect "
            "can go unseen. Its part is then too near 0, and its range too narrow."
        )
    if joins:
        yield (
            f"In {listed([*map(calendar.label, joins)])}, many older loans enter the "
            "data. The step in defaults then is left unexplained, as it may be their "
            "own risk. Read the results by lender."
        )
    if fit.info["basis"][0] != "loans" and fit.findings.height:
        yield (
            "A triangle cannot tell these causes from a change in write-offs, a sale "
            "of bad loans or a change in loans' terms. If there was one, rely on a "
            "tape, or on a triangle for each term."
        )
    for part in causes(fit, change):
        low, high = sorted(change[f"{part}_{suffix}"] for suffix in TRENDS)
        if min(low / change[part], high / change[part]) < 0:
            yield (
                f"The part of {_NAMES[part]} rests on taking most periods and vintages "
                "to be like the one before. With no trend in the economy, or none in "
                f"underwriting, it runs from {signed(low)} to {signed(high)} "
                "percentage points."
            )


def signed(change: float) -> str:
    """In percentage points. What is far below a hundredth of one reads as none."""
    text = points(round(change, 5)).removesuffix(" percentage points")
    return f"+{text}" if change > 0 and text.strip("0.") else text


def _verdict(fit: DriverFrames, change: Row) -> str:
    named, said = causes(fit, change), []
    if _is_most(change, "ageing"):
        said.append("That is mostly the book's ageing.")
    elif _is_most(change, "write_offs"):
        said.append("That is mostly defaults leaving sooner or later than usual.")
    # A cause that could not be large beside the change leaves no doubt worth stating.
    size = max(abs(change["change"]), caused(change))
    doubted = [
        _NAMES[part]
        for part in FACTOR_OF
        if part not in named
        and max(abs(change[f"{part}_lower"]), abs(change[f"{part}_upper"])) > size / 3
    ]
    said += [_pushes(change, named)] if named else []
    if doubted:
        said.append(
            f"The data cannot tell whether {' or '.join(doubted)} played a part."
        )
    return " ".join(said) or "Neither the economy nor underwriting did much of that."


def _is_most(change: Row, part: str) -> bool:
    """Whether it is over half of the change, and more than the two causes moved."""
    size = (change[part] or 0) * copysign(1, change["change"])
    return bool(size > max(abs(change["change"]) / 2, caused(change)))


def _pushes(change: Row, named: Sequence[str]) -> str:
    main = named[0]
    (other,) = FACTOR_OF.keys() - {main}
    way, other_way = ("up" if change[part] > 0 else "down" for part in (main, other))
    pushed = f"{_NAMES[main].capitalize()} pushed it {way}"
    if other not in named:
        return f"{pushed}."
    if way != other_way:
        return f"{pushed}, while {_NAMES[other]} pushed it {other_way}."
    if abs(change[main]) > 2 * abs(change[other]):
        return f"{pushed}, and so, by less, did {_NAMES[other]}."
    return f"Both the economy and underwriting pushed it {way}."


def _mix(run: Row) -> str:
    if not run["mix_by"]:
        return ""
    if log(run["mix"]) / log(run["multiple"]) < 0.25:
        return " Their mix of segments explains little of it."
    return (
        f" Their mix by {run['mix_by']} gives {fixed(run['mix'])} times, and loans of "
        f"the same kind {fixed(run['multiple'] / run['mix'])} times."
    )
