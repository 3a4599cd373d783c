"""One Spark session for all tests, on loopback."""

import atexit
import os
import shutil
import sys
from importlib.util import find_spec
from tempfile import mkdtemp

import pytest

# For a few hundred rows, compiling, planning and buffers cost more than they save.
_JAVA = (
    "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m -XX:+UseSerialGC -Xmn200m"
)
_FRUGAL = {
    "spark.buffer.pageSize": "256k",
    "spark.driver.extraJavaOptions": _JAVA,
    "spark.executor.extraJavaOptions": _JAVA,
    "spark.locality.wait": "0",
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.artifact.isolation.enabled": "false",
    "spark.sql.codegen.factoryMode": "NO_CODEGEN",
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.constraintPropagation.enabled": "false",
    "spark.sql.leafNodeDefaultParallelism": "1",
    "spark.sql.parquet.columnarReaderBatchSize": "256",
    "spark.sql.shuffle.partitions": "2",
    "spark.sql.ui.explainMode": "simple",
    "spark.sql.ui.retainedExecutions": "1",
}
_SETTINGS = _FRUGAL | {
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.driver.host": "127.0.0.1",
    "spark.log.level": "ERROR",
    "spark.scheduler.minRegisteredResourcesRatio": "1",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    # A caller's settings, which must change no answer.
    "spark.sql.ansi.enabled": "false",
    "spark.sql.session.timeZone": "Pacific/Auckland",
}

needs_spark = pytest.mark.skipif(
    not (find_spec("pyspark") and (shutil.which("java") or os.getenv("JAVA_HOME"))),
    reason='Spark needs Java, and pip install ".[spark]" in this clone',
)


def start_session(has_executors):
    """Two executor processes nearly double the cost of a small book."""
    import pyspark
    from pyspark.sql import SparkSession

    folder = mkdtemp()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        patch.setenv("SPARK_HOME", pyspark.__path__[0])
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("SPARK_SCALA_VERSION", "2.13")
        settings = _SETTINGS | {"spark.sql.warehouse.dir": folder}
        master = "local-cluster[2,1,1024]" if has_executors else "local[1]"
        session = SparkSession.builder.master(master).config(map=settings).getOrCreate()
    atexit.register(session.stop)
    return session


def active_session():
    from pyspark.sql import SparkSession

    return SparkSession.active()


def finished_tasks(session):
    """How many tasks each executor has run."""
    context = session.sparkContext._jsc.sc()
    context.listenerBus().waitUntilEmpty()
    executors = context.statusStore().executorList(True)
    listed = (executors.apply(n) for n in range(executors.size()))
    return {e.id(): e.completedTasks() for e in listed if e.id() != "driver"}
