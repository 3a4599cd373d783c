"""`[warehouse]`: where the tables live, and what may be used to build them."""

import re
from typing import Any, Literal, Self

from pydantic import Field, PrivateAttr, field_validator, model_validator

from vintagelab.pipelines.config.sources import Name
from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.readers.options import Section

_SIZE = re.compile(r"(\d+(?:\.\d+)?) ?([MGT]i?B)", re.IGNORECASE | re.ASCII)


class WarehouseSettings(Section):
    path: Name = "warehouse.duckdb"
    threads: int | None = Field(None, ge=1, le=4096)
    memory_limit: str | None = None
    spill_folder: Name | None = None
    wait_seconds: float = Field(10, ge=0)
    engine: Literal["duckdb", "spark"] = "duckdb"
    master: Name | None = None
    store: Name | None = None
    _session: Any = PrivateAttr(None)

    @property
    def session(self) -> Any:
        """The caller's own SparkSession, if `refresh` was given one."""
        return self._session

    def with_session(self, session: object) -> Self:
        if self.engine != "spark":
            raise ConfigError(
                'A SparkSession was given, but [warehouse] lacks engine = "spark".'
            )
        settings = self.model_copy()
        settings._session = session
        return settings

    @field_validator("memory_limit", mode="before")
    @classmethod
    def _a_size(cls, given: object) -> object:
        size = _SIZE.fullmatch(str(given))
        if not size or not float(size[1]):
            raise ValueError(f'give a size such as "4GB" or "500MB", not {given!r}')
        return given

    @model_validator(mode="after")
    def _spark_keys_need_spark(self) -> Self:
        if (self.master or self.store) and self.engine != "spark":
            raise ValueError('master and store are only for engine = "spark"')
        return self
