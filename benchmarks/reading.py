"""Wide files and many files. These count CPU time, which other work changes less."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.answers import require_same
from benchmarks.bench import Bench
from benchmarks.figures import Figure, rounded

_HEADER = "loan_id,originated_on,original_principal,as_of,principal,days_past_due"
_FIELDS = _HEADER.count(",") + 1
_LOANS, _MONTHS, _BALANCE = 20, 12, 900
_TIMES = 4


def wide(bench: Bench) -> Iterator[Figure]:
    """A file of 2,000 columns against one of 500, as a tape and as a table."""
    most = bench.scaled(2_000, at_least=_TIMES * _FIELDS)
    for kind in ("snapshots", "table"):
        seconds = [_cpu(bench, kind, 1, columns) for columns in (most, most // _TIMES)]
        yield _growth(f"{most:,} columns of {kind}", *seconds)


def many(bench: Bench) -> Iterator[Figure]:
    """1,200 small tapes against 300."""
    most = bench.scaled(1_200, at_least=_TIMES)
    seconds = [_cpu(bench, "snapshots", n, _FIELDS) for n in (most, most // _TIMES)]
    yield _growth(f"{most:,} files", *seconds)


def _growth(what: str, large: float, small: float) -> Figure:
    both = f"{rounded(large)} s of CPU; against {rounded(small)} s"
    measure = f"CPU time with {what}, over that with a quarter of them"
    return Figure(measure, large / small, "×", both, at_most=_TIMES)


def _cpu(bench: Bench, kind: str, files: int, columns: int) -> float:
    book = bench.book()
    for number in range(files):
        _write(book.folder / f"{number:04}.csv", number, columns)
    # Segments come from a tape, so a table gets a small one beside it.
    _write(tape := book.folder / "tape.txt", 0, _FIELDS)
    run = book.refresh({"snapshots": [tape], kind: [book.folder / "*.csv"]})
    table = 'inputs."table"' if kind == "table" else "core.loaded_snapshots"
    stored = book.rows(f"select count(*), sum(principal) from {table}")
    require_same("the rows", stored, [(files * _LOANS, files * _LOANS * _BALANCE)])
    return run.cpu_seconds


def _write(path: Path, number: int, columns: int) -> None:
    """One month of one branch's loans."""
    branch, month = divmod(number, _MONTHS)
    others = range(1, columns - _FIELDS)
    lines = [",".join([_HEADER, "product", *(f"x{n}" for n in others)])]
    for loan in range(_LOANS):
        fields = f"{branch}-{loan},2023-12-05,1000,2024-{month + 1:02}-28,{_BALANCE},0"
        lines.append(",".join([fields, "car", *(str(loan * n % 97) for n in others)]))
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
