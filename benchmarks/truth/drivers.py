"""Economy or underwriting, on books simulated loan by loan with a planted cause."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import fmean

from benchmarks.bench import Bench
from benchmarks.figures import Figure
from support.synthetic import planted
from support.synthetic.planted_scores import scores
from vintagelab.models import drivers

# The method's settings were chosen on seeds below this.
FIRST_SEED, SEEDS = 200, 20
KINDS, CAUSES = ("tape", "triangle"), ("economy", "underwriting")
CALM = ("nothing", "fast growth")


def stories(bench: Bench) -> Iterator[Figure]:
    """The drivers' misses, findings and ranges, at 1,000 loans a month."""
    books = _books(bench, planted.STORIES, 1000)
    yield from _misses(books)
    yield from _causes(books)


def further_stories(bench: Bench) -> Iterator[Figure]:
    """The same on further stories, of which only `wandering` was tuned on."""
    books = _books(bench, planted.FURTHER_STORIES, 1000, SEEDS // 2)
    yield from _misses(books)
    yield from _causes(books)


def small_books(bench: Bench) -> Iterator[Figure]:
    """What the drivers say at 50 loans a month."""
    yield from _causes(_books(bench, planted.STORIES, 50))


def speed(_: Bench) -> Iterator[Figure]:
    """The time to fit the drivers to 300 months by 120 ages."""
    story = replace(planted.story("both", FIRST_SEED, 300, months=300), term=120)
    cells = planted.cells(story)
    for kind, frame in zip(KINDS, (cells, planted.triangle(cells)), strict=True):
        start = time.perf_counter()
        drivers.fit(frame)
        seconds = time.perf_counter() - start
        yield Figure(
            f"From a {kind}", seconds, " s", f"{len(frame):,} cells", at_most=30
        )


def _books(bench: Bench, names: Sequence[str], loans: int, seeds: int = SEEDS) -> dict:
    books = {(kind, name): [] for kind in KINDS for name in names}
    for name in names:
        for seed in range(FIRST_SEED, FIRST_SEED + max(round(seeds * bench.scale), 2)):
            for kind, score in scores(planted.story(name, seed, loans)):
                books[kind, name] += [score] if score else []
    return books


def _misses(books: dict) -> Iterator[Figure]:
    for (kind, name), found in books.items():
        means = {p: fmean(s.misses[p] for s in found) for p in found[0].misses}
        covered = fmean(s.covered[part] for s in found for part in CAUSES)
        yield Figure(
            f"{name}, {kind}: the worst part's mean miss, of what is allowed",
            100 * max(means.values()),
            "%",
            ", ".join(f"{part} {miss:.0%}" for part, miss in means.items())
            + f"; the causes' ranges hold {covered:.0%}",
            at_most=100,
        )


def _causes(books: dict) -> Iterator[Figure]:
    for kind in KINDS:
        named = {name: found for (own, name), found in books.items() if own == kind}
        every = [score for found in named.values() for score in found]
        calm = [score for name in CALM for score in named.get(name, [])]
        told = [s for n, found in named.items() if n not in CALM for s in found]
        held = [s.covered[part] for s in every for part in CAUSES]
        yield _share(f"{kind}: the causes' 90% ranges hold the truth", held, 85, 95)
        yield _share(
            f"{kind}: ageing's does", [s.covered["ageing"] for s in every], 85, 95
        )
        yield _share(f"{kind}: a wrong cause is named", [s.is_wrong for s in every])
        if calm:
            found = [s.findings > 0 for s in calm]
            yield _share(f"{kind}: a finding where nothing happened", found, None, 10)
            yield _share(
                f"{kind}: a planted cause is found", [bool(s.found) for s in told]
            )


def _share(measure: str, flags: list, *bounds: float | None) -> Figure:
    source = f"{sum(flags)} of {len(flags)}"
    return Figure(measure, 100 * fmean(flags), "%", source, *bounds)
