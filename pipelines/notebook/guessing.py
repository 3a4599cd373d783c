"""The config that `init` would write, with a caller's settings laid over it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.config.policy import Policy
from vintagelab.pipelines.config.questions import MARK, UNSURE
from vintagelab.pipelines.config.sources import Source
from vintagelab.pipelines.errors import ConfigError, suggest
from vintagelab.pipelines.init import guess_sources
from vintagelab.pipelines.init.draft import Settings, SourceDraft
from vintagelab.pipelines.init.guesses.recognition import HISTORIES
from vintagelab.pipelines.init.policy import draft_policy
from vintagelab.pipelines.load.kinds import KINDS

Table = dict[str, Any]

_SECTIONS = {*Config.model_fields} - {"source", "publish", "report"}
_SOURCE = {field.alias or name for name, field in Source.model_fields.items()}
_SOURCE -= {"path", "url", "table", "password_env"}
_KEYS = sorted({*_SECTIONS, *_SOURCE, *Policy.model_fields})


def guessed_config(
    files: Sequence[Path], folder: Path, settings: Mapping[str, Any]
) -> tuple[Table, list[str]]:
    """The config's sections, and what is doubtful in the guesses that stand."""
    for key in settings.keys() - {*_KEYS}:
        raise ConfigError(f'analyze has no setting "{key}". {suggest(key, _KEYS)}')
    if (kind := settings.get("kind")) and kind not in KINDS:
        raise ConfigError(f'There is no kind "{kind}". {suggest(kind, [*KINDS])}')
    own = {key: value for key, value in settings.items() if key in _SOURCE}
    drafts = guess_sources(files, folder, kind)
    if own and len(drafts) > 1:
        raise ConfigError(
            f"{', '.join(own)} would apply to {len(drafts)} sources. Give "
            "`refresh` a config that says which."
        )
    sources = [_source(draft, own) for draft in drafts]
    policy = draft_policy(drafts)
    rules = {k: v for k, v in settings.items() if k in Policy.model_fields}
    rules = {**settings.get("policy", {}), **rules}
    _drop(policy, rules)
    parts = [policy, *(part for d in drafts for part in (d.settings, d.columns))]
    places = ["", *("", "columns.") * len(drafts)]
    if questions := [*_notes(parts, places, MARK)]:
        raise ConfigError(
            "The data leaves this open. Answer with an argument of that name, such as "
            'columns={"as_of": "report_date"}.\n  ' + "\n  ".join(questions)
        )
    if not own.keys() & {"kind", "preset"}:
        _require_history(drafts)
    sections = {key: value for key, value in settings.items() if key in _SECTIONS}
    sections |= {"source": sources, "policy": _table(policy) | rules}
    return sections, [*_notes(parts, places, UNSURE)]


def _source(draft: SourceDraft, own: Table) -> Table:
    """The caller's keys leave the draft, and take their questions with them."""
    if "preset" in own:
        _drop(draft.settings, _table(draft.settings).keys() - {"path"})
        draft.columns = Settings()
    columns = own.get("columns", {})
    _drop(draft.settings, own)
    _drop(draft.columns, columns)
    draft.fields |= {*columns}
    mapped = _table(draft.columns) | columns
    source = {"name": draft.name, **_table(draft.settings), **own}
    return source | ({"columns": mapped} if mapped else {})


def _drop(guesses: Settings, given: Collection[str]) -> None:
    kept = guesses.entries.items()
    guesses.entries = {key: entry for key, entry in kept if key[0] not in given}


def _table(guesses: Settings) -> Table:
    table: Table = {}
    for (*parents, key), (value, _) in guesses.entries.items():
        inner = table
        for parent in parents:
            inner = inner.setdefault(parent, {})
        inner[key] = value
    return table


def _notes(
    parts: Sequence[Settings], places: Sequence[str], mark: str
) -> Iterator[str]:
    """The comments of the drafted config that start with the mark."""
    for part, place in zip(parts, places, strict=True):
        notes = [("", remark) for remark in part.remarks]
        notes += [
            (f"{place}{'.'.join(key)}: ", why) for key, (_, why) in part.entries.items()
        ]
        for key, note in notes:
            if note.startswith(f"{mark}: "):
                yield key + note.removeprefix(f"{mark}: ").strip()


def _require_history(drafts: Sequence[SourceDraft]) -> None:
    kinds = {str(draft.kind) for draft in drafts}
    if kinds.isdisjoint((*HISTORIES, "triangle", "lender_panel")):
        raise ConfigError(
            f"The data was taken for {' and '.join(sorted(kinds))}, which shows no "
            'loan\'s history. If it has a row a loan and date, give kind="snapshots"; '
            'if a row a loan, with how it ended, kind="outcomes".'
        )
