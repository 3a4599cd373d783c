"""What a header or a status means, by the words of vocabulary.toml."""

import re
import tomllib
import unicodedata
from functools import cache
from importlib.resources import files
from typing import Literal

from vintagelab.pipelines.readers.names import attribute_name

UNKNOWN = "?"
Tier = Literal["sure", "bare", "maybe"]

_VOCABULARY = tomllib.loads(
    files(__package__).joinpath("vocabulary.toml").read_text("utf-8")
)
_IDEAS = {
    word: frozenset(ideas.split())
    for ideas, words in _VOCABULARY["ideas"].items()
    for word in words.split()
}
_STEMS = {word[:-1]: ideas for word, ideas in _IDEAS.items() if word.endswith("*")}


@cache
def ideas_of(header: str) -> frozenset[str]:
    """With `UNKNOWN` among them if any word is."""
    words = plain_words(header.replace("%", " percent "))
    found: set[str] = set()
    while words:
        # "past due" and "months on book" are each one word to us.
        count = next((n for n in (3, 2) if "".join(words[:n]) in _IDEAS), 1)
        ideas = _word_ideas("".join(words[:count]))
        found |= {UNKNOWN} if ideas is None else ideas
        words = words[count:]
    return frozenset(found)


def fit(field: str, header: str) -> tuple[Tier, int] | None:
    """How well a header names a field. Among the sure, a lower number is better."""
    entry = _VOCABULARY["fields"].get(field, {})
    ideas = ideas_of(header)
    harmless = {"loan", UNKNOWN, *entry.get("also", "").split()}
    lines: list[tuple[Tier, str]] = [("sure", line) for line in entry.get("sure", [])]
    lines += [("bare", entry.get("bare", "")), ("maybe", entry.get("maybe", ""))]
    for rank, (tier, line) in enumerate(lines):
        for needed in (set(name.split()) for name in line.split("|")):
            if needed and needed <= ideas <= needed | harmless:
                return ("maybe" if UNKNOWN in ideas else tier), rank
    return None


def could_be_field(header: str) -> bool:
    return any(fit(field, header) for field in _VOCABULARY["fields"])


def could_be_loan_id(header: str) -> bool:
    return fit("loan_id", header) is not None and UNKNOWN not in ideas_of(header)


def meaning_of(status: str) -> str | None:
    """A canonical status, or "late" or "closed", which need more to settle them."""
    word = "".join(plain_words(status))
    for meaning, patterns in _VOCABULARY["statuses"].items():
        if re.fullmatch(patterns.replace(" ", "|"), word):
            return str(meaning)
    return None


def is_way_to_pay(label: str) -> bool:
    methods = _VOCABULARY["payments"]["methods"].replace(" ", "|")
    return bool(re.fullmatch(methods, "".join(plain_words(label))))


def day_range(label: str) -> tuple[int, int | None] | None:
    """The days past due of a bucket such as 31-60, 90+ or "Late (16-30 days)"."""
    if re.fullmatch(r"\d+[.,]\d+", label):
        return None
    text = re.sub(r"^\w[.)] ", "", label.lower())  # A prefix that makes labels sort.
    wording = re.sub(r"\d+", " days ", text)
    if ideas_of(wording) - {"days", "late", "due", "bucket"}:
        return None
    days = [int(number) for number in re.findall(r"\d+", text)]
    if len(days) == 2 and days[0] < days[1] >= 15:  # 1-3 would be months.
        return days[0], days[1]
    if len(days) == 1 and days[0] >= 30 and re.search(r"[+>]", text):
        return days[0], None
    return None


def plain_words(text: str) -> list[str]:
    """In lower case, with no accents."""
    plain = unicodedata.normalize("NFKD", attribute_name(text).replace("ł", "l"))
    return re.sub(r"[\u0300-\u036f]", "", plain).split("_")


def _word_ideas(word: str) -> frozenset[str] | None:
    """A word's ideas, or those of the words that it runs together: LOANID."""
    if word in _IDEAS:
        return _IDEAS[word]
    for cut in range(min(len(word) - 2, 12), 1, -1):
        if (first := _IDEAS.get(word[:cut])) and (rest := _word_ideas(word[cut:])):
            return first | rest
    return next(
        (_STEMS[s] for s in _STEMS if word.startswith(s) and len(word) <= len(s) + 5),
        None,
    )
