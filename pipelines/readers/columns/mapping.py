"""Which of a file's columns, or what expression, each output comes from."""

import re
from collections.abc import Collection
from itertools import count

from vintagelab.pipelines.errors import DataError, nearest
from vintagelab.pipelines.load.kinds import Field, Kind
from vintagelab.pipelines.readers.names import attribute_name, key, listed
from vintagelab.pipelines.readers.options import Column, ReadOptions
from vintagelab.pipelines.readers.rows import Rows, Value
from vintagelab.pipelines.readers.values.conversion import as_text, choose, recode
from vintagelab.warehouse.quoting import literal


def date_keys(kind: Kind, *settings: ReadOptions) -> frozenset[str]:
    """The names of the columns that may give the date that every row needs."""
    dates = tuple(
        field
        for field in kind.fields
        if field.type == "date" and field.required and not field.may_be_empty
    )
    names = {key(field.name) for field in dates}
    mapped = [
        ReadOptions(columns={name: origin})
        for options in settings
        for name, origin in options.columns.items()
        if key(name) in names
    ]
    return expected_keys(Kind(dates), *mapped)


def expected_keys(kind: Kind, *settings: ReadOptions) -> frozenset[str]:
    """The names that the header is likely to hold."""
    names = [name for field in kind.fields for name in (field.name, *field.aliases)]
    for options in settings:
        names += options.attributes or []
        names += [
            n for c in options.side_by_side.values() if isinstance(c, list) for n in c
        ]
        for name, origin in options.columns.items():
            names.append(origin.column or name)
            sql = re.sub("'[^']*'", "", origin.sql or "")
            names += re.findall(r'"[^"]+"|[^\W\d]\w*', sql)
    return frozenset(map(key, names))


def own_origins(kind: Kind, options: ReadOptions) -> dict[str, Column]:
    """The user's `columns`, with canonical names in their own spelling."""
    canonical = {key(field.name): field.name for field in kind.fields}
    return {canonical.get(key(name), name): to for name, to in options.columns.items()}


