"""One writer at a time, for the warehouse and all that is made from it.

DuckDB's own lock is not enough: a refresh plans, publishes and reports as a reader.
"""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.process.opening import beside_warehouse, open_warehouse
from vintagelab.pipelines.process.progress import Progress, silent
from vintagelab.warehouse import Warehouse, WarehouseError


@contextmanager
def one_writer(config: Config, progress: Progress = silent) -> Iterator[None]:
    """Hold the lock. The system frees it if the process dies, so it is never stale."""
    path, patience = beside_warehouse(config, "lock"), config.warehouse.wait_seconds
    deadline = time.monotonic() + patience
    with ExitStack() as held:
        while not _take(path, held):
            if time.monotonic() >= deadline:
                raise WarehouseError(
                    f"{config.warehouse_path} is in use by another vintagelab command, "
                    f"which did not finish within {patience:g} seconds. Try again "
                    "later, or raise [warehouse] wait_seconds."
                )
            progress("Waiting", "for another command to finish")
            time.sleep(0.1)
        yield


@contextmanager
def amending(config: Config) -> Iterator[Warehouse]:
    """One transaction on a warehouse that exists already."""
    with one_writer(config):
        open_warehouse(config).close()  # A reader says if there is none.
        with (
            open_warehouse(config, read_only=False) as warehouse,
            warehouse.transaction(),
        ):
            yield warehouse


def _take(path: Path, held: ExitStack) -> bool:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        return _lock(path, held)
    except OSError as error:
        raise WarehouseError(
            f"Cannot write in {path.parent}: {error.strerror}. Mend that, or set "
            "another [warehouse] path."
        ) from error


if sys.platform == "win32":
    import msvcrt

    def _lock(path: Path, held: ExitStack) -> bool:
        """The lock is on the file's first byte, so a file left behind stops nobody."""
        with ExitStack() as attempt:
            attempt.callback(_remove_unless_open, path)
            handle = attempt.enter_context(path.open("ab")).fileno()
            try:
                msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
            except PermissionError:
                return False
            attempt.callback(msvcrt.locking, handle, msvcrt.LK_UNLCK, 1)
            held.push(attempt.pop_all())
        return True

    def _remove_unless_open(path: Path) -> None:
        with suppress(OSError):  # Windows refuses while another command has it open.
            path.unlink()

else:
    import fcntl

    def _lock(path: Path, held: ExitStack) -> bool:
        with ExitStack() as attempt:
            file = attempt.enter_context(path.open("ab"))
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                # The last holder may have deleted the file since it was opened.
                if not os.path.samestat(os.fstat(file.fileno()), path.stat()):
                    return False
            except (BlockingIOError, FileNotFoundError):
                return False
            attempt.callback(path.unlink, missing_ok=True)
            held.push(attempt.pop_all())
        return True
