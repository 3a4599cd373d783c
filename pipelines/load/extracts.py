"""Sources that are not files: each is copied to Parquet, and then read like one."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.errors import ConfigError, DataError, suggest
from vintagelab.pipelines.lineage import digest
from vintagelab.pipelines.readers.databases import read_database, save_table
from vintagelab.pipelines.sources import Extract, Source
from vintagelab.warehouse.quoting import literal


@contextmanager
def with_extracts(config: Config, frames: Mapping[str, object]) -> Iterator[Config]:
    """The config, with an extract for each database table and each frame given."""
    _check_names(config, frames)
    with TemporaryDirectory() as scratch:
        sources = [
            source.with_extract(_extract(source, config, frames, Path(scratch, str(n))))
            if source.url or source.name in frames
            else source
            for n, source in enumerate(config.source)
        ]
        yield config.model_copy(update={"source": sources})


def _check_names(config: Config, frames: Mapping[str, object]) -> None:
    waiting = [s.name for s in config.source if not s.path and not s.url]
    for name in frames:
        if name not in waiting:
            raise ConfigError(
                f'frames has "{name}", but no source of that name is without a path '
                f"and a url. {suggest(name, waiting)}"
            )


def _extract(
    source: Source, config: Config, frames: Mapping[str, object], folder: Path
) -> Extract:
    folder.mkdir()
    path = folder / "extract"
    try:
        if source.url and source.table:
            save = partial(save_table, name=source.table, target=path)
            notes = read_database(source.url, source.password_env, config.folder, save)
            notes.insert(0, "Only a refresh looks for changes in the database.")
        else:
            from vintagelab.pipelines.readers.frames import save_frame

            save_frame(frames[source.name], path)
            notes = ["Given from Python. Its rows stand until another frame is."]
    except (ConfigError, DataError) as error:
        raise type(error)(f'Source "{source.name}": {error}') from None
    return Extract(path, _content_hash(path), tuple(notes))


def _content_hash(path: Path) -> str:
    """Of the rows in any order, since a database promises none."""
    import pyarrow.parquet

    schema = pyarrow.parquet.read_schema(path)
    # Renamed by place, so that no column can hide the name of the whole row.
    columns = ", ".join(f"c{n}" for n in range(len(schema)))
    with duckdb.connect() as connection:
        totals = connection.execute(f"""
            set timezone = 'UTC'; set enable_progress_bar = false;
            select count(*), sum(md5_number_lower(cast(whole as varchar)))
            from read_parquet({literal(str(path))}) as whole({columns})""").fetchall()
    return digest(schema.names, list(map(str, schema.types)), totals)
