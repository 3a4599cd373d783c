"""The dates that one piece of text could mean."""

import calendar
import re
import unicodedata
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cache
from itertools import pairwise

from vintagelab.pipelines.readers.files import bounds

# English, Spanish, Portuguese, Polish (two cases), German, French and Italian.
_MONTHS = (
    "january enero janeiro styczen stycznia januar janvier gennaio",
    "february febrero fevereiro luty lutego februar fevrier febbraio",
    "march marzo marco marzec marca marz mrz mars",
    "april abril kwiecien kwietnia avril aprile",
    "may mayo maio maj maja mai maggio",
    "june junio junho czerwiec czerwca juni juin giugno",
    "july julio julho lipiec lipca juli juillet luglio",
    "august agosto sierpien sierpnia aout",
    "september septiembre setiembre setembro wrzesien wrzesnia septembre settembre",
    "october octubre outubro pazdziernik pazdziernika oktober octobre ottobre",
    "november noviembre novembro listopad listopada novembre",
    "december diciembre dezembro grudzien grudnia dezember decembre dicembre",
)
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th", "r", "年", "月", "日"}
# For Python and for DuckDB alike.
TIME = (
    r"[T ,:]+\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([AaPp]\.? ?[Mm]\.?)?"
    r" ?(Z|UTC|[-+]\d\d:?(\d\d)?)?$"
)
YEAR = r"(?:[FC]Y ?)?((?:19|20)\d\d)(?:\.0)?"
_TIME_CODES = re.compile(r"[T ,:]+%[HI]:%M[^dbBjmyY]*$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")

# A shape has a letter for each word of the text: 4 for four digits, 2 for two, 1 for
# one, M for a month's name, Q for a quarter's letter. Its readings name the parts.
_SHAPES = {
    "4[12][12]": ("ymd",),
    "[12][12]4": ("dmy", "mdy"),
    "2[12]2": ("dmy", "mdy", "ymd"),
    "1[12]2": ("dmy", "mdy"),
    "[12]M[24]": ("dmy",),
    "M[12][24]": ("mdy",),
    "4M[12]": ("ymd",),
    "4[12M]": ("ym",),
    "[12]4|M[24]": ("my",),
    "[24]Q1": ("y-q",),
    "Q1[24]": ("-qy",),
    "1Q[24]": ("q-y",),
}
# Digits with nothing between them, by their number. A sheet drops a leading zero.
_RUNS: dict[int, dict[str, tuple[int, ...]]] = {
    8: {"ymd": (0, 4, 6, 8), "dmy": (0, 2, 4, 8), "mdy": (0, 2, 4, 8)},
    7: {"dmy": (0, 1, 3, 7), "mdy": (0, 1, 3, 7)},
    6: {"ym": (0, 4, 6), "my": (0, 2, 6)},
}
# From 1980. Smaller numbers may be SAS or Unix days, which count from other years.
_EXCEL_SERIALS = range(29_221, 73_051)


def readings(text: str, name: str) -> dict[str, date]:
    """Each date that `text` could be, by the order of its parts, such as "dmy".

    The key is "" where the spelling itself settles the order. `name` is the
    field's: see `_date`.
    """
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return _five_digits(text[:5], name)
    if name == "period" and re.fullmatch(r"[12]\d{3}", text):
        return {"": date(int(text), 1, 1)}
    if name == "vintage" and (year := re.fullmatch(YEAR, text)):
        return {"": date(int(year[1]), 1, 1)}
    if run := re.fullmatch(r"(\d{6,8})(\.0+)?", text):
        splits = {
            order: [run[1][start:end] for start, end in pairwise(cuts)]
            for order, cuts in _RUNS[len(run[1])].items()
        }
    else:
        parts = _parts(text)
        shape = "".join(map(_letter, parts))
        orders = next((o for s, o in _SHAPES.items() if re.fullmatch(s, shape)), ())
        splits = dict.fromkeys(orders, parts)
    found = {}
    for order, parts in splits.items():
        with suppress(ValueError):
            day = _date(dict(zip(order, parts, strict=True)), name)
            if len(splits) == 1:
                return {"": day}
            # 12012011 is not in the year 1201, nor 31/01/24 in 1931.
            is_year_in_doubt = run or order == "ymd"
            if not is_year_in_doubt or bounds.EARLIEST_DATE.year <= day.year < 2100:
                found[order] = day
    return found


def without_time(text: str) -> str:
    return re.sub(TIME, "", text)


def formatted(text: str, date_format: str, name: str) -> date | None:
    """The date that `text`, less its time, is in the user's format, if it fits."""
    date_format = _TIME_CODES.sub("", date_format)
    try:
        moment = datetime.strptime(text, date_format)
    except ValueError:
        return None
    # strptime would take 201112 in %Y%m%d for 2 January.
    if text.isdigit() and moment.strftime(date_format).lstrip("0") != text.lstrip("0"):
        return None
    year = f"{moment.year:04}"
    parts = {"y": year[2:] if "%y" in date_format else year, "m": str(moment.month)}
    if "%d" in date_format or "%j" in date_format:
        parts["d"] = str(moment.day)
    with suppress(ValueError):
        return _date(parts, name)
    return None


def _five_digits(digits: str, name: str) -> dict[str, date]:
    """Excel's count of days, or 082009 after a sheet has dropped its zero."""
    found = {}
    if int(digits) in _EXCEL_SERIALS:
        found["serial"] = date(1899, 12, 30) + timedelta(int(digits))
    if digits[0] != "0" and 1990 <= int(digits[1:]) <= date.today().year:
        found["my"] = _date({"m": digits[0], "y": digits[1:]}, name)
    return found


def _date(parts: dict[str, str], name: str) -> date:
    """A month or a quarter stands for its first day, but in `as_of` for its last.

    A two-digit year is the latest that is not in the future, but in `due_on` the
    nearest.
    """
    year = int(parts["y"])
    if len(parts["y"]) == 2:
        latest = date.today().year + (50 if name == "due_on" else 0)
        year = latest - (latest - year) % 100
    if "q" in parts:
        month = 3 * int(parts["q"]) - (0 if name == "as_of" else 2)
    else:
        month = _month(parts["m"]) or int(parts["m"])
    if "d" in parts:
        return date(year, month, int(parts["d"]))
    return date(
        year, month, calendar.monthrange(year, month)[1] if name == "as_of" else 1
    )


def _parts(text: str) -> list[str]:
    text = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.lower()))
    text = re.sub(r"^(\d{4})-?m(?=\d)", r"\1-", _WEEKDAY.sub("", text))  # 2011M12
    found = re.findall(r"[0-9]+|[^0-9\s/.,'-]+", text)
    return [part for part in found if part not in _FILLERS]


def _letter(part: str) -> str:
    if part.isascii() and part.isdigit():
        return str(min(len(part), 9))
    return "Q" if part in ("q", "t") else "M" if _month(part) else "?"


@cache
def _month(word: str) -> int | None:
    months = [
        month
        for month, names in enumerate(_MONTHS, 1)
        if any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(word) >= 3 and len(months) == 1 else None
