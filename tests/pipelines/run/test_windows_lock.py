"""The Windows lock, on a stand-in for the two things that it asks of Windows."""

import fcntl
import runpy
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from support.tapes import two_loans
from vintagelab.pipelines.config import read_config
from vintagelab.pipelines.process import lock
from vintagelab.pipelines.process.opening import beside_warehouse
from vintagelab.warehouse import WarehouseError


def locking(handle, mode, _size):
    try:
        fcntl.flock(handle, mode)
    except BlockingIOError:
        raise PermissionError from None


@pytest.fixture
def one_writer(monkeypatch):
    modes = {"LK_NBLCK": fcntl.LOCK_EX | fcntl.LOCK_NB, "LK_UNLCK": fcntl.LOCK_UN}
    unlink = Path.unlink

    def unless_held(path):
        with path.open() as file:
            locking(file, modes["LK_NBLCK"], 1)
        unlink(path)

    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, **modes))
        module = runpy.run_path(lock.__file__)
    monkeypatch.setattr(Path, "unlink", unless_held)
    return module["one_writer"]


def test_a_file_left_by_a_power_cut_stops_nobody_but_a_writer_does(book, one_writer):
    book.sections["warehouse"]["wait_seconds"] = 0
    config = read_config(two_loans(book).save())
    path = beside_warehouse(config, "lock")
    path.touch()
    with one_writer(config):
        for _ in range(2):
            with pytest.raises(WarehouseError, match="in use"), one_writer(config):
                pass
    assert not path.exists()
