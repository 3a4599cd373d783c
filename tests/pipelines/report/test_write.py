"""The two files reach the disk whole, or the old ones stay."""

import errno
import os
import shutil
import sys
from pathlib import Path

import openpyxl
import pytest

from vintagelab.pipelines.config import read_config
from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.load.paths import matching_files
from vintagelab.pipelines.report import page, workbook, write_report
from vintagelab.pipelines.report.page import vega
from vintagelab.pipelines.run.outputs import due_outputs
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.errors import NotBuilt, WarehouseError


def write(book, path):
    with Warehouse.open(book.warehouse, read_only=True) as warehouse:
        return write_report(warehouse, path)


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def rewrite(planted, tmp_path, monkeypatch):
    """Writes two small new files over the two of an earlier run."""
    for name in ("report.html", "report.xlsx"):
        (tmp_path / name).write_bytes((planted.folder / name).read_bytes())
    monkeypatch.setattr("vintagelab.pipelines.report.write.sections", lambda _: [])
    monkeypatch.setattr(page, "render", lambda *_: "new page")
    monkeypatch.setattr(workbook, "render", lambda *_: b"new workbook")
    return lambda: write(planted, tmp_path / "report.html")


def test_the_same_warehouse_gives_the_same_bytes_in_a_new_folder(planted, tmp_path):
    path = tmp_path / "new" / "folder" / "risk.html"
    assert write(planted, path) == path
    assert files(path.parent) == {
        "risk.html": (planted.folder / "report.html").read_bytes(),
        "risk.xlsx": (planted.folder / "report.xlsx").read_bytes(),
    }


def test_a_killed_runs_drafts_are_removed(rewrite, tmp_path):
    (tmp_path / ".report.xlsx.tmp").write_text("half")
    rewrite()
    assert files(tmp_path) == {
        "report.html": b"new page",
        "report.xlsx": b"new workbook",
    }


def test_a_workbook_that_excel_holds_changes_neither_file(
    rewrite, tmp_path, monkeypatch
):
    before, replace = files(tmp_path), Path.replace

    def as_on_windows(draft, target):
        if target.suffix == ".xlsx":
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(WarehouseError, match=r"report\.xlsx.*open in Excel, close it"):
        rewrite()
    assert files(tmp_path) == before


def test_a_disk_that_fills_at_the_second_file_changes_neither(
    rewrite, tmp_path, monkeypatch
):
    before, synced = files(tmp_path), []

    def sync(file):
        if synced:
            raise OSError(errno.ENOSPC, "No space left on device")
        synced.append(file)

    monkeypatch.setattr(os, "fsync", sync)
    with pytest.raises(WarehouseError, match=r"report\.html: No space.*Make room"):
        rewrite()
    assert files(tmp_path) == before


def test_a_users_own_workbook_is_not_replaced(rewrite, tmp_path):
    openpyxl.Workbook().save(tmp_path / "report.xlsx")
    before = files(tmp_path)
    with pytest.raises(ConfigError, match="which vintagelab did not write"):
        rewrite()
    assert files(tmp_path) == before


def test_a_pattern_takes_a_users_report_xlsx_and_never_ours(planted, book):
    for name in ("a.xlsx", "report.xlsx"):
        openpyxl.Workbook().save(book.folder / name)
    config = read_config(book.source("sheets", "table", path="*.xlsx").save())
    assert list(matching_files(config.source[0], config)) == ["a.xlsx", "report.xlsx"]
    shutil.copy(planted.folder / "report.xlsx", book.folder)
    assert list(matching_files(config.source[0], config)) == ["a.xlsx"]


def test_a_lost_workbook_is_due_again(book):
    config = read_config(book.source("any", "table", "x\n1").save())
    config.report_path.touch()
    (task,) = due_outputs(None, config, will_change=False)
    assert task.reasons == ["there is no report.xlsx"]


def test_a_path_that_cannot_be_written_is_named(rewrite, tmp_path):
    (tmp_path / "report.html").unlink()
    (tmp_path / "report.html").mkdir()
    before = files(tmp_path)
    with pytest.raises(ConfigError, match=r"Cannot write the report to .*report\.html"):
        rewrite()
    assert files(tmp_path) == before


def test_a_warehouse_with_no_marts_asks_for_a_refresh(book):
    Warehouse.open(book.warehouse).close()
    with pytest.raises(NotBuilt, match="vintagelab refresh"):
        write(book, book.folder / "report.html")


@pytest.mark.parametrize(("cache", "again"), [("new", "first"), ("file/no", "second")])
def test_vega_is_bundled_once_if_it_can_be_kept(monkeypatch, tmp_path, cache, again):
    (tmp_path / "file").touch()
    monkeypatch.setattr("vintagelab.pipelines.process.cache._FOLDER", tmp_path / cache)
    # With no Python to start, it is bundled in this process.
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no_python"))
    bundles = iter(["first", "second"])
    monkeypatch.setattr("vl_convert.javascript_bundle", lambda: next(bundles))
    for expected in ("first", again):
        with vega.bundling() as script:
            assert script() == expected
