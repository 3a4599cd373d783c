"""Columns that name or identify people, which `init` keeps out of a config."""

import re
import tomllib
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from itertools import pairwise

from vintagelab.pipelines.init.columns import Column
from vintagelab.pipelines.init.words.vocabulary import (
    UNKNOWN,
    could_be_field,
    ideas_of,
    plain_words,
)

_SIGNS = tomllib.loads(files(__package__).joinpath("people.toml").read_text("utf-8"))
_WORDS = {use: frozenset(words.split()) for use, words in _SIGNS["headers"].items()}
_KNOWN = frozenset().union(*_WORDS.values())
_PATTERN = re.compile("|".join(_SIGNS["values"]["patterns"]), re.IGNORECASE)
_GIVEN_NAMES = frozenset(_SIGNS["values"]["given_names"].split())
_PLACES = frozenset(_SIGNS["values"]["places"].split())
_SORTS = {"segment", "type", "state", "lender"}


def is_personal(column: Column) -> bool:
    if _heads_people(column.name):
        return True
    # A loan's number may have the form of a phone's, and a bank its founder's name.
    if not column.ideas & {UNKNOWN, "segment"} and could_be_field(column.name):
        return _share(column, lambda value: "@" in value) > 0.3
    return (
        _share(column, _PATTERN.fullmatch) > 0.3
        or _share(column, _has_given_name) > 0.4
        or (column.distinct > 4 and _share(column, _is_checked_id) > 0.9)
    )


def may_be_names(column: Column) -> bool:
    """Under a header that we do not know, Ngozi Okafor looks just like Home Repair."""
    return not column.ideas & _SORTS and _share(column, _has_form_of_name) > 0.8


@cache
def _heads_people(header: str) -> bool:
    words = [part for word in plain_words(header) for part in _parts(word)]
    found = {word for word in words if word}
    if (found | set(map("".join, pairwise(words)))) & _WORDS["private"]:
        return not found & _WORDS["qualifier"]
    has_name = found & _WORDS["name"]
    rest = found - _WORDS["name"] - _WORDS["filler"]
    if found & _WORDS["role"] and has_name:
        return not ideas_of(header) & _SORTS
    if found & _WORDS["role"]:
        return not rest - _WORDS["role"] - _WORDS["label"]
    return bool(has_name) and not rest


def _parts(word: str) -> list[str]:
    """CUSTOMERNAME is two words, and address1 one."""
    word = word.rstrip("0123456789")
    cuts = ([word[:n], word[n:]] for n in range(3, len(word) - 1))
    return next((c for c in cuts if word not in _KNOWN >= set(c)), [word])


def _share(column: Column, test: Callable[[str], object]) -> float:
    values = column.sample
    return sum(bool(test(value)) for value in values) / max(len(values), 1)


def _has_given_name(value: str) -> bool:
    if len(value) > 60 or any(map(str.isdigit, value)):
        return False
    words = plain_words(value)
    if len(words) > 5 or words[0] in _PLACES:
        return False
    return not _GIVEN_NAMES.isdisjoint({words[0], words[-1]})


def _has_form_of_name(value: str) -> bool:
    words = re.split(r"[ ,.'-]+", value.strip("."))
    return 2 <= len(words) <= 4 and all(w.isalpha() and w[0].isupper() for w in words)


def _is_checked_id(value: str) -> bool:
    """Poland's PESEL or Brazil's CPF, which are plain digits but for their checks."""
    if not re.fullmatch("[0-9]{11}", value):
        return False
    digits = list(map(int, value))

    def weighted(weights: list[int] | range) -> int:
        return sum(d * w for d, w in zip(digits, weights, strict=False))

    is_pesel = weighted([1, 3, 7, 9, 1, 3, 7, 9, 1, 3, 1]) % 10 == 0
    return is_pesel or weighted(range(11, 1, -1)) * 10 % 11 % 10 == digits[10]
