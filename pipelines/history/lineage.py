"""Hashes that say whether work is stale, and the record of work done."""

import hashlib
import json
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

from vintagelab.pipelines.readers.files.folders import partition, parts
from vintagelab.warehouse import Warehouse

Facts = dict[tuple[str, str], str]
"""What a run depends on: a fingerprint for each kind and name of thing."""


@cache
def release() -> str:
    from importlib.metadata import version

    return version("vintagelab")


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def as_json(value: object) -> str:
    return json.dumps(value, sort_keys=True, default=str, ensure_ascii=False)


def digest(*parts: object) -> str:
    return text_digest(as_json(parts))


def text_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()


def file_stamp(path: Path) -> str:
    """Changes whenever a file does, or any part of a folder."""
    if path.is_dir():
        return digest([(str(part), file_stamp(part)) for part in parts(path)])
    status = path.stat()
    return f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"


def file_digest(path: Path) -> str:
    if path.is_dir():  # Spark gives the parts new names each time that it writes them.
        return digest(sorted(digest(partition(p), file_digest(p)) for p in parts(path)))
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def code_digest() -> str:
    """Changes with our code, so that an upgrade corrects stored results."""
    root = Path(__file__).parents[2]
    return digest(
        [
            file_digest(path)
            for folder in ("warehouse", "models", "pipelines")
            for path in sorted((root / folder).rglob("*.py"))
        ]
    )


@dataclass(frozen=True)
class Run:
    """A piece of work in hand. `record` writes it to `meta.runs`."""

    run_id: int
    kind: str
    parameters: dict[str, object]
    model: str | None = None
    started_at: datetime = field(default_factory=now)

    def record(
        self,
        warehouse: Warehouse,
        input_hash: str | None,
        status: str = "ok",
        message: str | None = None,
        inputs: Facts | None = None,
    ) -> None:
        row = {
            "run_id": self.run_id,
            "kind": self.kind,
            "model": self.model,
            "parameters": as_json(self.parameters),
            "seed": seed
            if isinstance(seed := self.parameters.get("seed"), int)
            else None,
            "input_hash": input_hash,
            "version": release(),
            "started_at": self.started_at,
            "seconds": (now() - self.started_at).total_seconds(),
            "status": status,
            "message": message,
        }
        warehouse.insert("meta.runs", [row])
        warehouse.insert(
            "meta.run_inputs",
            (
                {"run_id": self.run_id, "kind": kind, "name": name, "fingerprint": seen}
                for (kind, name), seen in sorted((inputs or {}).items())
            ),
        )


def last_run_id(warehouse: Warehouse) -> int:
    return int(warehouse.value("select coalesce(max(run_id), 0) from meta.runs"))
