"""Where the report's workbook goes, and whether the file there may be replaced."""

from pathlib import Path
from zipfile import BadZipFile, ZipFile

AUTHOR = "vintagelab"


def workbook_beside(report: Path) -> Path:
    return report.with_suffix(".xlsx")


def is_users_own(path: Path) -> bool:
    """Whether a workbook is there that vintagelab did not write."""
    if not path.is_file() or not path.stat().st_size:
        return False
    try:
        with ZipFile(path) as archive:
            properties = archive.read("docProps/core.xml")
    except (BadZipFile, KeyError):
        return True
    return f">{AUTHOR}</dc:creator>".encode() not in properties
