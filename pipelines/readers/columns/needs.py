"""What a mapping will ask of a text file's columns, known before the file is read."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache

from vintagelab.pipelines.load.kinds import Field, Kind
from vintagelab.pipelines.readers.columns.mapping import expected_keys, own_origins
from vintagelab.pipelines.readers.names import key
from vintagelab.pipelines.readers.options import Column, ReadOptions


@dataclass(frozen=True)
class Needs:
    """Columns go by the keys of their names. By default all are needed, as text."""

    used: frozenset[str] | None = None
    fields: dict[str, Field] = field(default_factory=dict)
    """The columns whose only use is to be one number or date field."""
    is_vital: Callable[[str], bool] = lambda _: True
    """Whether a column of this name must be read. Others are kept if they can be."""

    def uses(self, name: str) -> bool:
        return self.used is None or not name or key(name) in self.used

    def fields_by_place(self, names: Sequence[str]) -> dict[int, Field]:
        keys = list(map(key, names))
        return {
            keys.index(wanted): its_field
            for wanted, its_field in self.fields.items()
            if keys.count(wanted) == 1
        }


def needs_of(kind: Kind, preset: ReadOptions, options: ReadOptions) -> Needs:
    if not kind.fields or options.side_by_side:
        return Needs()
    if kind.wide:
        named = expected_keys(kind, preset, options)

        def holds_cells(name: str) -> bool:
            is_heading = not kind.has_ages or any(map(str.isdigit, name))
            return key(name) in named or (is_heading and not options.attributes)

        return Needs(is_vital=holds_cells)
    origins = preset.columns | own_origins(kind, options)
    names = [*(options.attributes or []), *filter(None, [options.latest_by])]
    names += [found for item in origins.items() for found in _inputs(*item)]
    fields = {}
    for one in kind.fields:
        origin = origins.get(one.name, Column())
        if one.name not in origins:
            names += [one.name, *one.aliases]
        column = origin.column or one.name
        is_direct = not (origin.sql or origin.values or column in ("_file", "_line"))
        if is_direct and _may_lose_spelling(one, kind):
            fields[key(column)] = one
    uses = Counter(map(key, names))
    keeps_all = (
        kind.has_attributes and options.attributes is None and not options.preset
    )
    return Needs(
        None if keeps_all else frozenset(uses),
        {name: one for name, one in fields.items() if uses[name] == 1},
        lambda name: key(name) in uses,
    )


def _may_lose_spelling(one: Field, kind: Kind) -> bool:
    """A broken rule quotes the value, and 12 must not have become 12.0 by then."""
    if one.is_attribute:
        return False
    has_rule = any(rule.field == one.name for rule in kind.rules)
    return one.type in ("date", "integer") or not (one.type == "text" or has_rule)


def _inputs(name: str, origin: Column) -> list[str]:
    return [origin.column or name] if origin.sql is None else _named_in(origin.sql)


@cache
def _named_in(sql: str) -> list[str]:
    from vintagelab.pipelines.readers.columns import expressions

    return expressions.column_names(expressions.parse(sql))
