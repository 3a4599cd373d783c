"""Find the files that a source's patterns name."""

import glob
from pathlib import Path

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.config.sources import Source
from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.readers.files.folders import is_one_table
from vintagelab.pipelines.run.outputs import report_files
from vintagelab.pipelines.run.workbook_file import is_users_own


def matching_files(source: Source, config: Config) -> dict[str, Path]:
    """The source's files by label: their path from the config's folder."""
    found = {}
    for pattern in source.path:
        spelt = str(Path(pattern).expanduser())
        names = [spelt] if (config.folder / spelt).exists() else _glob(spelt, config)
        paths = [config.folder / name for name in sorted(names)]
        if not paths:
            raise DataError(
                f'Source "{source.name}": no file matches {pattern}. Paths are '
                f"relative to {config.folder}."
            )
        for path in paths:
            inside = path.is_relative_to(config.folder)
            label = path.relative_to(config.folder) if inside else path
            found[label.as_posix()] = path
    return found


def _glob(pattern: str, config: Config) -> list[str]:
    """The files that match, less those that vintagelab writes itself."""
    ours = _our_paths(config)
    # Path.glob takes neither an absolute pattern nor `..` in every Python we support.
    names = glob.glob(pattern, root_dir=config.folder, recursive=True)  # noqa: PTH207
    resolved = {name: (config.folder / name).resolve() for name in names}
    paths = {
        name: path
        for name, path in resolved.items()
        if ours.isdisjoint([path, *path.parents])
        and not path.name.startswith("~$")  # Excel's lock on an open workbook
    }
    # A pattern that reaches into a folder means what is in it.
    entered = {parent for path in paths.values() for parent in path.parents}
    return [
        name
        for name, path in paths.items()
        if path.is_file() or (path not in entered and is_one_table(path))
    ]


def _our_paths(config: Config) -> set[Path]:
    warehouse = config.warehouse_path.resolve()
    working = [
        Path(f"{warehouse}{suffix}") for suffix in ("", ".wal", ".tmp", ".spark")
    ]
    if store := config.warehouse.store:
        working.append((config.folder / Path(store).expanduser()).resolve())
    report, workbook = (path.resolve() for path in report_files(config))
    reports = [report] if is_users_own(workbook) else [report, workbook]
    return {*working, *reports, *config.publish_paths}
