"""The account of a refresh, in sentences."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from vintagelab.pipelines.process.tasks import Task

_MOST_NOTES = 12
# A load's notes are stored end to end. These words start one; others continue it.
_NEXT_NOTE = (
    r"(?<=\.) (?=Skipped as|Left out|Line breaks|Added |Only "
    r"|The (?:last line|days|vintages))"
)
_ACTIONS = {
    "load": "read {}",
    "marts": "build the marts",
    "model": 'fit model "{}"',
    "publish": 'publish to "{}"',
    "report": "write {}",
}


def due_lines(tasks: Sequence[Task]) -> Iterator[str]:
    for task in tasks:
        action = _ACTIONS[task.kind].format(task.name)
        if task.details.get("is_removal"):
            action = f'remove the results of model "{task.name}"'
        if task.status == "possible":
            yield f"Would {action} {task.reasons[0]}."
        elif len(task.reasons) == 1:
            yield f"Would {action}: {task.reasons[0].rstrip('.')}."
        else:
            yield "\n  ".join([f"Would {action}:", *task.reasons])


def done_lines(tasks: Sequence[Task]) -> Iterator[str]:
    """What was done. A failure is left for the error to tell."""
    ended = [task for task in tasks if task.status not in ("due", "failed")]
    for kind, group in groupby(ended, lambda task: task.kind):
        these = list(group)
        match kind:
            case "load":
                yield "\n  ".join([_loaded(these), *_notes(these)])
            case "marts":
                yield f"Built the marts.{_warnings(these[0].details['warnings'])}"
                yield from (f"Warning: {text}" for text in these[0].details["doubts"])
            case "model":
                yield from _models(these)
            case "publish":
                yield from (f'Published to "{t.name}": {t.message}.' for t in these)
            case "report":
                yield from report_lines(these[0].details["files"])


def report_lines(files: Sequence[object]) -> list[str]:
    return [
        f"{label}: {file}"
        for label, file in zip(("Report", "Workbook"), files, strict=False)
    ]


def _loaded(loads: Sequence[Task]) -> str:
    read, loaded, duplicate, rejected = (
        sum(load.details[f"rows_{fate}"] for load in loads)
        for fate in ("read", "loaded", "duplicate", "rejected")
    )
    files = "1 file" if len(loads) == 1 else f"{len(loads):,} files"
    return (
        f"Read {read:,} rows from {files}: {loaded:,} loaded, "
        f"{duplicate:,} duplicate, {rejected:,} rejected."
    )


def _notes(loads: Sequence[Task]) -> list[str]:
    """What the reader chose or left out, once for all the files that share a note."""
    files: dict[str, list[str]] = {}
    for load in loads:
        for note in filter(None, re.split(_NEXT_NOTE, load.details["notes"] or "")):
            files.setdefault(note, []).append(load.name)
    lines = [
        f"{first}{f' and {len(rest):,} more' if rest else ''}: {note}"
        for note, (first, *rest) in files.items()
    ]
    if lines[_MOST_NOTES:]:
        lines[_MOST_NOTES:] = ["`vintagelab status` has the other notes."]
    return lines


def _warnings(cases: dict[str, int]) -> str:
    listed = ", ".join(f"{check} ({count:,})" for check, count in cases.items())
    return f" Warnings, which `vintagelab status` explains: {listed}." if cases else ""


def _models(tasks: Sequence[Task]) -> Iterator[str]:
    for status, verb in (("removed", "Removed the results of"), ("done", "Fitted")):
        if names := [task.name for task in tasks if task.status == status]:
            yield f"{verb} {', '.join(names)}."
    for task in tasks:
        if task.status == "skipped":
            yield f"Skipped {task.name}: {task.message}"
        for warning in task.details.get("warnings", ()):
            yield f"Warning from {task.name}: {warning}"
