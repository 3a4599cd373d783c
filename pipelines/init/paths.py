"""File names: the glob that covers a monthly series, and the date in a name."""

import glob
import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from vintagelab.pipelines.readers.values.spellings import readings

# For Python and for DuckDB alike.
_DATES_IN_NAMES = (
    r"\d{4}[-_.]\d\d[-_.]\d\d",
    r"\d\d[-_.]\d\d[-_.]\d{4}",
    r"\d{8}",
    r"\d{4}[-_.]?(?:\d\d|[Qq]\d)",
    r"\d\d[-_.]\d{4}",
    r"\d{4}[-_ ]?[^-_ .\d]{3,}",
    r"[^-_ .\d]{3,}[-_ ]?\d{4}",
)


def shape(path: Path) -> str:
    """A glob that has a star for each number or month: tape_*.csv."""
    return "/".join(map(_starred, path.as_posix().split("/")))


def patterns(paths: Sequence[Path], folder: Path, *, grows: bool) -> list[str]:
    """One glob, if it matches these files and no others. Else the files themselves.

    A lone file gets a glob only if its source `grows` by a file a month.
    """
    names = [
        (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()
        for path in paths
    ]
    if (names[1:] or grows) and len(set(map(shape, paths))) == 1:
        *folders, files = zip(*(name.split("/") for name in names), strict=True)
        parts = [
            _starred(part[0]) if set(part[1:]) - {part[0]} else glob.escape(part[0])
            for part in folders
        ]
        wide = "/".join([*parts, _starred(files[0])])
        narrow = wide.replace("*", "[0-9]*")
        # *.csv would take in whatever is saved there next.
        for pattern in [narrow] if Path(wide).name[0] == "*" else [wide, narrow]:
            found = glob.glob(pattern, root_dir=folder)  # noqa: PTH207
            if {folder / name for name in found} == set(paths):
                return [pattern]
    return names


def date_in_names(paths: Sequence[Path]) -> tuple[str, list[set[date]]] | None:
    """SQL for a date that every name holds, and the days that each could be."""
    for pattern in _DATES_IN_NAMES:
        found = [re.search(pattern, path.name) for path in paths]
        days = [
            set(readings(one[0].replace("_", "-"), "as_of").values()) if one else set()
            for one in found
        ]
        if all(days):
            sql = f"replace(regexp_extract(_file, '{pattern}'), '_', '-')"
            return sql, days
    return None


def _starred(name: str) -> str:
    def star(word: re.Match[str]) -> str:
        return "0" if readings(f"{word[0]} 2000", "") else word[0]

    numbered = re.sub(r"[^\W\d_]{3,}", star, name)
    pieces = re.split(r"\d+(?:[-_. ]?[QqMm]?\d+)*", numbered)
    return "*".join(map(glob.escape, pieces))
