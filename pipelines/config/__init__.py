"""Read and check `vintagelab.toml`."""

import re
import tomllib
from collections import Counter
from collections.abc import Mapping
from datetime import date, datetime
from pathlib import Path, PurePath
from typing import Annotated, Any, Self, get_args

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    StrictBool,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic_core import ErrorDetails

from vintagelab.pipelines.config.factors import Factors
from vintagelab.pipelines.config.limits import Limit
from vintagelab.pipelines.config.monitoring import Monitoring
from vintagelab.pipelines.config.panel import Panel
from vintagelab.pipelines.config.policy import Policy
from vintagelab.pipelines.config.publish import Target
from vintagelab.pipelines.config.returns import Returns
from vintagelab.pipelines.config.sources import Name, Source
from vintagelab.pipelines.config.warehouse import WarehouseSettings
from vintagelab.pipelines.errors import ConfigError, one_of, suggest
from vintagelab.pipelines.fitting.registry import (
    MODEL_KINDS,
    TABLE_NAME,
    entry_of,
    is_own,
)
from vintagelab.pipelines.readers.names import attribute_name
from vintagelab.pipelines.readers.options import Section
from vintagelab.warehouse.text_files import read_text

_LISTS = ("source", "limit", "model", "publish")


class Model(BaseModel):
    """A `[[model]]`. Its other keys are the function's arguments."""

    model_config = ConfigDict(extra="allow", frozen=True)

    name: Name
    kind: str
    relation: str | None = Field(None, alias="from")
    segment_by: list[str] = []
    as_of: date | None = None

    @field_validator("as_of", mode="before")
    @classmethod
    def _as_day(cls, given: object) -> date | None:
        """Pydantic would take a bare year for a count of seconds."""
        try:
            return None if given is None else datetime.fromisoformat(str(given)).date()
        except ValueError:
            raise ValueError(f"give a date such as 2011-12-31, not {given!r}") from None

    @field_validator("segment_by", mode="before")
    @classmethod
    def _as_attributes(cls, given: object) -> object:
        names = [given] if isinstance(given, str) else given
        if not isinstance(names, list):
            return given
        return [attribute_name(str(name)) for name in names]

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        if self.segment_by and not entry_of(self.kind).has_segments:
            raise ValueError(f"{self.kind} cannot be fitted by segment")
        if is_own(self.kind) and not re.fullmatch(TABLE_NAME, self.name):
            raise ValueError(
                f'"{self.name}" will start the names of its tables, so call the model '
                "by a letter and then letters, digits and _"
            )
        return self

    @field_validator("kind")
    @classmethod
    def _known_kind(cls, kind: str) -> str:
        if not is_own(kind):
            return one_of("kind", kind, MODEL_KINDS)
        module, _, function = kind.partition(":")
        names = [*module.split("."), function]
        if module.endswith(".py") or not all(map(str.isidentifier, names)):
            raise ValueError(
                'write a model of your own as "module:function", such as "ours:peaks" '
                "for the function peaks in ours.py"
            )
        return kind


class Report(Section):
    """How the report presents itself. One row."""

    path: Name = "report.html"
    title: Name = Field("Credit risk report", description="The report's title.")


class Config(Section):
    source: Annotated[list[Source], Field(min_length=1)]
    warehouse: WarehouseSettings = WarehouseSettings()
    report: Report = Report()
    policy: Policy = Policy()
    monitoring: Monitoring = Monitoring()
    returns: Returns = Returns()
    panel: Panel = Panel()
    factors: Factors = Factors()
    limit: list[Limit] = []
    model: list[Model] | None = None
    automatic_models: StrictBool | None = None
    publish: list[Target] = []
    _folder: Path = PrivateAttr()

    @field_validator(*_LISTS)
    @classmethod
    def _distinct_names(cls, entries: list[Any]) -> list[Any]:
        for name, uses in Counter(entry.name.lower() for entry in entries).items():
            if uses > 1:
                raise ValueError(f'{uses} entries are called "{name}"')
        return entries

    def build_settings(self) -> dict[str, Any]:
        """The sections that the marts depend on."""
        return self.model_dump(
            exclude={
                "source": True,
                "warehouse": True,
                "model": True,
                "automatic_models": True,
                "publish": True,
                "policy": {"months_per_period"},
                "report": {"path"},
            }
        )

    @property
    def grouped_by(self) -> set[str]:
        """The attributes that the config names."""
        named = {*self.policy.segments, *self.policy.bands, self.monitoring.grade}
        named.update(name for model in self.model or () for name in model.segment_by)
        return {name for name in named if name}

    @property
    def folder(self) -> Path:
        return self._folder

    @property
    def warehouse_path(self) -> Path:
        return self._folder / Path(self.warehouse.path).expanduser()

    @property
    def report_path(self) -> Path:
        return self._folder / Path(self.report.path).expanduser()

    @property
    def publish_paths(self) -> list[Path]:
        """The files and folders that the targets write, with links followed."""
        return [path for t in self.publish if (path := t.location(self._folder))]


