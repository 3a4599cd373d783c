"""What a source's config can say about its files and their columns."""

import re
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from vintagelab.pipelines.errors import nearest
from vintagelab.warehouse.database import in_memory


class Section(BaseModel):
    """A table of the config file. An unknown key is an error."""

    # A refused value may be a password, which a traceback must not show.
    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)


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
    unit: Literal["fraction", "percent", "amount"] | None = None
    time_zone: str | None = None
    # Each of the rest is worked out from the file unless it is given.
    encoding: str | None = None
    delimiter: str | None = Field(default=None, pattern=r'^[^"\r\n]$')
    decimal: Literal[".", ","] | None = None
    date_format: str | None = None
    sheet: str | None = None
    member: str | None = None
    header: list[str] | None = Field(default=None, min_length=1)
    header_line: int | None = Field(default=None, ge=1)
    skip_lines: list[str] = []

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except LookupError:
            raise ValueError('name an encoding such as "utf-8" or "cp1252"') from None
        return encoding

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, zone: str | None) -> str | None:
        if zone is not None:
            with in_memory() as database:  # Windows has no list of its own.
                known = "select list(name) from pg_timezone_names()"
                if zone not in (zones := database.value(known)):
                    raise ValueError(
                        f'name a zone such as "Europe/Warsaw".{nearest(zone, zones)}'
                    )
        return zone

    @field_validator("date_format")
    @classmethod
    def _has_a_year(cls, date_format: str | None) -> str | None:
        codes = re.findall("%(.?)", date_format or "%Y")
        known = set(codes) <= set("YymbBdjaAHIMSfpz") and len(set(codes)) == len(codes)
        if not known or not {"Y", "y"} & set(codes):
            raise ValueError('write it with % codes and a year, as in "%d/%m/%Y"')
        return date_format
