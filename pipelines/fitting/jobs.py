"""Which models a config asks for, or implies."""

from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

from vintagelab.pipelines.config import Config, Model
from vintagelab.pipelines.fitting.own_code import OwnCode, find_code
from vintagelab.pipelines.fitting.registry import (
    MODEL_KINDS,
    current_name,
    entry_of,
    is_own,
    table_prefix,
)
from vintagelab.pipelines.history.lineage import code_digest, digest

_BACKTEST, _DRIVERS = "backtest.calibration", "drivers.fit"


@dataclass(frozen=True)
class Job:
    """A model to fit."""

    name: str
    kind: str
    relation: str
    arguments: dict[str, Any] = field(default_factory=dict)
    frames: dict[str, str] = field(default_factory=dict)
    """The relation behind each further argument that is a frame."""
    segment_by: tuple[str, ...] = ()
    """Attributes whose every segment gets a fit too."""
    is_default: bool = False
    """Nobody asked for it, so unsuitable data skips it and is no failure."""
    code: OwnCode | None = None
    """Where a user's own model is."""
    as_of: date | None = None
    """The day at which all that it reads ends."""

    @property
    def settings_hash(self) -> str:
        return digest(code_digest(), vars(self))

    @property
    def prefix(self) -> str:
        """How the names of its tables start."""
        return table_prefix(self.kind, self.name)

    @property
    def twin(self) -> str:
        return f"{self.relation}_by_segment"

    @property
    def reads(self) -> list[str]:
        twins = [self.twin] if self.segment_by else []
        return [*dict.fromkeys([self.relation, *twins, *self.frames.values()])]


def model_jobs(config: Config) -> list[Job]:
    jobs = [_listed(model, config.folder) for model in config.model or ()]
    is_on = config.automatic_models
    if is_on or (is_on is None and config.model is None):
        jobs = [*automatic_jobs(config), *jobs]
    # The back-test is monitoring, so listing other models does not turn it off.
    if not any(job.kind == _BACKTEST or job.name == "backtest" for job in jobs):
        jobs.append(
            Job("backtest", _BACKTEST, MODEL_KINDS[_BACKTEST].relation, is_default=True)
        )
    return [_monitored(job, config) if job.kind == _BACKTEST else job for job in jobs]


def automatic_jobs(config: Config) -> list[Job]:
    """Those whose name and kind no `[[model]]` has taken."""
    taken = {word for m in config.model or () for word in (m.name.lower(), m.kind)}
    # A triangle's own segments go by the name "segment".
    segments = {_DRIVERS: (*config.policy.segments,) or ("segment",)}
    return [
        Job(
            entry.default_name,
            kind,
            entry.relation,
            frames={key: name for key, name in entry.frames.items() if name},
            segment_by=segments.get(kind, ()),
            is_default=True,
        )
        for kind, entry in MODEL_KINDS.items()
        if entry.default_name and taken.isdisjoint((entry.default_name, kind))
    ]


def _monitored(job: Job, config: Config) -> Job:
    """A back-test, with `[monitoring]` and `[policy]` where its entry is silent."""
    settings = config.monitoring
    arguments = {
        "correlation": settings.pd_correlation,
        "min_loans": settings.min_loans,
    }
    is_usual = job.relation == MODEL_KINDS[_BACKTEST].relation
    segments = tuple(config.policy.segments) if is_usual else ()
    return replace(
        job, arguments=arguments | job.arguments, segment_by=job.segment_by or segments
    )


def _listed(model: Model, folder: Path) -> Job:
    entry = entry_of(model.kind)
    arguments = dict(model.model_extra or {})
    frames = {key: str(arguments.pop(key, name)) for key, name in entry.frames.items()}
    return Job(
        model.name,
        model.kind,
        current_name(model.relation or entry.relation),
        arguments,
        {key: current_name(name) for key, name in frames.items() if name},
        (*model.segment_by,),
        code=find_code(model.kind, folder) if is_own(model.kind) else None,
        as_of=model.as_of,
    )
