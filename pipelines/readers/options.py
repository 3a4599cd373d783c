"""What a source's config can say about its files and their columns."""

from typing import Self

from pydantic import BaseModel, ConfigDict, model_validator


class Section(BaseModel):
    """A table of the config file. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class Column(Section):
    """Where a canonical column or an attribute comes from."""

    column: str | None = None
    sql: str | None = None
    values: dict[str, str | int | float] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: object) -> object:
        return {"column": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if self.column is not None and self.sql is not None:
            raise ValueError("give `column` or `sql`, not both")
        return self


class ReadOptions(Section):
    """How to read a source's files."""

    preset: str | None = None
    columns: dict[str, Column] = {}
    attributes: list[str] | None = None
