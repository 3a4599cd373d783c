"""What a run does: read the config, load, build, fit, publish and report."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from vintagelab.pipelines.errors import ConfigError, DataError, FitError, PublishError

if TYPE_CHECKING:
    from vintagelab.pipelines.history.comparison import compare_runs
    from vintagelab.pipelines.history.runs import list_runs, prune_runs
    from vintagelab.pipelines.notebook.analysis import analyze
    from vintagelab.pipelines.run.refreshing import refresh
    from vintagelab.pipelines.run.status import read_status

__all__ = [
    "ConfigError",
    "DataError",
    "FitError",
    "PublishError",
    "analyze",
    "compare_runs",
    "list_runs",
    "prune_runs",
    "read_status",
    "refresh",
]

# Imported on first use, so that `vintagelab --help` answers at once.
_MODULES = {
    "analyze": "notebook.analysis",
    "compare_runs": "history.comparison",
    "list_runs": "history.runs",
    "prune_runs": "history.runs",
    "read_status": "run.status",
    "refresh": "run.refreshing",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
