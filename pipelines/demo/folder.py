"""Put generated files in a folder without ever replacing somebody else's."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.history.lineage import file_digest

# Lists what was written, in the format of `sha256sum`.
_MANIFEST = ".vintagelab-demo.sha256"


@contextmanager
def replacing(directory: Path, patterns: Iterable[str]) -> Iterator[Path]:
    """Yield an empty folder, whose files then replace those that match `patterns`.

    Every match must be as an earlier call left it. One that would not change is
    not touched, and one with no successor is removed.
    """
    old = _entries(directory, [p for each in patterns for p in directory.glob(each)])
    _refuse_foreign(directory, old)
    directory.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".vintagelab-demo-", dir=directory) as name:
        staging = Path(name)
        yield staging
        new = _entries(staging, [p for p in staging.rglob("*") if p.is_file()])
        if new == old:
            return
        # Claim both versions first, so that a run killed half way can be repeated.
        _write_manifest(directory, staging, [*old.values(), *new.values()])
        for path in old.keys() - new.keys():
            (directory / path).unlink()
        for path, entry in new.items():
            if old.get(path) != entry:
                (directory / path).parent.mkdir(exist_ok=True)
                (staging / path).replace(directory / path)
        _write_manifest(directory, staging, new.values())


def _entries(root: Path, paths: Iterable[Path]) -> dict[str, str]:
    """Each file's manifest line, by its path under `root`."""
    entries = {}
    for path in sorted(paths):
        name = path.relative_to(root).as_posix()
        entries[name] = f"{file_digest(path)}  {name}"
    return entries


def _refuse_foreign(directory: Path, entries: dict[str, str]) -> None:
    manifest = directory / _MANIFEST
    ours = manifest.read_text("utf-8").splitlines() if manifest.exists() else []
    for name, entry in entries.items():
        if entry not in ours:
            raise ConfigError(
                f"{directory / name} was not written by the demo, or has been edited "
                "since. Give the demo another folder, or move that file away."
            )


def _write_manifest(directory: Path, staging: Path, lines: Iterable[str]) -> None:
    (staging / _MANIFEST).write_text("".join(f"{line}\n" for line in lines), "utf-8")
    (staging / _MANIFEST).replace(directory / _MANIFEST)
