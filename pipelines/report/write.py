"""Putting the report and its workbook on disk, each whole or not at all."""

import errno
import os
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.report import page, workbook
from vintagelab.pipelines.report.contents import sections
from vintagelab.pipelines.report.page import vega
from vintagelab.pipelines.run.workbook_file import is_users_own, workbook_beside
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.errors import WarehouseError

_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_HELD = (errno.EACCES, errno.EPERM, errno.EBUSY)
_ELSEWHERE = "set another path under [report]"


def write_report(warehouse: Warehouse, path: Path) -> Path:
    """Write the report to `path`, and its workbook beside it as .xlsx. Returns `path`.

    The same warehouse always gives the same bytes.
    """
    beside = workbook_beside(path)
    if path.suffix.lower() == beside.suffix:
        raise ConfigError(f"{path} is the workbook's name. Give the report's: .html.")
    with _explained(beside, _HELD):
        if is_users_own(beside):
            raise ConfigError(
                f"The workbook would replace {beside}, which vintagelab did not "
                f"write. Move that file, or {_ELSEWHERE}."
            )
    with vega.bundling() as bundle:
        found = sections(warehouse)
        sheets = workbook.render(warehouse, found)
        html = page.render(warehouse, found, bundle)
    # The workbook first: if Excel holds it, the two old files still agree.
    _swap_in({beside: sheets, path: html.encode()})
    return path


def _swap_in(contents: Mapping[Path, bytes]) -> None:
    """Replace no file until all the new ones are on disk."""
    # Under fixed names, so that what a killed run left is used up by the next.
    drafts = {path: path.with_name(f".{path.name}.tmp") for path in contents}
    try:
        for path, content in contents.items():
            with _explained(path):
                if path.is_dir():
                    raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
                path.parent.mkdir(parents=True, exist_ok=True)
                with drafts[path].open("wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
        for path, draft in drafts.items():
            with _explained(path, _HELD):
                draft.replace(path)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


@contextmanager
def _explained(path: Path, held: Container[int] = ()) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        what = "workbook" if path.suffix == ".xlsx" else "report"
        cause = f"Cannot write the {what} to {path}: {error.strerror}."
        if error.errno in _FULL:
            raise WarehouseError(f"{cause} Make room, and try again.") from error
        if error.errno in held and what == "workbook":
            remedy = "If it is open in Excel, close it, and try again."
            raise WarehouseError(f"{cause} {remedy}") from error
        raise ConfigError(f"{cause} Mend that, or {_ELSEWHERE}.") from error
