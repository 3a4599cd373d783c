"""The commands that do work, and what each says afterwards."""

import shlex
import textwrap
from pathlib import Path

from vintagelab.pipelines.cli import summary
from vintagelab.pipelines.config import read_config
from vintagelab.pipelines.config.questions import (
    MARK,
    UNSURE,
    open_questions,
    unsure_lines,
)
from vintagelab.pipelines.process.lock import one_writer
from vintagelab.pipelines.process.opening import open_warehouse
from vintagelab.pipelines.process.progress import shown_progress
from vintagelab.pipelines.process.tasks import Refreshed
from vintagelab.pipelines.run import refreshing
from vintagelab.pipelines.run.outputs import report_files
from vintagelab.pipelines.run.plan import Scope


def demo(folder: Path, loans: int | None, seed: int) -> None:
    from vintagelab.pipelines.demo import write_demo
    from vintagelab.pipelines.report import findings

    with shown_progress() as progress:
        progress("Generating", "synthetic loans")
        if loans is None:
            path = write_demo(folder, seed=seed)
        else:
            path = write_demo(folder, loans=loans, seed=seed)
        refreshing.refresh(path, progress=progress)
    config = read_config(path)
    print("Findings on the synthetic book:")
    with open_warehouse(config) as warehouse:
        for finding in findings(warehouse):
            print(
                textwrap.fill(finding, 88, initial_indent="- ", subsequent_indent="  ")
            )
    print("", *summary.report_lines(report_files(config)), sep="\n")
    query = "\"from vintage_table(rows_by := 'year')\""
    print(f"Next:   vintagelab sql {query} --config {shlex.quote(str(path))}")


def init(files: list[Path], path: Path, overwrite: bool) -> None:
    from vintagelab.pipelines.init import write_config

    with shown_progress() as progress:
        progress("Reading", "the files")
        kinds = write_config(files, path, overwrite=overwrite)
    sources = (f"{name} ({kind or 'kind unknown'})" for name, kind in kinds.items())
    print(f"Wrote {path}, with the sources: {', '.join(sources)}.")
    if unsure := unsure_lines(path):
        lines = f"line{'s' * (len(unsure) > 1)} {', '.join(map(str, unsure))}"
        print(f'Check what is marked "{UNSURE}", on {lines}.')
    if questions := open_questions(path):
        print(f'Replace each "{MARK}" in it with your answer:', *questions, sep="\n  ")
    option = (
        "" if path == Path("vintagelab.toml") else f" --config {shlex.quote(str(path))}"
    )
    print(f"{'Then' if questions else 'Next'}: vintagelab refresh{option}")


def refresh(
    path: Path, account: Refreshed, scope: Scope, dry_run: bool = False
) -> None:
    """Say what was done, even if something then failed."""
    config = refreshing.runnable_config(path)
    try:
        if dry_run:
            refreshing.rehearse(config, account, scope)
        else:
            with shown_progress() as progress:
                refreshing.perform(config, account, scope, progress=progress)
        if not account.tasks:
            what = "the marts are" if scope.only_marts else "everything is"
            print(f"Nothing new: {what} up to date.")
    finally:
        lines = summary.due_lines if dry_run else summary.done_lines
        done = (*lines(account.tasks), *account.notes)
        for line in (*account.conclusions, *done, *account.breaches):
            print(line)


def report(path: Path) -> None:
    from vintagelab.pipelines.report import write_report

    config = read_config(path)
    with (
        shown_progress() as progress,
        one_writer(config, progress),
        open_warehouse(config) as warehouse,
    ):
        progress("Writing", "the report")
        write_report(warehouse, config.report_path)
    print(*summary.report_lines(report_files(config)), sep="\n")
