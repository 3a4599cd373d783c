"""Work out which files are new to the warehouse."""

import glob
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.lineage import digest, file_digest
from vintagelab.pipelines.sources import Source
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


def files_to_load(warehouse: Warehouse | None, config: Config) -> list[SourceFile]:
    """Each file that is new or changed, or whose source's settings are."""
    loads = warehouse.rows(_LATEST_LOADS) if warehouse else []
    return [
        replace(file, months_per_period=config.policy.months_per_period)
        for source in config.source
        for file in _new_files(
            source,
            config,
            {load["file"]: load for load in loads if load["source"] == source.name},
        )
    ]


def _new_files(
    source: Source, config: Config, loads: dict[str, Load]
) -> list[SourceFile]:
    settings = digest(source.model_dump(exclude=_PLACE, exclude_defaults=True))
    if source.kind == "triangle":  # Its ages are stored in the policy's periods.
        settings = digest(settings, config.policy.frequency)
    if not source.path:
        return _new_extract(source, settings, loads.get(source.origin))
    files = [
        _describe(source, label, path, settings, loads)
        for label, path in _matching(source, config).items()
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
        status = path.stat()
        stamp = f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"
        is_untouched = load is not None and load["file_stamp"] == stamp
        file_hash = load["file_hash"] if load and is_untouched else file_digest(path)
    except OSError as error:
        raise DataError(f"Cannot read {label}: {error.strerror}.") from error
    # A renamed file keeps its place, or it would outrank its own corrections.
    earlier = [load] if load else loads.values()
    arrival = next((e["arrival"] for e in earlier if e["file_hash"] == file_hash), None)
    return SourceFile(source, path, label, stamp, file_hash, settings, arrival)


def _matching(source: Source, config: Config) -> dict[str, Path]:
    """The source's files by label: their path from the config's folder."""
    found = {}
    ours = {config.warehouse_path, config.report_path}
    for pattern in source.path:
        spelt = str(Path(pattern).expanduser())
        names = [spelt] if (config.folder / spelt).is_file() else _glob(spelt, config)
        paths = [
            path
            for name in sorted(names)
            if (path := config.folder / name).is_file()
            and path not in ours
            and not path.name.startswith("~$")  # Excel's lock on an open workbook
        ]
        if not paths:
            raise DataError(
                f'Source "{source.name}": no file matches {pattern}. Paths are '
                f"relative to {config.folder}."
            )
        for path in paths:
            inside = path.is_relative_to(config.folder)
            label = path.relative_to(config.folder) if inside else path
            found[label.as_posix()] = path
    return found


def _glob(pattern: str, config: Config) -> list[str]:
    # Path.glob takes neither an absolute pattern nor `..` in every Python we support.
    return glob.glob(pattern, root_dir=config.folder, recursive=True)  # noqa: PTH207
