"""Take back a load that was made by mistake, or let it count again."""

from pathlib import Path

from vintagelab.pipelines.config import Config, read_config
from vintagelab.pipelines.errors import ConfigError, suggest
from vintagelab.pipelines.history.lineage import file_digest, now
from vintagelab.pipelines.load.files.known import KnownFile, Load, known_files
from vintagelab.pipelines.load.store import SOURCE_REMOVED
from vintagelab.pipelines.process.lock import amending
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import literal

_LOADS = f"""
    select *, load_id in (
        select load_id from meta.withdrawals
        where restored_at is null and reason <> {literal(SOURCE_REMOVED)}
    ) as is_withdrawn
    from meta.loads order by load_id"""


def withdraw(
    file: str | Path | int,
    config: str | Path = "vintagelab.toml",
    *,
    reason: str = "withdrawn by hand",
) -> int:
    """Stop a file's latest version from counting, and return its `load_id`.

    `file` is a path, or a `load_id` of `meta.loads` for any version. The next refresh
    builds the marts without it, so that what it replaced counts again.
    """
    settings = read_config(config)
    with amending(settings) as warehouse:
        loads = warehouse.rows(_LOADS)
        counting = [
            v
            for v in _versions(warehouse, loads, file, settings)
            if not v["is_withdrawn"]
        ]
        if not counting:
            raise ConfigError(f"{file} is withdrawn already.")
        load = counting[-1]
        row = {"withdrawn_at": now(), "reason": reason}
        readings = _readings(loads, load)
        warehouse.insert("meta.withdrawals", [row | {"load_id": i} for i in readings])
    return int(load["load_id"])


def restore(file: str | Path | int, config: str | Path = "vintagelab.toml") -> int:
    """Undo `withdraw` from the next refresh, and return the `load_id`.

    Of several withdrawn versions of a file, the earliest comes back first.
    """
    settings = read_config(config)
    with amending(settings) as warehouse:
        loads = warehouse.rows(_LOADS)
        withdrawn = [
            v for v in _versions(warehouse, loads, file, settings) if v["is_withdrawn"]
        ]
        if not withdrawn:
            raise ConfigError(f"{file} is not withdrawn.")
        readings = _readings(loads, withdrawn[0])
        warehouse.execute(f"""
            update meta.withdrawals set restored_at = {literal(now())}
            where restored_at is null
                and list_contains({literal(readings)}, load_id)""")
    return readings[-1]


def _versions(
    warehouse: Warehouse, loads: list[Load], file: str | Path | int, config: Config
) -> list[Load]:
    found = [load for load in loads if str(file) == str(load["load_id"])]
    if not found:
        named = _named(known_files(warehouse), Path(str(file)), config)
        ids = {load["load_id"] for known in named for load in known.loads}
        found = [load for load in loads if load["load_id"] in ids]
    if len(latest := {load["source"]: load["load_id"] for load in found}) > 1:
        listed = ", ".join(f'{i} for "{source}"' for source, i in latest.items())
        raise ConfigError(f"Several sources read {file}. Give a load id: {listed}.")
    if found[-1]["kind"] == "table":
        raise ConfigError(
            f'{file} is of kind "table", which is always the files that match now. '
            "Remove or change the file, and refresh."
        )
    return found


def _named(known: list[KnownFile], given: Path, config: Config) -> list[KnownFile]:
    """In each source, the file that has this name, has just taken it, or once had it.

    A path may start from the config's folder or from the working one.
    """

    def is_at(name: str, path: Path) -> bool:
        return (config.folder / name).resolve() == path.resolve()

    for path in (config.folder / given, given):
        found = [file for file in known if is_at(file.name, path)]
        if path.is_file():
            digest = file_digest(path)
            twins = [file for file in known if file.latest["file_hash"] == digest]
            found = found or [f for f in twins if not (config.folder / f.name).exists()]
            copied = [
                f for f in known if any(v["file_hash"] == digest for v in f.loads)
            ]
            if copied and not found:
                raise ConfigError(
                    f"{given} is a copy of {copied[-1].name} or of an earlier version "
                    "of it, and was not read. Withdraw that file, or a load id."
                )
        found = found or [
            file for file in known if any(is_at(v["file"], path) for v in file.loads)
        ]
        if found:
            return list({file.latest["source"]: file for file in found}.values())
    names = sorted({file.name for file in known})
    raise ConfigError(f"No load is of {given}. {suggest(str(given), names)}")


def _readings(loads: list[Load], load: Load) -> list[int]:
    """The loads of one version of a file: each change of settings makes another."""
    return [
        other["load_id"]
        for other in loads
        if (other["file_id"], other["arrival"]) == (load["file_id"], load["arrival"])
    ]
