"""The files that a warehouse has loaded, under their latest names."""

from dataclasses import dataclass
from typing import Any

from vintagelab.warehouse import Warehouse

Load = dict[str, Any]


@dataclass(frozen=True, eq=False)
class KnownFile:
    name: str
    stamp: str | None
    """Its size and times when it was last seen. None if it is known to have gone."""
    loads: list[Load]
    """Every reading of every version, oldest first."""

    @property
    def latest(self) -> Load:
        return self.loads[-1]

    @property
    def versions(self) -> list[Load]:
        """The last reading of each of the contents that it has had."""
        last = {load["file_hash"]: load for load in self.loads}
        return [load for load in self.loads if last[load["file_hash"]] is load]


def known_files(warehouse: Warehouse | None) -> list[KnownFile]:
    """Oldest first. A reader does not upgrade a file, so any format will do."""
    if warehouse is None:
        return []
    loads = warehouse.rows("from meta.loads order by load_id")
    renames = {}
    if warehouse.columns("meta.renames"):
        seen = warehouse.rows("from meta.renames order by seen_at")
        renames = {row["load_id"]: row for row in seen}
    files: dict[object, list[Load]] = {}
    for load in loads:
        file_id = load.get("file_id") or (load["source"], load["file"])
        files.setdefault(file_id, []).append(load)
    # A file that was moved onto another's name lives on as that one.
    absorbed = {earlier for load in loads for earlier in load.get("corrects") or ()}
    return [
        KnownFile(place["file"], place["file_stamp"], own)
        for own in sorted(files.values(), key=lambda own: own[-1]["load_id"])
        if own[-1]["load_id"] not in absorbed
        for place in [renames.get(own[-1]["load_id"], own[-1])]
    ]
