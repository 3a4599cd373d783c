"""What a file is, by its first bytes, and how it comes out of an archive."""

import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO, Literal

from vintagelab.pipelines.errors import DataError, nearest
from vintagelab.pipelines.readers.files import bounds
from vintagelab.pipelines.readers.files.folders import check_parts
from vintagelab.pipelines.readers.names import listed

Format = Literal["text", "parquet", "xlsx", "xml"]

_UNREAD_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"%PDF-": "a PDF document",
    b"BZh91AY": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    b"ARROW1": "an Arrow or Feather file",
}
# Not <DATE>,<OPEN>, which heads a text file.
_XML = re.compile(
    rb"\s*<(\?xml|!--|!DOCTYPE|[\w:.-]+(\s+[\w:]+=|> *(\r?\n\s*)?<))", re.I
)
# Zip archives that are workbooks, by a member that gives them away.
_UNREAD_WORKBOOKS = {
    "xl/workbook.bin": "a binary Excel workbook",
    "META-INF/manifest.xml": "an OpenDocument file",
}


class SeveralTables(DataError):
    """A file holds the tables `names`, and `setting` must pick one."""

    def __init__(
        self, message: str, setting: str = "", names: Sequence[str] = ()
    ) -> None:
        super().__init__(message)
        self.setting, self.names = setting, names


def unpack(path: Path, member: str | None, scratch: Path) -> tuple[Path, Format]:
    """Go by a file's first bytes, not its name, and take it out of its archive."""
    if path.is_dir():
        check_parts(path)
        return path, "parquet"
    most = bounds.expanded_bytes(path.stat().st_size)
    try:
        if _start(path).startswith(b"\x1f\x8b"):
            with gzip.open(path) as stream:
                path = _expand(stream, scratch / "gunzipped", most)
        if _format(path, most) is None:
            with zipfile.ZipFile(path) as zipped:
                chosen = _choose_member(zipped, member)
                with zipped.open(chosen) as stream:
                    path = _expand(stream, scratch / "unzipped", most)
        file_format = _format(path, most)
    except (EOFError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error) as error:
        raise DataError(
            f"the archive is cut off or corrupt ({error}). Copy it again."
        ) from error
    except RuntimeError as error:  # A password, or a method that zipfile lacks.
        raise DataError(f"the archive cannot be opened ({error}). Unzip it.") from error
    if file_format is None:
        raise DataError("it is an archive inside an archive. Unzip it.")
    return path, file_format


def chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(bounds.LINE_BYTES):
            yield chunk


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(256)


def _format(path: Path, most: int) -> Format | None:
    """None for a zip archive that is not a workbook."""
    start = _start(path)
    for magic, what in _UNREAD_FORMATS.items():
        if start.startswith(magic):
            raise _unread(what)
    if _XML.match(start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")):
        return "xml"
    if not start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "parquet" if start.startswith(b"PAR1") else "text"
    with zipfile.ZipFile(path) as zipped:
        if "xl/workbook.xml" not in (names := zipped.namelist()):
            for name in _UNREAD_WORKBOOKS.keys() & names:
                raise _unread(_UNREAD_WORKBOOKS[name])
            return None
        _check_size(sum(entry.file_size for entry in zipped.infolist()), most)
    return "xlsx"


def _unread(what: str) -> DataError:
    return DataError(f"it is {what}. Save it as CSV, xlsx or Parquet.")


def _expand(stream: IO[bytes] | BufferedIOBase, target: Path, most: int) -> Path:
    with target.open("wb") as file:
        while chunk := stream.read(1 << 20):
            file.write(chunk)
            _check_size(file.tell(), most)
    return target


def _check_size(size: int, most: int) -> None:
    if size > most:
        raise DataError(
            f"the archive expands to more than {bounds.EXPANSION} times its size, "
            "which is the limit. If the data is real, give it unpacked."
        )


def _choose_member(zipped: zipfile.ZipFile, member: str | None) -> str:
    names = [
        entry.filename
        for entry in zipped.infolist()
        # macOS adds hidden files of its own.
        if not entry.is_dir() and not PurePosixPath(entry.filename).name.startswith(".")
    ]
    if not names:
        raise DataError("the archive is empty.")
    chosen = [
        name
        for name in names
        if not member or name == member or PurePosixPath(name).match(member)
    ]
    if len(chosen) != 1:
        raise SeveralTables(
            f"the archive holds {listed(names)}. Set `member` to the one to read."
            + nearest(member or "", names),
            "member",
            chosen,
        )
    return chosen[0]
