"""Presets: a publisher's layout, as one SELECT in `sql/presets`.

A comment line such as `-- kind: outcomes` gives a setting of the source.
"""

import re
from importlib.resources import files

from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.readers.names import listed, nearest
from vintagelab.pipelines.readers.options import Column, ReadOptions

_FOLDER = files("vintagelab.sql") / "presets"


def preset_names() -> list[str]:
    names = (file.name for file in _FOLDER.iterdir())
    return sorted(name.removesuffix(".sql") for name in names if name.endswith(".sql"))


def preset_kind(name: str) -> str:
    """The kind of source that the preset reads."""
    return _settings(name, "kind")[0]


def preset_options(name: str) -> ReadOptions:
    """The preset as the settings that a user would otherwise write."""
    import sqlglot

    select = sqlglot.parse_one(_text(name), dialect="duckdb")
    columns = {
        item.alias_or_name: Column(sql=item.unalias().sql("duckdb", comments=False))
        for item in select.expressions
    }
    return ReadOptions(columns=columns, skip_lines=_settings(name, "skip_lines"))


def _settings(name: str, setting: str) -> list[str]:
    return re.findall(rf"^-- {setting}: (.+)$", _text(name), re.MULTILINE)


def _text(name: str) -> str:
    if name not in (names := preset_names()):
        raise ConfigError(
            f"There is no preset {name!r}.{nearest(name, names)} "
            f"The presets are {listed(names)}."
        )
    return (_FOLDER / f"{name}.sql").read_text(encoding="utf-8")