def read_config(path: str | Path) -> Config:
    path = Path(path)
    try:
        sections = tomllib.loads(_text(path))
    except tomllib.TOMLDecodeError as error:
        hint = ""
        if any(word in str(error) for word in ("Unescaped", "hex value")):
            hint = " Write paths with /, or in 'single quotes'."
        raise ConfigError(f"{path} is not valid TOML: {error}.{hint}") from error
    return as_config(sections, path.absolute().parent, str(path))


def as_config(
    sections: Mapping[str, object], folder: Path, label: str = "The config"
) -> Config:
    """Check what a config file would hold. Its paths are relative to `folder`."""
    try:
        config = Config.model_validate(_as_in_toml(sections))
    except ValidationError as error:
        # A misspelt key also shows as a missing one; the misspelling says more.
        first = min(error.errors(), key=lambda e: e["type"] != "extra_forbidden")
        raise ConfigError(f"{label}: {_explain(first)}") from error
    config._folder = folder
    if config.report_path.suffix.lower() not in (".html", ".htm"):
        raise ConfigError(f"{label}: report.path must end in .html.")
    _check_places(config, label)
    return config


def _as_in_toml(value: object) -> object:
    """Python may give a path or a tuple, where a file gives text or a list."""
    match value:
        case Mapping():
            return {key: _as_in_toml(item) for key, item in value.items()}
        case list() | tuple():
            return list(map(_as_in_toml, value))
    return str(value) if isinstance(value, PurePath) else value


def _check_places(config: Config, label: str) -> None:
    """Two writers of one place would undo each other's work at every refresh."""
    taken: dict[object, str] = {
        config.warehouse_path.resolve(): "the warehouse",
        config.report_path.resolve(): "the report",
    }
    for target in config.publish:
        place = target.location(config.folder) or (target.url, target.schema_name)
        if place in taken:
            raise ConfigError(
                f'{label}: the target "{target.name}" is in the same place as '
                f"{taken[place]}. Give it a place of its own."
            )
        taken[place] = f'"{target.name}"'


def _text(path: Path) -> str:
    try:
        return read_text(path)
    except FileNotFoundError as error:
        raise ConfigError(
            f"There is no config at {path}. Name one with --config, or run "
            "`vintagelab demo` for an example."
        ) from error
    except OSError as error:
        raise ConfigError(f"Cannot read {path}: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise ConfigError(f"{path} is not UTF-8. Save it as UTF-8.") from error


def _explain(error: ErrorDetails) -> str:
    *parents, key = error["loc"]
    if error["type"] == "extra_forbidden":
        hint = suggest(str(key), _keys_at(parents))
        if key == "automatic_models":
            hint = "Put it at the top of the config, above the first section."
        return f'unknown key "{key}" {_place(parents)}. {hint}'
    if error["type"] == "missing":
        return f'"{key}" is missing {_place(parents)}.'
    if key in _LISTS and error["type"] == "list_type":
        return f"write [[{key}]], with two brackets, above each {key}."
    cause = error["msg"].removeprefix("Value error, ")
    if error["type"] != "value_error":
        cause = f"{cause.replace('Input', 'it', 1)}, not {error['input']!r}"
    return f"{_place(error['loc'])}: {cause}{'' if cause[-1] in '.?' else '.'}"


def _place(location: Any) -> str:
    parts = [f" {p + 1}" if isinstance(p, int) else f", {p}" for p in location]
    return f"in {''.join(parts).removeprefix(', ')}" if parts else "at the top level"


def _keys_at(location: list[int | str]) -> list[str]:
    """The keys that the section at `location` accepts."""
    section: type[BaseModel] = Config
    for part in location:
        if part in section.model_fields:
            section = _section_in(section.model_fields[part].annotation) or section
    return [field.alias or name for name, field in section.model_fields.items()]


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)
