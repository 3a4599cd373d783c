"""Text in any encoding, as a UTF-8 file."""

import codecs
import re
from pathlib import Path

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.readers.files.unpacking import chunks

_MARKS = (  # UTF-32's begins with UTF-16's, so it comes first.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256"),
    *("iso8859-2", "cp850", "cp932", "gb18030", "cp949"),
)
# A few short words say little, so the commonest code pages get a head start.
_WEIGHTS = {"cp1252": 3.0, "cp1250": 2.0}
# What a wrong code page makes of letters: Śląsk becomes Œl¹sk, and Plzeň Plzeς.
_ODDITY = re.compile(
    r"[\ufffd\x80-\x9f]|[^\W\d][¹²³¼½¾¿¡±¶‚„†‡¤¥¦¨¬¯¸][^\W\d]|[a-z][\u0370-\u06ff]"
)


def as_utf8(path: Path, encoding: str | None, scratch: Path, notes: list[str]) -> Path:
    encoding = _marked_encoding(next(chunks(path), b"")[:64]) or encoding
    if encoding is None:
        if _is_utf8(path):
            return path
        encoding = _detect_code_page(path)
        notes.append(
            f"The file is not UTF-8 and was read as {encoding}. "
            "If its accented letters look wrong, set `encoding`."
        )
    elif encoding == "utf-8" and _is_utf8(path):
        return path
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    with (scratch / "decoded").open("wb") as decoded:
        try:
            for chunk in chunks(path):
                text = decoder.decode(chunk)
                line += text.count("\n")
                decoded.write(text.encode())
            decoder.decode(b"", final=True)
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):  # Not if UTF-16 lacks its mark.
                before = error.object[: error.start].decode(error.encoding, "ignore")
                line += before.count("\n")
            raise DataError(
                f"line {line} is not {encoding} text. The file is damaged there, or "
                'needs another `encoding`, such as "cp1252" or "cp1250".'
            ) from error
    return scratch / "decoded"


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # With no mark, UTF-16 still shows: every other byte of Latin text is zero.
    if start[1::2].count(0) > len(start) / 4 > start[::2].count(0):
        return "utf-16-le"
    if start[::2].count(0) > len(start) / 4 > start[1::2].count(0):
        return "utf-16-be"
    return None


def _is_utf8(path: Path) -> bool:
    try:
        for _ in codecs.iterdecode(chunks(path), "utf-8"):
            pass
    except UnicodeDecodeError:
        return False
    return True


def _detect_code_page(path: Path) -> str:
    import chardet

    # Only words with accents tell code pages apart, wherever in the file they are.
    accented: dict[bytes, None] = {}
    to_spaces = bytes.maketrans(b',;"0123456789', b" " * 13)
    for chunk in chunks(path):
        if b"\0" in chunk:
            raise DataError("it is not a text file. Save it as CSV, xlsx or Parquet.")
        if not chunk.isascii() and len(accented) < 5_000:
            found = chunk.translate(to_spaces).split()
            accented.update(dict.fromkeys(w for w in found if not w.isascii()))
    sound = sum("\ufffd" not in word.decode(errors="replace") for word in accented)
    if sound >= len(accented) / 2:
        return "utf-8"  # Damaged or mixed: decoding it will name the line.
    sample = b" ".join(accented)
    if {byte for byte in sample if byte > 127} <= set("€£\xa0".encode("cp1252")):
        return "cp1252"
    guesses = chardet.detect_all(
        sample, ignore_threshold=True, include_encodings=_CODE_PAGES
    )
    scores = dict.fromkeys(_WEIGHTS, 0.0) | {
        codecs.lookup(guess["encoding"]).name: guess["confidence"]
        for guess in guesses
        if guess["encoding"]
    }

    def likelihood(page: str) -> tuple[int, float]:
        oddities = _ODDITY.findall(sample.decode(page, errors="replace"))
        return -len(oddities), scores[page] * _WEIGHTS.get(page, 1)

    return max(scores, key=likelihood)
