"""The comment that opens a SQL file: what it builds, and how."""

import re
from dataclasses import dataclass
from itertools import takewhile

from vintagelab.warehouse.errors import WarehouseError
from vintagelab.warehouse.sql_files import SqlFile

_CHOICES = {
    "kind": ("table", "view"),
    "severity": ("info", "warning", "error", "bad_row"),
}
_CHOICE = re.compile(rf"({'|'.join(_CHOICES)}):\s*(\S+)$", re.IGNORECASE)
_SPLIT = re.compile(r"split:\s*by[ _]segments?\.?", re.IGNORECASE)
_FORMERLY = "formerly: "
_GRAIN = re.compile(r"Grain: (one row|\w+(?: [×x] \w+)*)(?=[,.])")


@dataclass(frozen=True)
class Header:
    description: str
    kind: str | None = None
    severity: str | None = None
    is_split: bool = False
    """Whether it builds a mart and its `_by_segment` twin."""
    formerly: str | None = None
    """A name that the relation had in a release, and that still works."""

    @property
    def grain(self) -> list[str] | None:
        """The columns that identify a row, if the description says."""
        if found := _GRAIN.search(self.description):
            return [] if found[1] == "one row" else found[1].split()[::2]
        return None

    def described_by(self, *columns: str) -> str:
        """The description of a relation whose grain starts with these columns too."""
        grain = " × ".join([*columns, *(self.grain or ())])
        return _GRAIN.sub(f"Grain: {grain}", self.description)


def read_header(file: SqlFile) -> Header:
    prose, choices, is_split, formerly = [], {}, False, None
    lines = map(str.strip, file.text.lstrip().splitlines())
    for line in takewhile(lambda line: line.startswith("--"), lines):
        line = line.removeprefix("--").strip()
        if match := _CHOICE.match(line):
            key, value = match[1].lower(), match[2].lower()
            if value not in _CHOICES[key]:
                allowed = ", ".join(_CHOICES[key])
                raise WarehouseError(f"{file.label}: {key} must be one of {allowed}.")
            choices[key] = value
        elif _SPLIT.fullmatch(line):
            is_split = True
        elif file.is_ours and line.startswith(_FORMERLY):
            formerly = line.removeprefix(_FORMERLY)
        elif line:
            prose.append(line)
    kind, severity = choices.get("kind"), choices.get("severity")
    return Header(" ".join(prose), kind, severity, is_split, formerly)
