"""A copy as Parquet files, with a manifest.

Each run has a folder that never changes, and `current` is a link to the latest:
a link can be replaced in one step, which a folder cannot.
"""

import json
import re
import secrets
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from vintagelab.warehouse.database import Warehouse
from vintagelab.warehouse.errors import WarehouseError
from vintagelab.warehouse.publish.files import discard, flush, keep_access, swap_in
from vintagelab.warehouse.publish.stamp import STAMP_TABLE, Stamp
from vintagelab.warehouse.publish.tables import Column, Table
from vintagelab.warehouse.quoting import identifier, literal

Manifest = dict[str, Any]

_MANIFEST = "manifest.json"
_RUN_FOLDER = r"run-\d+-[0-9a-f]{8}"
_DRAFT = rf"\.{_RUN_FOLDER}\.(draft|link)"
# What a file's name cannot hold on some system, or what readers take for a pattern.
_UNSAFE = re.compile(r'[\x00-\x1f<>:"/\\|?*%=\[\]]|^[._]|[. ]$')


@dataclass(frozen=True)
class ParquetFolder:
    path: Path

    @property
    def current(self) -> Path:
        return self.path / "current"

    def stamp(self) -> Stamp | None:
        if (manifest := _manifest(self.current)) is None:
            return None
        for entry in manifest["tables"]:
            file = self.current / entry["file"]
            if not file.is_file() or file.stat().st_size != entry["bytes"]:
                return None
        return Stamp(
            manifest["run_id"],
            datetime.fromisoformat(manifest["published_at"]),
            manifest["version"],
            manifest["warehouse_hash"],
            manifest["settings_hash"],
            [t["name"] for t in manifest["tables"] if t["name"] != STAMP_TABLE],
        )

    def replace(self, warehouse: Warehouse, tables: list[Table], stamp: Stamp) -> None:
        self._refuse_others_work()
        self.path.mkdir(parents=True, exist_ok=True)
        before = _manifest(self.current)
        self._tidy()
        folder = self._new_folder(stamp.run_id)
        draft = folder.with_name(f".{folder.name}.draft")
        # The run before stays for queries that are under way, unless it may hold
        # tables that are no longer wanted.
        keep = None
        if before and before["settings_hash"] == stamp.settings_hash:
            keep = before["folder"]
        try:
            draft.mkdir()
            keep_access(self.current, draft)
            _write(warehouse, [*tables, stamp.as_table()], stamp, draft, folder.name)
            swap_in(draft, folder)
            self._make_current(folder)
        finally:
            self._tidy(keep)

    def _new_folder(self, run_id: int) -> Path:
        return self.path / f"run-{run_id}-{secrets.token_hex(4)}"

    def _linked_name(self) -> str | None:
        return str(self.current.readlink()) if self.current.is_symlink() else None

    def _refuse_others_work(self) -> None:
        if linked := self._linked_name():
            is_ours = re.fullmatch(_RUN_FOLDER, linked) is not None
        else:
            is_ours = not self.current.exists() or _manifest(self.current) is not None
        if not is_ours:
            raise WarehouseError(
                f"{self.current} is not a copy that vintagelab published, so it is "
                "left alone. Move it, or set another path."
            )

    def _make_current(self, folder: Path) -> None:
        link = folder.with_name(f".{folder.name}.link")
        try:
            link.symlink_to(folder.name, target_is_directory=True)
        except OSError:
            # Windows and some shares have no links. `current` is then the folder
            # itself, and is absent between two renames.
            link = folder
        if self.current.is_symlink():
            if link != folder and _replaces_link(link, self.current):
                return
            self.current.unlink()
        elif manifest := _manifest(self.current):
            earlier = self.path / manifest["folder"]
            spare = self._new_folder(manifest["run_id"])
            swap_in(self.current, spare if earlier.exists() else earlier)
        swap_in(link, self.current)

    def _tidy(self, keep: str | None = None) -> None:
        """Remove drafts and earlier runs, but no file that another put there."""
        wanted = (self._linked_name(), keep)
        for entry in list(self.path.iterdir()):
            if re.fullmatch(_DRAFT, entry.name):
                discard(entry)
            elif re.fullmatch(_RUN_FOLDER, entry.name) and entry.name not in wanted:
                with suppress(OSError):
                    _remove_run(entry)


def _replaces_link(link: Path, current: Path) -> bool:
    """Windows takes a link to a folder for a folder, and renames nothing over it."""
    try:
        link.replace(current)
    except PermissionError:
        return False
    flush(current.parent)
    return True


def _manifest(folder: Path) -> Manifest | None:
    try:
        manifest = json.loads((folder / _MANIFEST).read_bytes())
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return None
    is_ours = isinstance(manifest, dict) and manifest.get("made_by") == "vintagelab"
    return manifest if is_ours else None


def _remove_run(folder: Path) -> None:
    """The manifest goes last, so that the next run can finish what a kill stops."""
    if manifest := _manifest(folder):
        files = [folder / entry["file"] for entry in manifest["tables"]]
        for file in files:
            file.unlink(missing_ok=True)
        for schema in {file.parent for file in files}:
            with suppress(OSError):
                schema.rmdir()
        (folder / _MANIFEST).unlink()
    folder.rmdir()


def _write(
    warehouse: Warehouse, tables: list[Table], stamp: Stamp, draft: Path, name: str
) -> None:
    manifest = {
        "made_by": "vintagelab",
        "folder": name,
        **asdict(stamp),
        "published_at": stamp.published_at.isoformat(),
        "tables": [_write_table(warehouse, table, draft) for table in tables],
    }
    text = json.dumps(manifest, indent=1, ensure_ascii=False)
    (draft / _MANIFEST).write_text(text, encoding="utf-8")
    for path in [*draft.rglob("*"), draft]:
        flush(path)


def _write_table(warehouse: Warehouse, table: Table, draft: Path) -> Manifest:
    """Write one file, with its descriptions inside, and return its manifest entry."""
    name = f"{_file_name(table.schema)}/{_file_name(table.name)}.parquet"
    file = draft / name
    file.parent.mkdir(exist_ok=True)
    about = {
        "name": table.label,
        "description": table.description,
        "columns": [
            {"name": c.name, "type": _stored_type(c), "description": c.description}
            for c in table.columns
        ],
    }
    columns = ", ".join(
        f"cast({identifier(c.name)} as {_stored_type(c)}) as {identifier(c.name)}"
        for c in table.columns
    )
    rows = warehouse.value(f"""
        copy (select {columns} from ({table.select})) to {literal(str(file))}
        (format parquet, kv_metadata {{vintagelab: {literal(json.dumps(about))}}})""")
    return {**about, "file": name, "rows": rows, "bytes": file.stat().st_size}


def _stored_type(column: Column) -> str:
    """A sum of integers is a HUGEINT, which DuckDB would write as a float."""
    return "DECIMAL(38,0)" if column.type in ("HUGEINT", "UHUGEINT") else column.type


def _file_name(name: str) -> str:
    return _UNSAFE.sub(lambda match: f"%{ord(match[0]):02X}", name)
