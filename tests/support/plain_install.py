"""A new user's install: our wheel with no extras, in an environment of its own.

The packages that it requires are linked in from the running environment. So nothing is
downloaded, and they are at the versions under test. pip checks that none is missing.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from dataclasses import dataclass
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
FOLDERS = ("sql", "warehouse", "models", "pipelines")


@dataclass(frozen=True)
class PlainInstall:
    folder: Path

    @property
    def site(self):
        return Path(sysconfig.get_path("purelib", "venv", {"base": self.folder}))

    def run(self, *words, cwd, program="vintagelab", **settings):
        return subprocess.run(
            [self.folder / "bin" / program, *words],
            cwd=cwd,
            env=_settings() | settings,
            capture_output=True,
            encoding="utf-8",
        )


def install_plainly(folder):
    venv.create(folder, symlinks=True)
    install = PlainInstall(folder)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    for name in {name for name, _ in _required(project["dependencies"], "", set())}:
        _link(distribution(name), install.site)
    pip = [sys.executable, "-m", "pip", "--python", folder / "bin" / "python"]
    offline = ["--isolated", "--no-index", "--no-compile", _build_wheel(folder)]
    subprocess.run([*pip, "install", *offline], check=True, cwd=folder, env=_settings())


def _settings():
    """PYTHONPATH would let the checkout back in."""
    return {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")}


def _required(requirements, extra, found):
    """Each package that they lead to, with each extra that is asked of it."""
    for wanted in map(Requirement, requirements):
        if wanted.marker and not wanted.marker.evaluate({"extra": extra}):
            continue
        package = distribution(wanted.name)
        for its_extra in {"", *wanted.extras}:
            if (package.name, its_extra) not in found:
                found.add((package.name, its_extra))
                _required(package.requires or [], its_extra, found)
    return found


def _link(package, site):
    for name in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
        if not (site / name).exists():
            (site / name).symlink_to(package.locate_file(name))


def _build_wheel(folder):
    """It is built from a copy, as setuptools litters the tree that it is given."""
    tree, ignore = folder / "tree", shutil.ignore_patterns("__pycache__")
    for name in FOLDERS:
        shutil.copytree(ROOT / name, tree / name, ignore=ignore)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tree)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", folder]
    subprocess.run([*build, tree], check=True, capture_output=True, cwd=folder)
    return next(folder.glob("*.whl"))
