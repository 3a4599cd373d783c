"""What a VAR found, in sentences. A link is named only where its band excludes 0."""

from collections.abc import Iterator

from vintagelab.models.drawing.chart import Row
from vintagelab.models.drawing.formats import counted, listed
from vintagelab.models.var.reading import Reading


def var_findings(fit: Reading) -> Iterator[str]:
    if not fit.info["is_stable"] or not fit.macro:
        return
    for response in fit.explained:
        subject = fit.glossary.name(response)
        rows = [fit.path(shock, response)[horizon(fit)] for shock in fit.macro]
        if links := [_link(fit, row) for row in rows if _is_clear(row)]:
            yield f"On average, {subject} was {listed(links, most=len(links))}."
        else:
            yield (
                f"The {fit.band}s show no clear move in {subject} {_when(fit)} a "
                f"surprise in {' or '.join(fit.macro)}."
            )


def horizon(fit: Reading) -> int:
    """The one that findings use, a year: a search of all would find flukes."""
    return int(min(max(12 // (fit.calendar.months or 1), 1), fit.info["horizon"]))


def _is_clear(response: Row) -> bool:
    """In a small sample an estimate can lie outside its band, so it too must agree."""
    values = [response[name] for name in ("estimate", "lower", "upper")]
    return bool(min(values) > 0 or max(values) < 0)


def _when(fit: Reading) -> str:
    unit, periods = fit.calendar.unit, horizon(fit)
    return f"{counted(periods, unit)} after" if periods else f"in the {unit} of"


def _link(fit: Reading, row: Row) -> str:
    sign = 1 if row["lower"] > 0 else -1
    size, *ends = (
        fit.glossary.difference(row["response"], sign * row[name])
        for name in ("estimate", "lower", "upper")
    )
    low, high = (end.split()[0] for end in ends[::sign])
    return (
        f"{size} {'higher' if sign > 0 else 'lower'} {_when(fit)} a typical surprise "
        f"rise in {row['shock']} ({fit.band} {low} to {high})"
    )
