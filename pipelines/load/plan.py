"""Work out which files are new to the warehouse."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.config.sources import Source
from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.history.lineage import digest, file_digest, file_stamp
from vintagelab.pipelines.load.paths import matching_files
from vintagelab.warehouse import Warehouse

Load = dict[str, Any]

# Where rows are kept says nothing of how they are read.
_PLACE = {"path", "url", "table", "password_env"}
_LATEST_LOADS = """
    select * from meta.loads
    qualify load_id = max(load_id) over (partition by source, file)
"""


@dataclass(frozen=True)
class SourceFile:
    source: Source
    path: Path | None
    """None for a frame or a database table that must be read and is not to hand."""
    label: str
    stamp: str
    file_hash: str
    settings_hash: str
    arrival: int | None
    """The run that first read these contents, if one has."""
    months_per_period: int = 1
    reasons: tuple[str, ...] = ()
    """Why it must be read, apart from any change of settings."""
    has_new_settings: bool = False


def files_to_load(warehouse: Warehouse | None, config: Config) -> list[SourceFile]:
    """Each file that is new or changed, or whose source's settings are."""
    loads = warehouse.rows(_LATEST_LOADS) if warehouse else []
    files = []
    for source in config.source:
        own = {load["file"]: load for load in loads if load["source"] == source.name}
        for file in _new_files(source, config, own):
            file = replace(file, months_per_period=config.policy.months_per_period)
            files.append(_explained(file, own.get(file.label)))
    return files


def read_settings(source: Source) -> dict[str, Any]:
    """The settings that decide what is made of a source's rows."""
    return source.model_dump(exclude=_PLACE, exclude_defaults=True)


def _explained(file: SourceFile, load: Load | None) -> SourceFile:
    if load is None:
        return replace(file, reasons=("it is new",))
    has_new_settings = load["settings_hash"] != file.settings_hash
    reasons: tuple[str, ...] = ()
    if file.file_hash not in ("", load["file_hash"]):
        reasons = ("its contents have changed",)
    elif not has_new_settings:
        reasons = (f'the files of table "{file.source.name}" have changed',)
    return replace(file, reasons=reasons, has_new_settings=has_new_settings)


def _new_files(
    source: Source, config: Config, loads: dict[str, Load]
) -> list[SourceFile]:
    settings = digest(read_settings(source))
    if source.kind == "triangle":  # Its ages are stored in the policy's periods.
        settings = digest(settings, config.policy.frequency)
    if not source.path:
        return _new_extract(source, settings, loads.get(source.origin))
    files = [
        _describe(source, label, path, settings, loads)
        for label, path in matching_files(source, config).items()
    ]
    read = {
        label: load["file_hash"]
        for label, load in loads.items()
        if load["settings_hash"] == settings
    }
    if source.kind == "table":
        # A table is exactly its files, so any change reads them all again.
        last_run = max((load["run_id"] for load in loads.values()), default=None)
        read = {k: v for k, v in read.items() if loads[k]["run_id"] == last_run}
        return [] if read == {f.label: f.file_hash for f in files} else files
    # A file that was only moved or copied says nothing new.
    return [
        file
        for file in files
        if read.get(file.label) != file.file_hash
        and (file.label in loads or file.file_hash not in read.values())
    ]


def _new_extract(source: Source, settings: str, load: Load | None) -> list[SourceFile]:
    """With no extract to hand, what was loaded last is taken to stand."""
    extract = source.extract
    path, content = (extract.path, extract.content_hash) if extract else (None, "")
    arrival = None
    if load and content in ("", load["file_hash"]):
        if load["settings_hash"] == settings:
            return []
        arrival = load["arrival"]
    return [SourceFile(source, path, source.origin, "", content, settings, arrival)]


def _describe(
    source: Source, label: str, path: Path, settings: str, loads: dict[str, Load]
) -> SourceFile:
    load = loads.get(label)
    try:
        stamp = file_stamp(path)
        is_untouched = load is not None and load["file_stamp"] == stamp
        file_hash = load["file_hash"] if load and is_untouched else file_digest(path)
    except OSError as error:
        raise DataError(f"Cannot read {label}: {error.strerror}.") from error
    # A renamed file keeps its place, or it would outrank its own corrections.
    earlier = [load] if load else loads.values()
    arrival = next((e["arrival"] for e in earlier if e["file_hash"] == file_hash), None)
    return SourceFile(source, path, label, stamp, file_hash, settings, arrival)
