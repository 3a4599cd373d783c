"""Work out which files are new to the warehouse."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.config.sources import Source
from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.history.lineage import digest, file_digest, file_stamp
from vintagelab.pipelines.load.files.identity import Identity, identify
from vintagelab.pipelines.load.files.known import KnownFile, Load, known_files
from vintagelab.pipelines.load.files.names import NameReading, name_reading
from vintagelab.pipelines.load.kinds import KINDS, Kind
from vintagelab.pipelines.load.paths import matching_files
from vintagelab.pipelines.readers.columns.presets import preset_options
from vintagelab.warehouse import Warehouse

# These say nothing of how rows are read.
_NOT_READING = {"path", "url", "table", "password_env", "change_replaces"}


@dataclass(frozen=True)
class SourceFile:
    source: Source
    path: Path | None
    """None for a frame or a database table that must be read and is not to hand."""
    label: str
    stamp: str
    file_hash: str
    settings_hash: str
    kind: Kind
    months_per_period: int = 1
    identity: Identity = Identity("new")  # noqa: RUF009
    arrival: int | None = None
    """The run that first read these contents, if one has."""
    reasons: tuple[str, ...] = ()
    """Why it must be read, apart from any change of settings."""
    has_new_settings: bool = False


@dataclass
class Arrivals:
    """How the sources' files differ from those that were loaded."""

    files: list[SourceFile] = field(default_factory=list)
    """Those to read."""
    renames: list[dict[str, Any]] = field(default_factory=list)
    """Rows for `meta.renames`."""
    notes: list[str] = field(default_factory=list)
    """A sentence for each that is not read, though its name is new."""
    gone: set[int] = field(default_factory=set)
    """The latest load of each file that is no longer there."""


def find_arrivals(warehouse: Warehouse | None, config: Config) -> Arrivals:
    arrivals, known = Arrivals(), known_files(warehouse)
    for source in config.source:
        own = [file for file in known if file.latest["source"] == source.name]
        found = files_found(source, config, own)
        if source.kind == "table" and source.path:
            arrivals.files += _table_files(found, own)
        elif source.path:
            _follow_files(arrivals, found, own, name_reading(source))
        else:
            arrivals.files += _extract(found[0], own)
    return arrivals


def read_settings(source: Source) -> dict[str, Any]:
    """The settings that decide what is made of a source's rows."""
    return source.model_dump(exclude=_NOT_READING, exclude_defaults=True)


def files_found(
    source: Source, config: Config, known: list[KnownFile]
) -> list[SourceFile]:
    """A source's files as they are now, or its extract."""
    settings = digest(read_settings(source))
    if source.kind == "triangle":  # Its ages are stored in the policy's periods.
        settings = digest(settings, config.policy.frequency)
    kind, months = (
        source.kind_to_read(config.grouped_by),
        config.policy.months_per_period,
    )
    blank = SourceFile(source, None, source.origin, "", "", settings, kind, months)
    if extract := source.extract:
        return [replace(blank, path=extract.path, file_hash=extract.content_hash)]
    named = {file.name: file for file in known}
    return [
        _described(blank, label, path, named.get(label))
        for label, path in matching_files(source, config).items()
    ] or [blank]


def _described(
    blank: SourceFile, label: str, path: Path, known: KnownFile | None
) -> SourceFile:
    try:
        stamp = file_stamp(path)
        if known and known.stamp == stamp:
            file_hash = known.latest["file_hash"]
        else:
            file_hash = file_digest(path)
    except OSError as error:
        raise DataError(f"Cannot read {label}: {error.strerror}.") from error
    return replace(blank, path=path, label=label, stamp=stamp, file_hash=file_hash)


