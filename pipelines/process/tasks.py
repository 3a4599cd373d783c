"""The account of a refresh: each piece of work, why it was due and how it ended."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

Kind = Literal["load", "marts", "model", "publish", "report"]
Status = Literal["due", "possible", "done", "skipped", "removed", "failed"]


@dataclass
class Task:
    """A file to load, the marts, a model, a target or the report."""

    kind: Kind
    name: str
    reasons: list[str]
    status: Status = "due"
    """`due` has yet to be done. In a dry run, `possible` hangs on earlier work."""
    message: str | None = None
    """Why it failed or was skipped, or what a target now holds."""
    seconds: float | None = None
    details: dict[str, Any] = field(default_factory=dict)
    """What it made: counts of rows, a `run_id`, warnings or files."""

    @contextmanager
    def doing(self) -> Iterator[None]:
        """Time the block and note how it ends. An interrupted task stays due."""
        from vintagelab.pipelines.process.faults import plain_faults

        start = time.monotonic()
        try:
            with plain_faults():
                yield
        except Exception as error:
            self.status, self.message = "failed", str(error)
            raise
        finally:
            self.seconds = round(time.monotonic() - start, 3)
        if self.status == "due":
            self.status = "done"


@dataclass(frozen=True)
class Refreshed:
    """What a refresh did, or a dry run would. With nothing new, it has no tasks."""

    tasks: list[Task] = field(default_factory=list)
    breaches: list[str] = field(default_factory=list, compare=False)
    """A sentence for each limit in breach."""
    conclusions: list[str] = field(default_factory=list, compare=False)
    """Why the book's ratio changed, if it came to the models and the data can tell."""
    notes: list[str] = field(default_factory=list, compare=False)
    """What else to know: what a file replaced, a copy not read, a model left out."""

    @property
    def loaded(self) -> tuple[str, ...]:
        """The files that it read."""
        return self._done("load")

    @property
    def built(self) -> bool:
        """Whether it built the marts."""
        return bool(self._done("marts"))

    @property
    def fitted(self) -> tuple[str, ...]:
        """The models that it fitted."""
        return self._done("model")

    @property
    def published(self) -> tuple[str, ...]:
        """The targets that it published to."""
        return self._done("publish")

    @property
    def report(self) -> Path | None:
        """The report, if it wrote one."""
        return next(map(Path, self._done("report")), None)

    def as_dict(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return asdict(self)

    def _done(self, kind: Kind) -> tuple[str, ...]:
        return tuple(t.name for t in self.tasks if (t.kind, t.status) == (kind, "done"))
