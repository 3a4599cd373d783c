"""What `init` could not settle is marked in the config, and stops a refresh."""

import re
from pathlib import Path

from vintagelab.pipelines.errors import ConfigError
from vintagelab.warehouse.text_files import read_text

MARK = "TODO"
UNSURE = "Unsure"  # Starts a comment on a guess that stands, and stops nothing.

_MARKED = re.compile(rf"""(?!\s*#).*=\s*["']{MARK}["']""")


def open_questions(config: Path) -> list[str]:
    """Each marked line, with its number."""
    lines = read_text(config, errors="replace").split("\n")
    return [
        f"line {number}: {line.strip()}"
        for number, line in enumerate(lines, 1)
        if _MARKED.match(line)
    ]


def unsure_lines(config: Path) -> list[int]:
    lines = read_text(config, errors="replace").split("\n")
    return [n for n, line in enumerate(lines, 1) if line.startswith(f"# {UNSURE}: ")]


def refuse_open_questions(config: Path) -> None:
    if config.is_file() and (lines := open_questions(config)):
        raise ConfigError(
            f'{config} has open questions. Replace each "{MARK}" with your answer; '
            "the comment above it gives the choices.\n  " + "\n  ".join(lines)
        )
