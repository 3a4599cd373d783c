"""What cannot be done with the chosen engine, said before Spark is started."""

from collections.abc import Sequence

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.load.kinds.loans import LOAN_KINDS
from vintagelab.pipelines.load.plan import SourceFile
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import literal


def refuse_other_engines_loans(warehouse: Warehouse, config: Config) -> None:
    """Neither engine can read the rows that the other has stored."""
    loaded = warehouse.value(f"""
        select count(*) from meta.loads
        where list_contains({literal([*LOAN_KINDS])}, kind) and (
            rows_loaded > 0 or load_id in (
                select load_id from meta.rejected_rows where check_name is not null
            )
        )""")
    holder = "spark" if has_parts(warehouse) else "duckdb" if loaded else None
    if holder not in (None, config.warehouse.engine):
        raise ConfigError(
            f'{config.warehouse.path} holds loans that engine = "{holder}" loaded, and '
            f'engine = "{config.warehouse.engine}" cannot read them. Set it back, or '
            "give [warehouse] a new path."
        )


def has_parts(warehouse: Warehouse) -> bool:
    return bool(warehouse.value("select count(*) from meta.spark_parts"))


def refuse_unspread_files(files: Sequence[SourceFile]) -> None:
    """Executors share the reading of a Parquet file, and of no other."""
    for file in files:
        if not file.path or file.source.extract or file.path.is_dir():
            continue
        with file.path.open("rb") as opened:
            is_parquet = opened.read(4) == b"PAR1"
        if not is_parquet:
            raise ConfigError(
                f'Source "{file.source.name}": {file.label} is not Parquet, and engine '
                '= "spark" reads loans only from Parquet files and catalogue tables. '
                'Convert it, or use engine = "duckdb".'
            )
