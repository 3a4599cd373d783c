"""Vega, Vega-Lite and Vega-Embed as one script, from the copies inside vl-convert."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import version

from vintagelab.pipelines.process.cache import keep, kept

_PRINT = (
    "import sys, vl_convert;"
    "sys.stdout.buffer.write(vl_convert.javascript_bundle().encode())"
)


@contextmanager
def bundling() -> Iterator[Callable[[], str]]:
    """Start on the script, and give a function that waits for it.

    Bundling takes seconds and holds the interpreter's lock, so another process does
    it while this one reads the warehouse. It is then kept, as bytecode is.
    """
    name = f"vega-{version('vl-convert-python')}.js"
    ready = kept(name)
    child = None if ready else _start()

    def script() -> str:
        if ready:
            return ready
        printed = child.communicate()[0].decode() if child else ""
        made = printed if child and child.returncode == 0 else _bundle_here()
        keep(name, made)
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
