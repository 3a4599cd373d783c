"""How a command ends: one message, an honest exit code and, if asked, JSON."""

import io
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from dataclasses import dataclass, field
from typing import Any

import typer

from vintagelab.pipelines.errors import ConfigError, DataError, PartlyDone
from vintagelab.pipelines.process.signals import Stopped, stoppable

BREACHED = 3
"""The exit code under --fail-on-breach."""


@dataclass
class Ending:
    summary: dict[str, Any] = field(default_factory=dict)
    """What `--json` prints, as it stands when the command ends."""
    exit_code: int = 0


@contextmanager
def ending(debug: bool, as_json: bool = False) -> Iterator[Ending]:
    """Run a command. Under `as_json`, all else that is printed goes to stderr."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A code page may lack Ł, or a minus.
            stream.reconfigure(encoding="utf-8", errors=stream.errors)
    end, failure = Ending(), None
    try:
        with redirect_stdout(sys.stderr) if as_json else nullcontext(), stoppable():
            yield end
    except BrokenPipeError:
        raise  # A reader such as `head` has had enough; Typer exits quietly.
    except Stopped as stop:
        end.exit_code = stop.exit_code
        failure = {"type": "Stopped", "message": "Stopped. Nothing is half written."}
        print(failure["message"], file=sys.stderr)
    except Exception as error:
        end.exit_code = 2 if isinstance(error, ConfigError) else 1
        failure = {"type": type(error).__name__, "message": _message(error)}
        if debug:
            raise
        print(f"Error: {failure['message']}", file=sys.stderr)
    finally:
        if as_json:
            summary = {"exit_code": end.exit_code, "error": failure, **end.summary}
            print(json.dumps(summary, default=_plain, indent=2), flush=True)
    if end.exit_code:
        raise typer.Exit(end.exit_code)


def _message(error: Exception) -> str:
    from vintagelab.pipelines.process.faults import shortage
    from vintagelab.warehouse import WarehouseError

    if message := shortage(error):
        return message
    if isinstance(
        error, ConfigError | DataError | PartlyDone | WarehouseError | OSError
    ):
        return str(error)
    return f"{type(error).__name__}: {error} (--debug shows where)"


def _plain(value: object) -> object:
    return vars(value) if hasattr(value, "__dataclass_fields__") else str(value)
