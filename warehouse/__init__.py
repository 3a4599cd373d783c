"""Where the tables live: one DuckDB file, and the graph of SQL that fills it."""

from vintagelab.warehouse.database import Warehouse
from vintagelab.warehouse.errors import WarehouseError

__all__ = ["Warehouse", "WarehouseError"]
