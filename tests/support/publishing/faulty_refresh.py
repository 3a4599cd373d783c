"""`vintagelab refresh` in a process that a test can kill, interrupt or starve.

Run as a script, this is a server that pays for the imports once, and forks for each
refresh. The tests' own process cannot fork, as Polars has started threads in it.
"""

import json
import os
import resource
import select
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from io import StringIO
from itertools import pairwise

PHASES = ("marts", "models", "duckdb", "parquet", "postgres", "report")
_PATIENCE_SECONDS = 300


@dataclass(frozen=True)
class Ending:
    exit_code: int
    output: str
    began: dict[str | None, float]
    """The CPU time at the start of each phase that was reached. None is the end."""

    def seconds(self):
        return {a: self.began[b] - self.began[a] for a, b in pairwise(self.began)}


class Refreshes:
    def __init__(self, server):
        self._server = server

    def signalled(self, config, number, phase, seconds):
        """Signal it `seconds` into the phase, or at its end if that comes sooner.

        They are seconds of CPU time, which a busy machine does not stretch.
        """
        return self.run(config, number=number, last_phase=phase, seconds=seconds)

    def starved(self, config, phase, most_bytes):
        """From the start of the phase, no file can be written past `most_bytes`."""
        return self.run(config, limits={phase: most_bytes})

    def run(self, config, **orders):
        self._server.stdin.write(_line(config=str(config), **orders))
        output, began = "", {}
        while "exit_code" not in (news := self._next()):
            output += news.get("output", "")
            if "phase" in news:
                began[news["phase"]] = news["at"]
        return Ending(news["exit_code"], output, began)

    def _next(self):
        ready, _, _ = select.select([self._server.stdout], [], [], _PATIENCE_SECONDS)
        assert ready, "the refresh hangs"
        return json.loads(self._server.stdout.readline())


@contextmanager
def refreshes(temporary_folder):
    with subprocess.Popen(
        [sys.executable, "-P", __file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        env=os.environ | {"TMPDIR": str(temporary_folder)},
        process_group=0,
    ) as server:
        try:
            yield Refreshes(server)
        finally:
            os.killpg(server.pid, signal.SIGKILL)


def _line(**news):
    return json.dumps(news).encode() + b"\n"


def _tell(**news):
    os.write(1, _line(**news))


def _refresh(config, last_phase=None, seconds=None, limits=None):
    from vintagelab.pipelines import cli
    from vintagelab.pipelines.cli import commands

    shown_progress, begun = commands.shown_progress, [None]

    def enter(phase):
        if phase == begun[-1]:
            return
        if last_phase in begun[1:]:
            signal.raise_signal(signal.SIGPROF)
            time.sleep(_PATIENCE_SECONDS)
        begun.append(phase)
        if phase in (limits or {}):
            resource.setrlimit(resource.RLIMIT_FSIZE, (limits[phase],) * 2)
        _tell(phase=phase, at=time.process_time())
        if phase and phase == last_phase:
            signal.setitimer(signal.ITIMER_PROF, seconds)

    @contextmanager
    def watched():
        def progress(stage, item):
            phases = {"Fitting": "models", "Publishing": item, "Writing": "report"}
            enter(phases.get(stage, "marts"))
            show(stage, item)

        with shown_progress() as show:
            yield progress
            enter(None)

    commands.shown_progress = watched
    with redirect_stdout(output := StringIO()), redirect_stderr(output):
        code = cli.app(["refresh", "--config", config], standalone_mode=False)
    _tell(output=output.getvalue())
    return code or 0


def _warm_up():
    from importlib import import_module

    from vintagelab.pipelines.report.page import vega
    from vintagelab.warehouse.build.graph import order_steps
    from vintagelab.warehouse.sql_files import find_sql_files

    order_steps(find_sql_files())
    with vega.bundling() as script:
        script()
    for name in (
        *("models.backtest", "warehouse.publish.postgres_schema"),
        *("pipelines.cli", "pipelines.cli.commands", "pipelines.run.update"),
        *("pipelines.fitting.step", "pipelines.run.publishing"),
    ):
        import_module(f"vintagelab.{name}")
    for name in ("pandas", "pyarrow.csv", "pyarrow.dataset"):
        import_module(name)


def _fork(number=None, **orders):
    """The child's timer writes to a pipe even in mid-query, and we then signal it."""
    alarm, bell = os.pipe()
    if not (child := os.fork()):
        os.set_blocking(bell, False)
        signal.set_wakeup_fd(bell)
        signal.signal(signal.SIGPROF, lambda *_: None)
        signal.siginterrupt(signal.SIGPROF, False)
        os._exit(_refresh(**orders))
    os.close(bell)
    with os.fdopen(alarm, "rb") as rings:
        if rings.read(1):
            os.kill(child, number)
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


if __name__ == "__main__":
    # A test run in the background would pass on an order to ignore Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    _warm_up()
    for line in sys.stdin:
        _tell(exit_code=_fork(**json.loads(line)))
