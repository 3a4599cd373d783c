"""Vega, Vega-Lite and Vega-Embed as one script, from the copies inside vl-convert."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from importlib.util import cache_from_source
from pathlib import Path

_PRINT = (
    "import sys, vl_convert;"
    "sys.stdout.buffer.write(vl_convert.javascript_bundle().encode())"
)
_CACHE = Path(cache_from_source(__file__)).parent


@contextmanager
def bundling() -> Iterator[Callable[[], str]]:
    """Start on the script, and give a function that waits for it.

    Bundling takes seconds and holds the interpreter's lock, so another process does
    it while this one reads the warehouse. It is then kept, as bytecode is.
    """
    path = _CACHE / f"vega-{version('vl-convert-python')}.js"
    kept = b""
    with suppress(OSError):
        kept = path.read_bytes()
    child = None if kept else _start()

    def script() -> str:
        if kept:
            return kept.decode()
        printed = child.communicate()[0].decode() if child else ""
        made = printed if child and child.returncode == 0 else _bundle_here()
        _keep(path, made)
        return made

    try:
        yield script
    finally:
        if child:
            with child:
                child.kill()


def _start() -> subprocess.Popen[bytes] | None:
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _PRINT],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
    except OSError:
        return None


def _bundle_here() -> str:
    import vl_convert

    return vl_convert.javascript_bundle()  # type: ignore[call-arg]


def _keep(path: Path, script: str) -> None:
    """Whole or not at all. Where the package is read-only, each run bundles anew."""
    draft = path.with_suffix(f".{os.getpid()}")
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(script.encode())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
