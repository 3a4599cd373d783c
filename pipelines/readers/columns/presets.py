"""Presets: a publisher's layout, as one SELECT in `sql/presets`.

A comment line such as `-- kind: outcomes` gives a setting of the source. Column
names after the table in `from` mean that the file is read by position; those beyond
them are called by their place, as `column_111` is. A `where` leaves rows out, and
`leaves_out` says what they are. `empty` is the publisher's mark for no value, and a
file `may_lack` some columns, which are then empty. The outputs that it `reuses` may
be named by those after them. `for_the_month` is the setting of that name.

For `init`, a file is `known_by` its columns, or a row with | between its cells
`looks_like` a pattern. `segments` and `materiality` are advice.
"""

import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

from vintagelab.pipelines.errors import ConfigError, suggest
from vintagelab.pipelines.readers.options import Column, ReadOptions

_FOLDER = files("vintagelab.sql") / "presets"


def preset_names() -> list[str]:
    names = (file.name for file in _FOLDER.iterdir())
    return sorted(name.removesuffix(".sql") for name in names if name.endswith(".sql"))


def preset_kind(name: str) -> str:
    """The kind of source that the preset reads."""
    return _settings(name, "kind")[0]


@cache
def preset_select(name: str) -> Any:
    import sqlglot

    return sqlglot.parse_one(_text(name), dialect="duckdb")


@cache
def preset_options(name: str) -> ReadOptions:
    """The preset as the settings that a user would otherwise write."""
    from sqlglot import exp

    columns: dict[str, Column] = {}
    earlier: dict[str, exp.Expr] = {}

    def spelt_out(node: exp.Expr) -> exp.Expr:
        is_earlier = isinstance(node, exp.Column) and node.name in earlier
        return exp.paren(earlier[node.name]) if is_earlier else node

    for item in preset_select(name).expressions:
        if item.is_star:
            continue
        output, tree = item.alias_or_name, item.unalias().transform(spelt_out)
        columns[output] = Column(sql=tree.sql("duckdb", comments=False))
        if output in preset_list(name, "reuses"):
            earlier[output] = tree
    return ReadOptions(columns=columns, skip_lines=_settings(name, "skip_lines"))


def with_preset_formats(options: ReadOptions) -> ReadOptions:
    """`options`, with the preset's way of writing values where they name none."""
    formats = {
        setting: value
        for setting in ("date_format", "decimal")
        if options.preset and getattr(options, setting) is None
        for value in _settings(options.preset, setting)
    }
    return options.model_copy(update=formats)


def names_by_position(options: ReadOptions, width: int) -> list[str] | None:
    """Names for a release of any width, if the preset goes by position."""
    if not options.preset or options.header:
        return None
    found = re.search(r"as by_position \(.*\n([^)]+)\)", _text(options.preset))
    if not found:
        return None
    names = re.findall(r"\w+", found[1])[:width]
    return names + [f"column_{n + 1}" for n in range(len(names), width)]


def reads_file_name(name: str) -> bool:
    return bool(re.search(r"\b_file\b", _text(name)))


def preset_list(name: str, setting: str) -> list[str]:
    return [one for line in _settings(name, setting) for one in line.split(", ")]


def recognise_preset(head: Sequence[Sequence[str]]) -> str | None:
    """The preset whose layout one of a file's first rows has."""
    from vintagelab.pipelines.readers.names import key  # It brings DuckDB with it.

    lines = ["|".join(cells) for cells in head]
    for name in preset_names():
        known_by = set(map(key, preset_list(name, "known_by")))
        if known_by and any(known_by <= set(map(key, cells)) for cells in head):
            return name
        for pattern in _settings(name, "looks_like"):
            if any(re.search(pattern, line) for line in lines):
                return name
    return None


def _settings(name: str, setting: str) -> list[str]:
    return re.findall(rf"^-- {setting}: (.+)$", _text(name), re.MULTILINE)


@cache
def _text(name: str) -> str:
    if name not in (names := preset_names()):
        raise ConfigError(f'There is no preset "{name}". {suggest(name, names)}')
    return (_FOLDER / f"{name}.sql").read_text(encoding="utf-8")
