"""Hand-written files, as editors save them."""

from pathlib import Path


def read_text(path: Path, errors: str = "strict") -> str:
    """UTF-8, or UTF-16 where a byte-order mark says so."""
    data = path.read_bytes()
    is_utf16 = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    return data.decode("utf-16" if is_utf16 else "utf-8-sig", errors)