def _follow_files(
    arrivals: Arrivals,
    found: list[SourceFile],
    known: list[KnownFile],
    reading: NameReading | None,
) -> None:
    # Renaming keeps a file's size and time, and a copy mostly has the longer name.
    times = {(file.stamp or "").rpartition(":")[0] for file in known}
    ranked = sorted(
        found, key=lambda f: (f.stamp.rpartition(":")[0] not in times, len(f.label))
    )
    hashes = {file.label: file.file_hash for file in ranked}
    identities = identify(hashes, known, reading)
    for file in found:
        identity = identities[file.label]
        was = identity.file
        if identity.state == "copy":
            arrivals.notes.append(_copy_note(file, identity, hashes))
        elif due := _if_due(file, identity, reading):
            arrivals.files.append(due)
        elif was and (was.name != file.label or was.stamp is None):
            arrivals.renames.append(_rename(was, file.label, file.stamp))
            arrivals.notes += [
                f"{file.label} is {was.name} under a new name, and is not read again."
            ] * (was.name != file.label)
    present = {one.file for one in identities.values() if one.state != "copy"}
    for was in set(known) - present - {one.moved for one in identities.values()}:
        arrivals.gone.add(was.latest["load_id"])
        # Its bytes may come again as another month, which is then no renaming.
        if reading and was.stamp is not None:
            arrivals.renames.append(_rename(was, was.name, None))


def _if_due(
    file: SourceFile, identity: Identity, reading: NameReading | None = None
) -> SourceFile | None:
    """The file with why it must be read, or None if it need not be."""
    file = replace(file, identity=identity)
    if identity.file is None:
        return replace(file, reasons=("it is new",))
    load = identity.file.latest
    file = replace(file, has_new_settings=load["settings_hash"] != file.settings_hash)
    if identity.state == "changed":
        return replace(file, reasons=("its contents have changed",))
    was = identity.file.name
    if reading and was != file.label and reading(was) != reading(file.label):
        reason = f"it was called {was}, and the source reads its name"
        return replace(file, reasons=(reason,))
    # It keeps its place, or it would outrank its own corrections.
    file = replace(file, arrival=load["arrival"])
    if file.path and _has_more_to_read(file, load):
        return replace(file, reasons=("this release reads more of its columns",))
    extras = {field.name for field in KINDS[file.source.kind].fields if field.is_extra}
    regrouped = extras - {field.name for field in file.kind.fields}
    if file.path and not regrouped.isdisjoint(load["fields"]):
        return replace(file, reasons=("one of its amounts is now an attribute",))
    return file if file.has_new_settings else None


def _has_more_to_read(file: SourceFile, load: Load) -> bool:
    """Before format 3 the extra fields were attributes, or left out by a preset."""
    if load.get("for_the_month") is not None:
        return False
    given = set(load["attributes"])
    if file.source.preset:
        given.update(preset_options(file.source.preset).columns)
    return any(field.is_extra and field.name in given for field in file.kind.fields)


def _rename(file: KnownFile, name: str, stamp: str | None) -> dict[str, Any]:
    return {"load_id": file.latest["load_id"], "file": name, "file_stamp": stamp}


def _copy_note(copy: SourceFile, identity: Identity, now: dict[str, str]) -> str:
    last = identity.file.latest["file_hash"] if identity.file else None
    is_old = now.get(identity.original or "", last) != copy.file_hash
    what = "an earlier version of " * is_old
    return f"{copy.label} is a copy of {what}{identity.original}, and is not read."


def _by_name(file: SourceFile, known: list[KnownFile]) -> Identity:
    was = next((one for one in reversed(known) if one.name == file.label), None)
    if was is None:
        return Identity("new")
    # With no extract to hand, what was loaded last is taken to stand.
    is_same = file.file_hash in ("", was.latest["file_hash"])
    return Identity("same" if is_same else "changed", was)


def _extract(file: SourceFile, known: list[KnownFile]) -> list[SourceFile]:
    return [due] if (due := _if_due(file, _by_name(file, known))) else []


def _table_files(found: list[SourceFile], known: list[KnownFile]) -> list[SourceFile]:
    """A table is exactly its files, so any change reads them all again."""
    last_run = max((file.latest["run_id"] for file in known), default=None)
    read = {file for file in known if file.latest["run_id"] == last_run}
    identities = [_by_name(file, known) for file in found]
    due = list(map(_if_due, found, identities))
    if not any(due) and read == {identity.file for identity in identities}:
        return []
    reason = f'the files of table "{found[0].source.name}" have changed'
    return [
        changed or replace(file, identity=identity, reasons=(reason,))
        for file, identity, changed in zip(found, identities, due, strict=True)
    ]
