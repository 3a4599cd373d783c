"""Look at files, and write the config that reads them."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.init.draft import SourceDraft, as_toml
from vintagelab.pipelines.init.groups import group_files
from vintagelab.pipelines.init.policy import draft_policy
from vintagelab.pipelines.init.sources import draft_sources
from vintagelab.pipelines.readers.files.folders import is_one_table
from vintagelab.warehouse.database import in_memory

__all__ = ["write_config"]

_NOT_DATA = (".toml", ".duckdb", ".wal", ".html", ".md", ".pdf", ".sql")


def write_config(
    files: Sequence[str | Path],
    config: str | Path = "vintagelab.toml",
    *,
    overwrite: bool = False,
) -> dict[str, str | None]:
    """Write a commented config for these files, or for those in these folders.

    Returns each source's kind by its name; None where that is a question.
    """
    config = Path(config)
    if config.exists() and not overwrite:
        raise ConfigError(
            f"{config} already exists. Name another with --config, or replace it "
            "with --force."
        )
    sources = guess_sources(files, config.parent.resolve())
    config.parent.mkdir(parents=True, exist_ok=True)
    config.write_text(as_toml(sources, draft_policy(sources)), encoding="utf-8")
    return {source.name: source.kind for source in sources}


def guess_sources(
    files: Sequence[str | Path], folder: Path, kind: str | None = None
) -> list[SourceDraft]:
    """Their paths are relative to `folder`, if they are in it."""
    paths = sorted({path.resolve() for file in files for path in _data_in(Path(file))})
    if not paths:
        raise ConfigError("There are no data files to look at. Name at least one.")
    with (
        TemporaryDirectory() as scratch,
        in_memory(temp_directory=scratch) as database,
    ):
        return draft_sources(group_files(database, paths), folder, kind)


def _data_in(given: Path) -> Iterator[Path]:
    if given.is_file() or (given.name and is_one_table(given)):
        yield given
        return
    # Windows leaves a glob for the program to expand.
    found = list(given.iterdir() if given.is_dir() else given.parent.glob(given.name))
    if not found and not given.is_dir():
        raise ConfigError(f"There is no file {given}.")
    for path in found:
        is_hidden = path.name.startswith((".", "~$"))
        is_table = path.is_file() or is_one_table(path)
        if is_table and not is_hidden and path.suffix.lower() not in _NOT_DATA:
            yield path
