"""Sources that are not files: each is copied to Parquet, and then read like one."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.config.sources import Extract, Source
from vintagelab.pipelines.errors import ConfigError, DataError, suggest
from vintagelab.pipelines.history.lineage import digest
from vintagelab.pipelines.load.kinds.loans import LOAN_KINDS
from vintagelab.pipelines.process.opening import duckdb_settings
from vintagelab.pipelines.readers.files.databases import read_database, save_table
from vintagelab.pipelines.spark.session import spark_session
from vintagelab.warehouse.database import in_memory
from vintagelab.warehouse.quoting import literal


@contextmanager
def with_extracts(config: Config, frames: Mapping[str, object]) -> Iterator[Config]:
    """The config, with an extract for each table and each frame given."""
    _check_names(config, frames)
    for source in config.source:
        _check_engine(source, config, frames)
    with TemporaryDirectory() as scratch, ExitStack() as stack:
        if any(source.table and not source.url for source in config.source):
            session = stack.enter_context(spark_session(config.warehouse))
            settings = config.warehouse.with_session(session)
            config = config.model_copy(update={"warehouse": settings})
        sources = [
            source.with_extract(_extract(source, config, frames, Path(scratch, str(n))))
            if source.table or source.name in frames
            else source
            for n, source in enumerate(config.source)
        ]
        yield config.model_copy(update={"source": sources})


def _check_names(config: Config, frames: Mapping[str, object]) -> None:
    waiting = [s.name for s in config.source if not s.path and not s.table]
    for name in frames:
        if name not in waiting:
            raise ConfigError(
                f'frames has "{name}", but no source of that name is without a path '
                f"and a url. {suggest(name, waiting)}"
            )


def _check_engine(source: Source, config: Config, frames: Mapping[str, object]) -> None:
    is_copied = bool(source.table or source.name in frames)
    if _is_on_spark(source, frames):
        if config.warehouse.engine != "spark":
            raise ConfigError(
                f'Source "{source.name}": a table with no url, or a Spark DataFrame, '
                'needs engine = "spark" under [warehouse].'
            )
    elif is_copied and config.warehouse.engine == "spark" and source.kind in LOAN_KINDS:
        raise ConfigError(
            f'Source "{source.name}": with engine = "spark", loans cannot come from a '
            "url or from a frame on the driver. Give Parquet files, a catalogue table "
            "or a Spark DataFrame."
        )


def _is_on_spark(source: Source, frames: Mapping[str, object]) -> bool:
    module = type(frames.get(source.name)).__module__
    return bool(source.table and not source.url) or module.startswith("pyspark.sql")


def _extract(
    source: Source, config: Config, frames: Mapping[str, object], folder: Path
) -> Extract:
    folder.mkdir()
    path = folder / "extract"
    try:
        if _is_on_spark(source, frames):
            from vintagelab.pipelines.spark.catalogue import spark_extract

            given = source.table or frames[source.name]
            stays = source.kind in LOAN_KINDS
            return spark_extract(config.warehouse.session, given, path, stays=stays)
        if source.url and source.table:
            save = partial(save_table, name=source.table, target=path)
            notes = read_database(source.url, source.password_env, config.folder, save)
            if source.time_zone:
                notes = [note for note in notes if not note.startswith("The days")]
            notes.insert(0, "Only a refresh looks for changes in the database.")
        else:
            from vintagelab.pipelines.readers.files.frames import save_frame

            save_frame(frames[source.name], path)
            notes = ["Given from Python. Its rows stand until another frame is."]
    except (ConfigError, DataError) as error:
        raise type(error)(f'Source "{source.name}": {error}') from None
    return Extract(path, _content_hash(path, config), tuple(notes))


def _content_hash(path: Path, config: Config) -> str:
    """Of the rows in any order, since a database promises none."""
    import pyarrow.parquet

    schema = pyarrow.parquet.read_schema(path)
    # Renamed by place, so that no column can hide the name of the whole row.
    columns = ", ".join(f"c{n}" for n in range(len(schema)))
    with in_memory(**duckdb_settings(config)) as database:
        totals = database.execute(f"""
            set timezone = 'UTC';
            select count(*), sum(md5_number_lower(cast(whole as varchar)))
            from read_parquet({literal(str(path))}) as whole({columns})""").fetchall()
    return digest(schema.names, list(map(str, schema.types)), totals)
