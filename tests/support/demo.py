"""The demo as a new user gets it: run from a wheel, outside the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
FOLDERS = ("sql", "warehouse", "models", "pipelines")


def run_demo(folder):
    """Leave the unpacked wheel in `site`, the book in `book`, and `printed.txt`."""
    site = _unpack_wheel(folder)
    code = (
        "import vintagelab.pipelines.cli as cli;"
        f"assert cli.__file__.startswith({str(site)!r}); cli.main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, "demo", "book"],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    (folder / "printed.txt").write_text(done.stdout, "utf-8")


def _unpack_wheel(folder):
    """It is built from a copy, as setuptools litters the tree that it is given."""
    tree, ignore = folder / "tree", shutil.ignore_patterns("__pycache__")
    for name in FOLDERS:
        shutil.copytree(ROOT / name, tree / name, ignore=ignore)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tree)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", folder]
    subprocess.run([*build, tree], check=True, capture_output=True, cwd=folder)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"
