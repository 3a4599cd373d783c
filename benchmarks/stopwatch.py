"""The only clock: it times a command or a contender, and writes down what it saw.

    python -m benchmarks.stopwatch OUTPUT command PROGRAM [ARGUMENT ...]
    python -m benchmarks.stopwatch OUTPUT contender MODULE FUNCTION JSON_ARGUMENTS

A contender is a generator. It imports and prepares off the clock, and yields each call
to be timed. This module needs only the standard library, so a peer's Python can run it.
"""

import json
import resource
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from statistics import median
from time import perf_counter

# A short call is repeated, as one timing of it is mostly noise.
REPEATS, ENOUGH_SECONDS = 5, 2


def command(*words: str) -> dict[str, object]:
    # A child's peak starts at its parent's size, so the parent is this small process.
    began = perf_counter()
    exit_code = subprocess.call(words)
    seconds = perf_counter() - began
    if exit_code:
        sys.exit(f"Exit code {exit_code}.")
    unit = 1 if sys.platform == "darwin" else 1024
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak, cpu = used.ru_maxrss * unit, used.ru_utime + used.ru_stime
    return {"seconds": seconds, "peak_bytes": peak, "cpu_seconds": cpu}


def contender(module: str, function: str, arguments: str) -> list[dict[str, object]]:
    timings = []
    for call in getattr(import_module(module), function)(*json.loads(arguments)):
        taken: list[float] = []
        while len(taken) < REPEATS and sum(taken) < ENOUGH_SECONDS:
            began = perf_counter()
            answer = call()
            taken.append(perf_counter() - began)
        timings.append({"seconds": median(taken), "answer": answer})
    return timings


if __name__ == "__main__":
    output, mode, *rest = sys.argv[1:]
    seen = {"command": command, "contender": contender}[mode](*rest)
    Path(output).write_text(json.dumps(seen, default=float), encoding="utf-8")