class Mapping:
    """The user's `columns`, over a preset's, over the file's own names."""

    def __init__(
        self, rows: Rows, kind: Kind, preset: ReadOptions, file_name: str
    ) -> None:
        self._rows, self._kind = rows, kind
        self._by_key: dict[str, list[Value]] = {}
        for column in rows.columns:
            self._by_key.setdefault(key(column.name), []).append(column)
        file = rows.derive(literal(file_name))
        self._built_in = {
            "_file": Value(file, "VARCHAR", "_file", "null"),
            "_line": Value("_line", "BIGINT", "_line", "null"),
        }
        self._own = own_origins(kind, rows.options)
        self._preset = preset.columns
        self._origins = self._preset | self._own
        self._used: set[str] = set()

    def provides(self, name: str) -> bool:
        return name in self._origins or self._has(name)

    def is_mapped(self, name: str) -> bool:
        return name in self._origins

    def fields(self, without: Collection[str] = ()) -> dict[str, Value]:
        """The canonical fields that the file provides, not yet converted."""
        fields = [field for field in self._kind.fields if field.name not in without]
        found = {
            field.name: self._value(field.name, field)
            for field in fields
            if field.name in self._origins and not self._is_null(field.name)
        }
        for field in fields:
            if field.name not in self._origins and self._is_own_column(field):
                found[field.name] = self._find(field.name, field.name)
            elif alias := self._alias(field):
                found[field.name] = self._find(alias)
        for field in fields:
            if field.required and not found.keys() & {field.name, field.waived_by}:
                raise self._missing(field.name, field.name)
        one_of = self._kind.one_of
        if one_of and not {*found, *without} & set(one_of):
            raise self._missing(one_of[0], one_of[0], " or ".join(map(repr, one_of)))
        return found

    def column(self, name: str, setting: str) -> Value:
        """A column that a setting names: one of `columns`, or else of the file."""
        if name in self._origins:
            return self._value(name)
        if not self._has(name):
            raise self._missing(name, None, by=setting)
        return self._find(name)

    def attributes(self) -> dict[str, Value]:
        """The other columns, by their normalised names. Call it after `fields`."""
        found: dict[str, Value] = {}
        for name, value in self.others().items():
            label = base = attribute_name(name)
            copies = count(2)
            while label in found:
                label = f"{base}_{next(copies)}"
            found[label] = value
        return found

    def others(self) -> dict[str, Value]:
        """The other columns, as they are spelt. Call it after `fields`."""
        canonical = {field.name for field in self._kind.fields}
        names = self._rows.options.attributes
        if names is None and self._preset:
            names = [name for name in self._preset if self._is_in_release(name)]
            names = [name for name in names if name not in canonical]
        elif names is None:
            columns = [
                c for c in self._rows.columns if c.name not in self._rows.headings
            ]
            names = [column.name for column in columns if column.sql not in self._used]
        mapped = {key(name): name for name in self._origins if name not in canonical}
        filing = self._rows.options.latest_by
        own = [name for name in self._own if name not in (*canonical, filing)]
        return {
            name: self._value(name) if key(name) in mapped else self._find(name)
            for name in dict.fromkeys(mapped.get(key(n), n) for n in names + own)
        }

    def table(self) -> dict[str, Value]:
        """Every column as the file spells it, and the mapped ones."""
        mapped = set(map(key, self._origins))
        columns = {c.name: c for c in self._rows.columns if key(c.name) not in mapped}
        for name in ("_line", "_problem"):
            if name in map(str.lower, columns):
                raise DataError(f"the column name {name!r} is reserved. Rename it.")
        return columns | {name: self._value(name) for name in self._origins}

    def _alias(self, field: Field) -> str | None:
        """Of several, such as a year and a month, none is the whole field."""
        found = [alias for alias in field.aliases if self._has(alias)]
        return found[0] if len(found) == 1 and field.name not in self._origins else None

    def _is_own_column(self, field: Field) -> bool:
        """Whether a column with the field's name is the field."""
        listed_names = map(key, self._rows.options.attributes or [])
        if not self._has(field.name) or (
            field.yields and key(field.name) in listed_names
        ):
            return False
        column = self._by_key[key(field.name)][0]
        if field.required or column.sql not in self._used:
            return True
        # The name is a coincidence, as in days_past_due = { column = "STATUS", ... }.
        if any(
            key(self._origins[other.name].column or "") == key(field.name)
            for other in self._kind.fields
            if other.name in self._origins
        ):
            return False
        if not field.choices:
            return True
        chosen = choose(self._rows, as_text(self._rows, column), field.choices)
        return self._rows.any(f"{chosen.sql} is not null")

    def _is_null(self, name: str) -> bool:
        return (self._origins[name].sql or "").strip().lower() == "null"

    def _is_in_release(self, name: str) -> bool:
        from vintagelab.pipelines.readers.columns import expressions

        tree = expressions.parse(self._preset[name].sql or name)
        tree = expressions.without_absent(tree, self._has)
        return all(map(self._has, expressions.column_names(tree)))

    def _value(self, name: str, field: Field | None = None) -> Value:
        origin = self._origins[name]
        if origin.sql is None:
            value = self._find(origin.column or name, name)
        else:
            value = self._evaluate(name, origin, field)
        return recode(self._rows, value, origin.values) if origin.values else value

    def _evaluate(self, name: str, origin: Column, field: Field | None) -> Value:
        from vintagelab.pipelines.readers.columns import expressions

        tree = expressions.parse(origin.sql or "")
        if name not in self._own:
            tree = expressions.without_absent(tree, self._has)
        if column := expressions.bare_column(tree):
            return self._find(column, name)
        is_text = origin.values or (self._kind.fields and not field)
        return expressions.evaluate(
            self._rows,
            tree,
            lambda column: self._find(column, name),
            name,
            "text" if is_text else field.type if field else "found",
        )

    def _has(self, name: str) -> bool:
        return name in self._built_in or key(name) in self._by_key

    def _find(self, name: str, output: str | None = None) -> Value:
        if name in self._built_in:
            return self._built_in[name]
        columns = self._by_key.get(key(name), [])
        if not columns:
            raise self._missing(name, output)
        # A name that the user wrote may pick one out. A canonical name may not.
        if output is None or output in self._origins:
            columns = [column for column in columns if column.name == name] or columns
        if len(columns) > 1:
            raise DataError(
                f"the columns {listed([column.name for column in columns])} both "
                f"match {name!r}. Name one exactly in `columns`."
            )
        self._used.add(columns[0].sql)
        return columns[0]

    def _missing(
        self, name: str, output: str | None, either: str = "", by: str = "attributes"
    ) -> DataError:
        names = [column.name for column in self._rows.columns]
        message = f"there is no column {either or repr(name)}"
        if output in self._origins:
            by = "`columns`" if output in self._own else "the preset"
            message += f", which {by} needs for `{output}`.{nearest(name, names)}"
        elif output:
            message += f".{nearest(name, names)} Say which column it is with "
            message += f'columns = {{ {output} = "..." }}.'
        else:
            message += f", which `{by}` lists.{nearest(name, names)}"
        # A note on the code page or on skipped lines may be the explanation.
        columns = f"The file's columns are {listed(names)}."
        return DataError(" ".join([message, columns, *self._rows.notes]))
