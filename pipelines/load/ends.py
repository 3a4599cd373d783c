"""A schedule gives no history until something says where the data ends."""

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.errors import DataError
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import literal


def require_an_end(warehouse: Warehouse, config: Config) -> None:
    schedules = [source for source in config.source if source.kind == "schedule"]
    if not schedules or any(
        source.extract_date or source.kind in ("snapshots", "outcomes")
        for source in config.source
    ):
        return
    if not warehouse.value(f"""
        select count(*) from meta.loads
        where kind = 'payments' and first_month is not null
            and list_contains({literal([s.name for s in config.source])}, source)"""):
        raise DataError(
            f'Source "{schedules[0].name}" has instalments, but there are no payments '
            "to show where the data ends. Add the payments. If none were made, set "
            "extract_date on this source to the last day that the data covers."
        )
