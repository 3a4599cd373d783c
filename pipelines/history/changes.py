"""What differs between two runs, or between the last run and the next."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from vintagelab.pipelines.history.lineage import Facts, as_json, release
from vintagelab.warehouse import Warehouse

_CODE, _VERSION = ("code", "vintagelab"), ("version", "vintagelab")


@dataclass(frozen=True)
class Change:
    kind: str
    """`setting`, `version`, or a kind of `meta.run_inputs`."""
    name: str
    old: str | None
    new: str | None

    def __str__(self) -> str:
        match self.kind:
            case "setting" | "version" | "package":
                old, new = self.old or "not set", self.new or "not set"
                return f"{self.name} is {new}, and was {old}"
            case "code":
                return "vintagelab's own code has changed"
            case "withdrawal":
                return f"{self.name} was {self.new or 'not withdrawn'}"
            case "table" if self.old and self.new:
                old, new = self.old.split()[0], self.new.split()[0]
                size = f" from {old} to {new} rows" if old != new else ""
                return f"{self.name} has changed{size}"
        if self.old is None:
            return f"{self.name} is new"
        return f"{self.name} {'is gone' if self.new is None else 'has changed'}"


def facts_now(parameters: Mapping[str, object], inputs: Facts) -> Facts:
    """What a run would record if it were made now."""
    return {_VERSION: release(), **_settings(as_json(parameters)), **inputs}


def facts_of(warehouse: Warehouse, run_id: int) -> Facts:
    """What a run recorded."""
    (run,) = warehouse.rows(f"from meta.runs where run_id = {run_id}")
    facts = {_VERSION: run["version"], **_settings(run["parameters"])}
    if warehouse.columns("meta.run_inputs"):  # A reader does not upgrade format 1.
        for row in warehouse.rows(f"from meta.run_inputs where run_id = {run_id}"):
            facts[row["kind"], row["name"]] = row["fingerprint"]
    return facts


def changes(old: Facts, new: Facts) -> list[Change]:
    keys = old.keys() | new.keys()
    if _CODE not in old or _CODE not in new:  # Format 1 recorded less.
        keys = old.keys() & new.keys() | {_CODE}
    if old[_VERSION] != new[_VERSION]:  # New code goes without saying.
        keys.discard(_CODE)
    return [
        Change(*key, old.get(key), new.get(key))
        for key in sorted(keys)
        if old.get(key) != new.get(key)
    ]


def _settings(parameters: str) -> Facts:
    leaves = _leaves(json.loads(parameters), ())
    return {("setting", ".".join(path)): as_json(value) for path, value in leaves}


def _leaves(
    value: object, path: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], object]]:
    """Each single setting with its path. Entries such as limits go by their names."""
    if isinstance(value, list) and _are_named(value):
        value = {entry["name"]: entry | {"name": None} for entry in value}
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _leaves(item, (*path, key))
    elif value is not None and value != []:
        yield path, value


def _are_named(entries: list[object]) -> bool:
    names = {e.get("name") for e in entries if isinstance(e, dict)}
    return len(names) == len(entries) and all(isinstance(n, str) for n in names)
