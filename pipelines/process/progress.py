"""Telling the user what a long run is doing."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from vintagelab.pipelines.process.signals import stop_if_asked

Progress = Callable[[str, str], None]
"""Called with a stage, such as "Building", and the item in hand."""


def silent(stage: str, item: str) -> None:
    """Show nothing."""


@contextmanager
def shown_progress() -> Iterator[Progress]:
    """A live line on a terminal; in a log, one line for each stage."""
    with _live() if sys.stderr.isatty() else nullcontext(_logged()) as show:

        def progress(stage: str, item: str) -> None:
            stop_if_asked()
            show(stage, item)

        yield progress


@contextmanager
def _live() -> Iterator[Progress]:
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.SpinnerColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
    ) as line:
        task = line.add_task("")
        yield lambda stage, item: line.update(task, description=f"{stage} {item}")


def _logged() -> Progress:
    seen = set()

    def log(stage: str, item: str) -> None:
        if stage not in seen:
            seen.add(stage)
            print(f"{stage}...", file=sys.stderr)

    return log
