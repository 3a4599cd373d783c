"""Measure vintagelab against its targets, and print a Markdown table as it goes.

Answers are compared before times. vintagelab's time is that of the whole command,
while a peer's leaves out starting Python and importing. A wrong answer or a case that
cannot run makes the exit code 1. A missed target does not.
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

from benchmarks import apc, builds, household, losses, queries, reading, threshold, var
from benchmarks.answers import WrongAnswer
from benchmarks.bench import Bench
from benchmarks.figures import HEADER, hardware
from benchmarks.processes import Failed
from benchmarks.truth import (
    apc_intervals,
    drivers,
    households,
    thresholds,
    triangle_intervals,
    var_bands,
)
from benchmarks.truth import losses as planted_losses

GROUPS = {
    "tapes": {
        "pandas": builds.against_pandas,
        "slices": queries.slices,
        "commands": queries.commands,
        "csv": builds.from_csv,
        "schedule": builds.from_schedule,
        "growth": builds.growth,
        "columns": reading.wide,
        "files": reading.many,
        "large": builds.large,
        "month": builds.one_more_month,
        "cranalytics": builds.against_cranalytics,
    },
    "models": {
        "apc": apc.case,
        "long_book": drivers.speed,
        "var": var.case,
        "household": household.case,
        "scenarios": losses.case,
        "threshold": threshold.case,
        "pyxthreg": threshold.against_pyxthreg,
    },
    "truth": {
        "drivers": drivers.stories,
        "further": drivers.further_stories,
        "small": drivers.small_books,
        "apc_ranges": apc_intervals.case,
        "var_bands": var_bands.case,
        "triangles": triangle_intervals.synthetic,
        "lendingclub": triangle_intervals.lendingclub,
        "losses": planted_losses.stories,
        "links": planted_losses.links,
        "crisis": planted_losses.crisis,
        "curves": planted_losses.curves,
        "real_curves": planted_losses.lendingclub,
        "baselines": households.planted,
        "delinquency": households.delinquency,
        "stresses": households.stresses,
        "panels": thresholds.panels,
        "series": thresholds.series,
        "buffers": thresholds.buffers,
    },
}
CASES = {name: case for group in GROUPS.values() for name, case in group.items()}


def main() -> int:
    options = _options()
    names = [
        name for word in options.cases or GROUPS for name in GROUPS.get(word, [word])
    ]
    print(hardware())
    if options.scale != 1:
        print(f"At {options.scale:g} of full size. The targets are for full size.")
    print(f"\n{HEADER}", flush=True)
    options.scratch.mkdir(parents=True, exist_ok=True)
    exit_code = 0
    with TemporaryDirectory(dir=options.scratch) as work:
        bench = Bench(options.scratch, Path(work), options.scale, options.peers)
        for name in names:
            try:
                for figure in CASES[name](bench):
                    print(figure.row(name), flush=True)
            except (WrongAnswer, Failed) as error:
                print(f"| {name} | | | | FAILED | |", flush=True)
                print(f"{name}: {error}", file=sys.stderr)
                exit_code = 1
    return exit_code


def _options() -> argparse.Namespace:
    lines = [f"  {name:12} {case.__doc__}" for name, case in CASES.items()]
    lines += [
        f"  {name:12} All of {', '.join(cases)}." for name, cases in GROUPS.items()
    ]
    parser = argparse.ArgumentParser(
        "python -m benchmarks",
        description=__doc__,
        epilog="\n".join(["cases (those of one run share their builds):", *lines]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("cases", nargs="*", metavar="case", help="all, if none is named")
    add("--scale", type=float, default=1, help="a share of full size, such as 0.01")
    add("--peers", default=sys.executable, help="a Python with requirements.txt")
    scratch = Path(gettempdir(), "vintagelab-benchmarks")
    add("--scratch", type=Path, default=scratch, help="where tapes are kept for reuse")
    options = parser.parse_args()
    if unknown := set(options.cases) - {*CASES, *GROUPS}:
        parser.error(f"there is no case {min(unknown)}: --help lists them")
    if not options.scale > 0:
        parser.error("--scale must be above 0")
    options.scratch = options.scratch.resolve()
    return options


if __name__ == "__main__":
    sys.exit(main())
