"""A config in the making, and its text."""

import json
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from vintagelab.pipelines.config.questions import MARK, UNSURE

_ABOUT_MODEL = (
    "For the book's loss on each path, take the first # from the lines below. To keep "
    "the automatic models, add automatic_models = true as the first line."
)


@dataclass
class Settings:
    """The keys of one TOML table, each with a value and the comment above it."""

    entries: dict[tuple[str, ...], tuple[object, str]] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    def put(self, *key: str, value: object, why: str = "") -> None:
        self.entries[key] = (value, why)

    def ask(self, *key: str, question: str) -> None:
        self.put(*key, value=MARK, why=f"{MARK}: {question}")

    def doubt(self, *key: str, why: str) -> None:
        """Mark a value that stands, unless it is already a question."""
        if key in self.entries and self.entries[key][0] != MARK:
            value, earlier = self.entries[key]
            self.put(*key, value=value, why=f"{UNSURE}: {why} {earlier}")

    def remark(self, text: str) -> None:
        self.remarks.append(f"{UNSURE}: {text}")

    def lines(self) -> Iterator[str]:
        for remark in self.remarks:
            yield from _comment(remark)
        for key, (value, why) in self.entries.items():
            yield from _comment(why)
            yield from f"{'.'.join(map(_key, key))} = {_toml(value)}".split("\n")


@dataclass
class SourceDraft:
    name: str
    kind: str | None
    about: str
    settings: Settings = field(default_factory=Settings)
    columns: Settings = field(default_factory=Settings)
    # A model that the source is for, which is written as a comment.
    model: Settings | None = None
    # What the policy depends on.
    fields: set[str] = field(default_factory=set)
    segments: list[str] = field(default_factory=list)
    months: set[int] = field(default_factory=set)
    materiality: int = 0
    has_only_cards: bool = False


def as_toml(sources: Sequence[SourceDraft], policy: Settings) -> str:
    lines = [
        *_comment(
            "Written by `vintagelab init`. Read it through, then run `vintagelab "
            "refresh`. Paths are relative to this file."
        )
    ]
    for source in sources:
        lines += ["", *_comment(source.about), "[[source]]"]
        lines += [f"name = {_toml(source.name)}", *source.settings.lines()]
        if source.columns.entries or source.columns.remarks:
            lines += ["", "[source.columns]", *source.columns.lines()]
    if policy.entries:
        lines += ["", "[policy]", *policy.lines()]
    for model in (source.model for source in sources if source.model):
        lines += ["", *_comment(_ABOUT_MODEL), "# [[model]]"]
        lines += [f"# {line}" for line in model.lines()]
    return "\n".join(lines) + "\n"


def _comment(text: str) -> list[str]:
    text = "".join(character if character.isprintable() else " " for character in text)
    # An answer in braces stays on one line, ready to copy.
    text = re.sub(r"\{ .*? \}", lambda answer: answer[0].replace(" ", "\0"), text)
    lines = textwrap.wrap(text, 86, break_long_words=False, break_on_hyphens=False)
    return ["# " + line.replace("\0", " ") for line in lines]


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z_]+", name) else _toml(name)


def _toml(value: object) -> str:
    match value:
        case dict():
            pairs = (f"{_key(name)} = {_toml(item)}" for name, item in value.items())
            return f"{{ {', '.join(pairs)} }}"
        case list() if len(", ".join(map(_toml, value))) > 76:
            return "[\n" + "".join(f"  {_toml(item)},\n" for item in value) + "]"
        case list():
            return f"[{', '.join(map(_toml, value))}]"
        case date():
            return value.isoformat()
        case str() if '"' in value and "'" not in value and value.isprintable():
            return f"'{value}'"
    return json.dumps(value, ensure_ascii=False)
