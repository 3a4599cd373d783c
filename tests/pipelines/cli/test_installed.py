"""The main job, from a wheel and outside the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from datetime import timedelta
from pathlib import Path

import pytest

from support.books import Book
from vintagelab.pipelines.demo import World

ROOT = Path(__file__).parents[3]
FOLDERS = ("sql", "warehouse", "models", "pipelines")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder holding the unpacked wheel, built from a copy of the sources."""
    work = tmp_path_factory.mktemp("wheel")
    for folder in FOLDERS:
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / folder, work / "tree" / folder, ignore=ignore)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, work / "tree")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", work]
    subprocess.run([*build, work / "tree"], check=True, capture_output=True, cwd=work)
    with zipfile.ZipFile(next(work.glob("*.whl"))) as wheel:
        wheel.extractall(work / "site")
    return work / "site"


def files_under(root):
    return {
        path.relative_to(root)
        for folder in FOLDERS
        for path in (root / folder).rglob("*")
        if path.is_file()
        and "__pycache__" not in path.parts
        and not path.name.startswith(".")
    }


def test_the_demo_runs_from_a_whole_wheel_and_finds_what_was_planted(site, tmp_path):
    assert files_under(site / "vintagelab") == files_under(ROOT)
    assert {path.name.split("-")[0] for path in site.iterdir()} == {"vintagelab"}

    code = (
        "import sys, vintagelab.pipelines.cli as cli;"
        f"assert cli.__file__.startswith({str(site)!r}); cli.main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, "demo", "here"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "synthetic" in done.stdout
    assert str(tmp_path / "here" / "report.html") in done.stdout

    book, world = Book(tmp_path / "here"), World()
    worst = """
        select date from results.apc_effects
        where model = 'apc' and factor = '{}' order by estimate desc limit 6"""
    # A shock takes four months to become a default, and stays until written off.
    trail = timedelta(days=365)
    for month in book.column(worst.format("period")):
        assert world.recession.first <= month <= world.recession.last + trail
    for month in book.column(worst.format("vintage")):
        assert world.loose_lending.first <= month <= world.loose_lending.last

    # Good times lower the period component, and raise the vintage component.
    period, vintage = book.records("""
        from results.var_responses
        where shock = 'activity' and horizon = 12 and response like 'apc.%'
        order by response""")
    assert period["cumulative_upper"] < 0 < vintage["cumulative_lower"]

    # A worse scenario costs more, and a build-up spares the loans already granted.
    loss = dict(
        book.rows("select scenario, loss_lifetime from results.forecast_scenarios")
    )
    assert min(loss["Downturn"], loss["The last recession"]) > loss["Baseline"]
    assert loss["Loose lending"] == pytest.approx(loss["Baseline"], rel=1e-9)
    assert book.rows("from meta.models where status <> 'ok'") == []
