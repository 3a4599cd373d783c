"""Faults that can strike anywhere, and that libraries report in their own words."""

from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from vintagelab.warehouse import WarehouseError

_NO_ROOM = ("No space left on device", "File too large", "Disk quota exceeded")
_CANNOT_WRITE = (
    OSError,
    duckdb.IOException,
    duckdb.TransactionException,
    duckdb.FatalException,
)
_MORE_DISK = (
    "Free some space, or move what is written to a larger disk: [warehouse] path and "
    "spill_folder, [report] path, or the [[publish]] target."
)
_MORE_MEMORY = (
    "Under [warehouse], raise memory_limit if the machine has more, lower threads, "
    "or give spill_folder a disk with room."
)


@contextmanager
def plain_faults() -> Iterator[None]:
    """Ctrl-C leaves as `KeyboardInterrupt`, and a shortage with its way out."""
    try:
        yield
    except Exception as error:
        pass_on_interrupt(error)
        if message := shortage(error):
            raise WarehouseError(message) from error
        raise


def pass_on_interrupt(error: BaseException) -> None:
    """Call it before taking `error` for a failure: DuckDB wraps Ctrl-C in one."""
    for cause in _causes(error):
        if isinstance(cause, KeyboardInterrupt):
            raise cause from None


def shortage(error: BaseException) -> str | None:
    """What to tell the user, if the root of `error` is a lack of disk or memory."""
    for cause in reversed(list(_causes(error))):
        text = str(cause)
        detail = text.partition("\n")[0].rstrip(". ") or type(cause).__name__
        if isinstance(cause, _CANNOT_WRITE) and any(s in text for s in _NO_ROOM):
            return f"Out of disk space ({detail}). {_MORE_DISK}"
        if isinstance(cause, duckdb.OutOfMemoryException | MemoryError):
            if "max_temp_directory_size" in text:
                return f"Out of disk space to spill to ({detail}). {_MORE_DISK}"
            return f"Out of memory ({detail}). {_MORE_MEMORY}"
    return None


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__
