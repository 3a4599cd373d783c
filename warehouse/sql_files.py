"""Find the files of the SQL graph: ours, and those beside the user's config."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from vintagelab import sql
from vintagelab.warehouse.errors import WarehouseError
from vintagelab.warehouse.text_files import read_text

# A folder is the schema of its files' relations, but macros go where a prompt
# finds them with no prefix. Any other folder of a user's holds marts.
_FOLDERS = ("core", "slices", "marts", "checks", "macros")
_OUR_FOLDERS = (
    *_FOLDERS,
    "model_inputs",
    *(f"after_models/{folder}" for folder in _FOLDERS),
)
# Nothing of ours reads these, and a user may have had their own before we did.
_REPLACEABLE = (
    "marts.cohorts",
    "marts.dim_date",
    "marts.dim_segment",
    "marts.dim_vintage",
    "why_changed",
)


@dataclass(frozen=True)
class SqlFile:
    name: str
    """What it builds: `marts.lexis`, or a bare name for a macro."""
    label: str
    """Its path, as messages show it."""
    text: str
    is_ours: bool = False


def find_sql_files(user_folder: Path | None = None) -> list[SqlFile]:
    """Ours, and then the user's."""
    ours = _our_files()
    if user_folder is None or user_folder.resolve() == sql.FOLDER.resolve():
        return list(ours)
    theirs = [
        _read(path, user_folder, parts[0] if parts[0] in _FOLDERS else "marts")
        for path in sorted(user_folder.rglob("*.sql"))
        for parts in [path.relative_to(user_folder).parts]
        if not any(part.startswith(".") for part in parts)
    ]
    replaced = {file.name for file in theirs}.intersection(_REPLACEABLE)
    return [*(file for file in ours if file.name not in replaced), *theirs]


def our_sql(folder: str, name: str) -> str:
    """The text of one of our files that is no step of the graph."""
    return (sql.FOLDER / folder / f"{name}.sql").read_text(encoding="utf-8")


@cache
def _our_files() -> tuple[SqlFile, ...]:
    return tuple(
        _read(path, sql.FOLDER, Path(folder).name)
        for folder in _OUR_FOLDERS
        for path in sorted((sql.FOLDER / folder).rglob("*.sql"))
    )


def _read(path: Path, root: Path, folder: str) -> SqlFile:
    label = f"sql/{path.relative_to(root).as_posix()}"
    stem = path.stem.lower()
    try:
        text = read_text(path)
    except UnicodeDecodeError as error:
        raise WarehouseError(f"{label} is not UTF-8. Save it as UTF-8.") from error
    name = stem if folder == "macros" else f"{folder}.{stem}"
    return SqlFile(name, label, text.replace("\r\n", "\n"), root == sql.FOLDER)
