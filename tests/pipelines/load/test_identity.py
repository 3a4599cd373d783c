"""Which known file each file on disk is, and what a new version is taken for."""

from datetime import date

import pytest

from vintagelab.pipelines.load.files.identity import identify
from vintagelab.pipelines.load.files.known import KnownFile
from vintagelab.pipelines.load.files.verdicts import Evidence, verdict


def told(found, reading=None, gone=(), **histories):
    """Each letter of a history is the hash of one version."""
    known = [
        KnownFile(
            name,
            None if name in gone else "",
            [{"file": name, "file_hash": letter} for letter in letters],
        )
        for name, letters in histories.items()
    ]
    return {
        name: f"{one.state} {one.file.name if one.file else one.original or ''}".strip()
        for name, one in identify(found, known, reading).items()
    }


def test_files_that_swap_or_shift_their_names_are_renamed():
    assert told({"a": "y", "b": "x"}, a="x", b="y") == {
        "a": "renamed b",
        "b": "renamed a",
    }
    assert told({"b": "x", "c": "y"}, a="x", b="y") == {
        "b": "renamed a",
        "c": "renamed b",
    }


def test_an_old_version_is_a_copy_even_once_its_file_is_archived():
    assert told({"b": "x"}, a="xy") == {"b": "copy a"}


def test_a_file_overwritten_with_anothers_bytes_has_changed():
    assert told({"a": "x", "b": "x"}, a="x", b="y") == {"a": "same a", "b": "changed b"}


def test_of_new_twins_the_longer_name_is_the_copy():
    assert told({"a": "x", "b": "x", "a_old": "x"}) == {
        "a": "new",
        "b": "new",
        "a_old": "copy a",
    }


def test_where_names_are_read_an_archived_files_bytes_may_be_a_new_month():
    assert told({"feb": "x"}, str, jan="x") == {"feb": "renamed jan"}
    assert told({"feb": "x"}, str, gone=["jan"], jan="x") == {"feb": "new"}


@pytest.mark.parametrize(
    ("old", "new", "facts", "expected"),
    [
        ({1: 9}, {2: 8}, "", "plain"),
        ({1: 9, 2: 9, 3: 9}, {2: 9, 3: 9, 4: 8}, "", "plain"),
        ({1: 9, 2: 9}, {1: 8}, "", "plain"),
        ({1: 9}, {2: 9}, "same", "doubtful"),
        ({1: 9}, {2: 8}, "twice", "doubtful"),
        ({1: 9}, {2: 9}, "same twice", "corrects"),
        ({1: 9}, {9: 9}, "same", "corrects"),
        ({3: 9}, {2: 8}, "", "doubtful"),
        ({12: 9}, {2: 8}, "", "corrects"),
        ({1: 1, 2: 9}, {2: 9}, "", "corrects"),
        ({1: 4, 2: 5}, {2: 9}, "", "corrects"),
        # The first delivery was the whole history, and this corrects its last month.
        ({1: 9, 2: 9, 3: 9}, {3: 8}, "", "doubtful"),
    ],
)
def test_the_verdict_on_rows_by_month(old, new, facts, expected):
    old, new = ({date(2024, m, 28): n for m, n in v.items()} for v in (old, new))
    evidence = Evidence(
        lambda: "same" in facts, lambda: "twice" in facts, lambda: max(new)
    )
    assert verdict(old, new, evidence) == expected
