"""The SparkSession of a refresh."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from vintagelab.pipelines.config.warehouse import WarehouseSettings
from vintagelab.pipelines.errors import ConfigError

# Executors on this machine need no open port, and have this Python's packages.
_ON_ONE_MACHINE = {
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.driver.host": "127.0.0.1",
    "spark.ui.enabled": "false",
}
_QUIET = {"spark.log.level": "ERROR", "spark.ui.showConsoleProgress": "false"}


@contextmanager
def spark_session(settings: WarehouseSettings) -> Iterator[Any]:
    """The caller's, or one that is running already, or one that ends with the block."""
    if not find_spec("pyspark"):
        raise ConfigError(
            'engine = "spark" needs pyspark. '
            'Run pip install ".[spark]" in your clone of vintagelab.'
        )
    from pyspark import SparkContext
    from pyspark.sql import SparkSession

    session = settings.session
    if session is None and SparkContext._active_spark_context:
        session = SparkSession.getActiveSession() or SparkSession.builder.getOrCreate()
        if settings.master not in (None, master := session.sparkContext.master):
            raise ConfigError(
                f'[warehouse] master is "{settings.master}", but this process already '
                f'runs Spark on "{master}". Stop that session, or leave master out.'
            )
    if session is not None:
        if not (isinstance(session, SparkSession) and vars(session).get("_jsc")):
            raise ConfigError(
                "spark must be a SparkSession with a driver of its own. Spark Connect "
                "is not supported."
            )
        if not session.sparkContext._jsc:
            raise ConfigError("The SparkSession that was given has been stopped.")
        yield session
        return
    session = _start(settings.master)
    try:
        yield session
    finally:
        session.stop()


def _start(master: str | None) -> Any:
    from py4j.protocol import Py4JError
    from pyspark.errors import PySparkException
    from pyspark.logger import PySparkLogger
    from pyspark.sql import SparkSession

    # It would print each error with its Java stack, before we say it plainly.
    PySparkLogger.getLogger("SQLQueryContextLogger").disabled = True
    # spark-submit has chosen a master already, and has started Java.
    master = master or (None if "PYSPARK_GATEWAY_PORT" in os.environ else "local[*]")
    is_local = (master or "").startswith("local")
    options: dict[str, Any] = {"spark.sql.session.timeZone": "UTC", **_QUIET}
    if is_local:
        options |= _ON_ONE_MACHINE
    builder = SparkSession.builder.appName("vintagelab").config(map=options)
    try:
        with _local_environment(is_local):
            return (builder.master(master) if master else builder).getOrCreate()
    except (PySparkException, Py4JError) as error:
        lines = str(error).splitlines()
        cause = next((line[2:] for line in lines if line.startswith(": ")), lines[0])
        raise ConfigError(
            f"Spark did not start ({cause}). It needs Java 17 or 21, and a "
            '[warehouse] master such as "local[4]" or "spark://host:7077".'
        ) from error


@contextmanager
def _local_environment(is_local: bool) -> Iterator[None]:
    wanted = {"PYSPARK_PYTHON": sys.executable, "SPARK_LOCAL_IP": "127.0.0.1"}
    added = {k: v for k, v in wanted.items() if is_local and k not in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        for name in added:
            del os.environ[name]
