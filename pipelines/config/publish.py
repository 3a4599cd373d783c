"""`[[publish]]`: a copy of the warehouse for BI tools."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from vintagelab.pipelines.config.sources import Name
from vintagelab.pipelines.errors import one_of
from vintagelab.pipelines.readers.files.databases import checked_url
from vintagelab.pipelines.readers.options import Section
from vintagelab.warehouse.migrations import SCHEMAS

# The keys that belong to each kind. The first is required.
_KEYS = {
    "duckdb": ("path",),
    "parquet": ("path",),
    "postgres": ("url", "schema", "password_env", "wait_seconds"),
}
_LONGEST_SCHEMA_BYTES = 63


class Target(Section):
    kind: str
    name: Name
    path: Name | None = None
    url: Annotated[str | None, BeforeValidator(checked_url)] = None
    schema_name: Name = Field("vintagelab", alias="schema")
    password_env: Name | None = None
    wait_seconds: int = Field(10, ge=1, le=3600)
    include: list[Name] | None = Field(None, min_length=1)
    exclude: list[Name] = []
    loan_level: bool = False

    @model_validator(mode="before")
    @classmethod
    def _named_for_its_kind(cls, given: object) -> object:
        return (
            {"name": given.get("kind"), **given} if isinstance(given, dict) else given
        )

    @field_validator("kind")
    @classmethod
    def _known_kind(cls, kind: str) -> str:
        return one_of("kind", kind, _KEYS)

    @field_validator("include", "exclude", mode="before")
    @classmethod
    def _as_list(cls, given: object) -> object:
        return [given] if isinstance(given, str) else given

    @field_validator("path")
    @classmethod
    def _on_a_disk(cls, path: str) -> str:
        if "://" in path:
            raise ValueError("it must be on a disk or a mounted share, not a URL")
        return path

    @field_validator("url")
    @classmethod
    def _of_postgres(cls, url: str) -> str:
        if not url.startswith(("postgres://", "postgresql://")):
            raise ValueError('write it like "postgres://user@host:5432/database"')
        return url

    @field_validator("schema_name")
    @classmethod
    def _fits_postgres(cls, name: str) -> str:
        if len(name.encode()) > _LONGEST_SCHEMA_BYTES or "\0" in name:
            raise ValueError("PostgreSQL takes a name of up to 63 bytes, with no NUL")
        return name

    @model_validator(mode="after")
    def _has_its_kinds_keys(self) -> Self:
        given = {key.removesuffix("_name") for key in self.model_fields_set}
        own = _KEYS[self.kind]
        if own[0] not in given:
            raise ValueError(f"a {self.kind} target needs {own[0]}")
        for key in sorted(given.intersection(sum(_KEYS.values(), ())) - set(own)):
            raise ValueError(f"a {self.kind} target takes no {key}")
        file = Path(self.path or "").name
        if self.kind == "duckdb" and file.split(".")[0].lower() in SCHEMAS:
            raise ValueError(
                f"the file cannot be called {file}: DuckDB would confuse it with the "
                "schema of that name"
            )
        return self

    def location(self, folder: Path) -> Path | None:
        """The file or folder that it writes, with links followed."""
        return (folder / Path(self.path).expanduser()).resolve() if self.path else None
