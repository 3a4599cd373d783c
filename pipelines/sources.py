"""A `[[source]]` of the config."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from vintagelab.pipelines.errors import one_of
from vintagelab.pipelines.kinds import KINDS
from vintagelab.pipelines.readers.options import ReadOptions
from vintagelab.pipelines.readers.presets import preset_kind, preset_names

Name = Annotated[str, Field(min_length=1)]


class Source(ReadOptions):
    name: Name
    kind: str
    path: Annotated[list[Name], Field(min_length=1)]
    on_error: Literal["stop", "quarantine"] = "stop"
    extract_date: date | None = None
    restates: Literal["rows", "months"] = "rows"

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
    def _kind_has_an_extract_date(self) -> Self:
        if self.extract_date and self.kind not in ("outcomes", "payments"):
            raise ValueError('extract_date is only for kind = "outcomes" or "payments"')
        return self
