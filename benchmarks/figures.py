"""The one record that every case gives, and its row in a Markdown table."""

import os
import platform
import re
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

HEADER = "| Case | Measure | Target | Figure | Result | From |\n|" + " --- |" * 6


@dataclass(frozen=True)
class Figure:
    measure: str
    value: float
    unit: str
    """With its space, if it takes one."""
    source: str = ""
    """The measurements behind it."""
    at_least: float | None = None
    at_most: float | None = None

    def row(self, case: str) -> str:
        least, most = self.at_least, self.at_most
        bounds = {"at least": least, "at most": most}
        target = ", ".join(
            f"{words} {bound:g}{self.unit}"
            for words, bound in bounds.items()
            if bound is not None
        )
        is_met = (least is None or self.value >= least) and (
            most is None or self.value <= most
        )
        result = target and ("met" if is_met else "missed")
        figure = rounded(self.value) + self.unit
        cells = (case, self.measure, target, figure, result, self.source)
        return f"| {' | '.join(cells)} |"


def rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def hardware() -> str:
    cpu_info = Path("/proc/cpuinfo")
    named = (
        re.search(r"model name\s*: (.+)", cpu_info.read_text())
        if cpu_info.exists()
        else None
    )
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return (
        f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores, "
        f"{memory / 1e9:.0f} GB, {platform.system()}, load {os.getloadavg()[0]:.1f}. "
        f"Python {platform.python_version()}, DuckDB {version('duckdb')}, "
        f"pandas {version('pandas')}. All data is synthetic unless it is named."
    )
