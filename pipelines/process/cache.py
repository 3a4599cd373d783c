"""Text that is slow to make from the installed code, kept beside its bytecode."""

import os
from contextlib import suppress
from importlib.util import cache_from_source
from pathlib import Path

_FOLDER = Path(cache_from_source(__file__)).parent


def kept(name: str) -> str | None:
    with suppress(OSError):
        return (_FOLDER / name).read_bytes().decode()
    return None


def keep(name: str, text: str) -> None:
    """Whole or not at all. Where the package is read-only, each run makes it anew."""
    draft = _FOLDER / f"{name}.{os.getpid()}"
    with suppress(OSError):
        _FOLDER.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(text.encode())
            draft.replace(_FOLDER / name)
        finally:
            draft.unlink(missing_ok=True)
