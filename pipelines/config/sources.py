"""A `[[source]]` of the config."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PrivateAttr,
    field_validator,
    model_validator,
)

from vintagelab.pipelines.errors import one_of
from vintagelab.pipelines.load.kinds import KINDS, Kind
from vintagelab.pipelines.readers.columns.presets import (
    preset_kind,
    preset_list,
    preset_names,
)
from vintagelab.pipelines.readers.files.databases import checked_url
from vintagelab.pipelines.readers.names import attribute_name
from vintagelab.pipelines.readers.options import ReadOptions

Name = Annotated[str, Field(min_length=1)]


@dataclass(frozen=True)
class Extract:
    """The rows of a frame or a table, in a file that lasts one refresh."""

    path: Path
    content_hash: str
    notes: tuple[str, ...]
    frame: Any = None
    """A Spark DataFrame, if the rows stay there and the file has only the columns."""


class Source(ReadOptions):
    """Its rows are in files, in a table or, with neither, in a frame.

    A table is a database's if there is a url, and else is in Spark's catalogue.
    """

    name: Name
    kind: str
    path: list[Name] = Field(default=[], min_length=1)
    url: Annotated[str | None, BeforeValidator(checked_url)] = None
    table: Name | None = None
    password_env: Name | None = None
    on_error: Literal["stop", "quarantine"] = "stop"
    extract_date: date | None = None
    restates: Literal["rows", "months"] = "rows"
    change_replaces: Literal["file", "months", "rows"] | None = None
    for_the_month: list[str] = []
    _extract: Extract | None = PrivateAttr(None)

    @property
    def origin(self) -> str:
        """Where the rows come from, in words that are safe to store."""
        if self.table:
            return f"table {self.table}"
        return ", ".join(self.path) or f"frame {self.name}"

    @property
    def replacing(self) -> dict[str, str | None]:
        """Its row of `meta.sources`. A default is None, as it settles no doubt."""
        is_stated = "restates" in self.model_fields_set
        return {
            "source": self.name,
            "restates": self.restates if is_stated else None,
            "change_replaces": self.change_replaces,
        }

    @property
    def monthly_fields(self) -> list[str]:
        """The amounts that are each month's own. A mapped one is not its preset's."""
        preset = preset_list(self.preset, "for_the_month") if self.preset else []
        return sorted({*self.for_the_month, *(set(preset) - self.columns.keys())})

    def kind_to_read(self, grouped_by: Collection[str]) -> Kind:
        """Its kind, as its settings shape it. What loans are grouped by is no cash."""
        kind = KINDS[self.kind]
        grouping = {*grouped_by, *map(attribute_name, self.attributes or ())}
        fields = (
            replace(field, minimum=None) if field.name in self.monthly_fields else field
            for field in kind.fields
            if not field.is_extra
            or field.is_attribute
            or field.name not in grouping - {*self.monthly_fields}
        )
        return replace(kind, fields=tuple(fields))

    @property
    def extract(self) -> Extract | None:
        return self._extract

    def with_extract(self, extract: Extract) -> Self:
        source = self.model_copy()
        source._extract = extract
        return source

    @model_validator(mode="before")
    @classmethod
    def _defaults(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        given = dict(given)
        if isinstance(given.get("path"), str):
            given["path"] = [given["path"]]
        if isinstance(preset := given.get("preset"), str):
            one_of("preset", preset, preset_names())
            kind = preset_kind(preset)
            if given.setdefault("kind", kind) != kind:
                raise ValueError(f'preset "{preset}" is of kind "{kind}"')
        return given

    @field_validator("kind")
    @classmethod
    def _known_kind(cls, kind: str) -> str:
        return one_of("kind", kind, KINDS)

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if any("://" in path for path in self.path):
            raise ValueError("path is for files; give a database as url and table")
        if self.path and self.url:
            raise ValueError("give path or url, not both")
        if self.url and not self.table:
            raise ValueError('url needs table, as in table = "risk.loans"')
        if self.path and self.table:
            raise ValueError("give path or table, not both")
        if self.password_env and not self.url:
            raise ValueError("password_env is only for a source with a url")
        return self

    @model_validator(mode="after")
    def _kind_has_versions(self) -> Self:
        if self.change_replaces and self.kind == "table":
            raise ValueError('a "table" is always the files that match now')
        if self.change_replaces == "months" and not KINDS[self.kind].dated_by:
            raise ValueError(
                'change_replaces = "months" is only for kind = "snapshots" or '
                '"payments"; use "rows" to keep what earlier versions gave'
            )
        return self

    @model_validator(mode="after")
    def _kind_has_totals(self) -> Self:
        totals = [field.name for field in KINDS[self.kind].fields if field.to_date]
        if self.for_the_month and not totals:
            raise ValueError('for_the_month is only for kind = "snapshots"')
        for name in self.for_the_month:
            one_of("for_the_month", name, totals)
        return self

    @model_validator(mode="after")
    def _kind_has_an_extract_date(self) -> Self:
        if self.extract_date and self.kind not in ("outcomes", "schedule", "payments"):
            raise ValueError(
                'extract_date is only for kind = "outcomes", "schedule" or "payments"'
            )
        return self
