"""What a source's config can say about its files and their columns."""

import re
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from vintagelab.pipelines.errors import nearest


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
    side_by_side: dict[str, str | list[str]] = {}
    latest_by: str | None = None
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

    @field_validator("side_by_side", mode="before")
    @classmethod
    def _dates_as_text(cls, given: object) -> object:
        if isinstance(given, dict) and isinstance(dates := given.get("as_of"), list):
            return given | {"as_of": list(map(str, dates))}
        return given

    @field_validator("side_by_side")
    @classmethod
    def _names_columns(
        cls, given: dict[str, str | list[str]]
    ) -> dict[str, str | list[str]]:
        if isinstance(given.get("as_of"), str) or list(given) == ["as_of"]:
            raise ValueError("as_of lists the months, beside entries for their columns")
        for name, columns in given.items():
            if not columns or (isinstance(columns, str) and columns.count("*") != 1):
                raise ValueError(
                    f'give {name} a list of columns, or a pattern such as "{name}_*"'
                )
            if isinstance(columns, list) and len(set(columns)) < len(columns):
                raise ValueError(f"{name} lists one of its items twice")
        return given

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, zone: str | None) -> str | None:
        if zone is not None:
            from vintagelab.warehouse.database import in_memory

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
