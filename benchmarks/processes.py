"""Each command and each contender runs in a process of its own."""

import json
import os
import subprocess
import sys
import sysconfig
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import nan
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.figures import rounded

ROOT = Path(__file__).parents[1]
_STOPWATCH = ("-m", "benchmarks.stopwatch")


class Failed(Exception):
    pass


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_bytes: int
    answer: Any = None
    cpu_seconds: float = nan
    """Of a whole command."""

    def __str__(self) -> str:
        return f"{rounded(self.seconds)} s, {self.peak_bytes / 1e6:,.0f} MB"


def vintagelab(*arguments: object) -> Run:
    """The installed command, from start to exit."""
    return _run(Path(sysconfig.get_path("scripts"), "vintagelab"), *arguments)


def contend(
    contender: Callable[..., Iterator[Callable[[], object]]],
    *arguments: object,
    python: str = sys.executable,
) -> list[Run]:
    """A run for each call that the contender yields. The peak is that of them all."""
    name = (contender.__module__, contender.__name__)
    with TemporaryDirectory() as folder:
        output = Path(folder, "timings")
        given = json.dumps(arguments, default=str)
        whole = _run(python, *_STOPWATCH, output, "contender", *name, given)
        timings = json.loads(output.read_text(encoding="utf-8"))
    return [Run(peak_bytes=whole.peak_bytes, **timing) for timing in timings]


def _run(*words: object) -> Run:
    # A limit on threads would slow pyarrow and NumPy, but not DuckDB.
    settings = {k: v for k, v in os.environ.items() if not k.endswith("_NUM_THREADS")}
    with TemporaryDirectory() as folder:
        output = Path(folder, "timing")
        command = [sys.executable, *_STOPWATCH, output, "command", *map(str, words)]
        done = subprocess.run(
            command, cwd=ROOT, env=settings, capture_output=True, text=True
        )
        if done.returncode:
            hint = "See --peers in --help." if "No module named" in done.stderr else ""
            raise Failed(f"{words[0]} failed.\n{done.stderr[-2000:]}{hint}")
        return Run(**json.loads(output.read_text(encoding="utf-8")))
