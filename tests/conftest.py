import fcntl
import gc
import os
import shutil
from pathlib import Path

import pytest

from support.books import Book
from support.plain_install import PlainInstall, install_plainly

# As the command line does: sweeping a large heap was a quarter of Python's time.
gc.set_threshold(100_000)


@pytest.fixture(scope="session")
def reference_data():
    """The folder of real public data, which is not part of the repository."""
    folder = os.environ.get("VINTAGELAB_REFERENCE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("VINTAGELAB_REFERENCE_DATA does not name the reference data")
    return Path(folder).resolve()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI has everything that a test can need, so a skip there is a failure."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report


def pytest_collection_modifyitems(items):
    """Two workers begin with the two slowest builds, so that neither waits for one."""
    first = ("test_installed.py", "test_spark.py")
    items.sort(key=lambda item: item.path.name not in first)


@pytest.fixture
def book(tmp_path):
    return Book(tmp_path)


@pytest.fixture(scope="session")
def built_once(tmp_path_factory):
    """The folder that `build(folder)` fills, once for all workers. Only read it."""
    root = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        root = root.parent

    def built_once(build):
        folder = root / build.__name__
        with folder.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not folder.with_suffix(".done").exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                build(folder)
                folder.with_suffix(".done").touch()
        return folder

    return built_once


@pytest.fixture(scope="session")
def plain(built_once):
    """The wheel, installed with no extras."""
    return PlainInstall(built_once(install_plainly))


@pytest.fixture(scope="session")
def demo(built_once, plain):
    """The whole demo, with every model fitted and the report written. Only read it."""

    def run_demo(folder):
        done = plain.run("demo", "book", cwd=folder)
        assert done.returncode == 0, done.stderr
        (folder / "printed.txt").write_text(done.stdout, "utf-8")

    return Book(built_once(run_demo) / "book")
