"""A folder of Parquet parts, which counts as one file."""

import re
from itertools import takewhile
from pathlib import Path
from urllib.parse import unquote

from vintagelab.pipelines.errors import DataError

_KEEPS_OLD_PARTS = (
    "which keeps the parts of its old versions. Write its rows to a plain Parquet "
    "folder, or give it to Spark as a `table`"
)
_UNREAD = {
    "_temporary": "it is still being written, or its job failed: it holds _temporary",
    "_delta_log": f"it is a Delta table, {_KEEPS_OLD_PARTS}",
    ".hoodie": f"it is a Hudi table, {_KEEPS_OLD_PARTS}",
}


def parts(path: Path) -> list[Path]:
    """The files that hold a folder's rows. A file is its own only part."""
    if not path.is_dir():
        return [path]
    return sorted(
        file
        for file in path.rglob("*")
        if not any(map(_is_bookkeeping, file.relative_to(path).parts))
        and file.is_file()
    )


def is_one_table(folder: Path) -> bool:
    """Whether a job wrote the folder as a table, and nobody just filed things in it."""
    if not folder.is_dir() or not (files := parts(folder)):
        return False
    is_marked = folder.suffix == ".parquet" or (folder / "_SUCCESS").exists()
    tops = {file.relative_to(folder).parts[0] for file in files}
    is_parted = all(re.match(r"part[-_.]|.+=", name) for name in tops)
    return (is_marked or is_parted) and _is_parquet(files[0])


def check_parts(folder: Path) -> None:
    """Refuse a folder whose rows are not simply those of all its parts."""
    for name, cause in _UNREAD.items():
        if (folder / name).exists():
            raise DataError(f"{cause}.")
    if not (files := parts(folder)):
        raise DataError("it is a folder with no Parquet files in it.")
    for file in files:
        if not _is_parquet(file):
            raise DataError(
                f"it is a folder, and {file.relative_to(folder).as_posix()} in it is "
                "not a whole Parquet file. Copy that again or, for files of another "
                f'format, give a pattern such as "{folder.name}/*.csv".'
            )


def partition(part: Path) -> dict[str, str | None]:
    """The values that the folders just above a part give its rows."""
    names = list(takewhile(lambda name: "=" in name, part.parent.parts[::-1]))
    return {
        unquote(name): None if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value)
        for name, _, value in (name.partition("=") for name in names[::-1])
    }


def _is_bookkeeping(name: str) -> bool:
    """_SUCCESS and checksums, and what S3 and Windows leave in a folder."""
    is_hidden = name.startswith(".") or (name.startswith("_") and "=" not in name)
    return is_hidden or name.endswith((".crc", "$folder$", "Thumbs.db", "desktop.ini"))


def _is_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(4)
        file.seek(max(path.stat().st_size - 4, 0))
        return start == file.read(4) == b"PAR1"
