"""Fit the multiples, replay the book with and without them, and say what that shows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl
from scipy.special import expit

from vintagelab.models.drivers import changes, words
from vintagelab.models.drivers.cells import FEWEST_DEFAULTS, Cells, read_cells, too_few
from vintagelab.models.drivers.estimation.design import CAUSES, Design
from vintagelab.models.drivers.estimation.evidence import Evidence
from vintagelab.models.drivers.estimation.posterior import draw_levels
from vintagelab.models.drivers.estimation.replay import Replay, parts
from vintagelab.models.drivers.levels import Levels
from vintagelab.models.drivers.mix import mix_table
from vintagelab.models.drivers.result import Drivers
from vintagelab.models.drivers.tables import (
    ERRORS,
    FINDINGS,
    INFO,
    PARTS,
    PATHS,
    TRENDS,
)
from vintagelab.models.frames import Frame, rereadable
from vintagelab.models.shared.arguments import check_whole
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.shared.threads import one_thread

_SHARED_PATTERNS = 10
# The spread of loans' balances about their mean, as a share of it.
_BALANCE_SPREAD = 0.5


def fit(
    frame: Frame, *, segments: Frame | None = None, draws: int = 200, seed: int = 0
) -> Drivers:
    """Tell the economy from underwriting, and both from the book's ageing.

    Args:
        frame: The rows of `model_inputs.driver_cells`. Those of `marts.hazards` will
            do too, or a triangle with `vintage`, `period`, `age`, `value` and perhaps
            `weight`, such as `marts.lexis`.
        segments: The rows of `model_inputs.driver_cells_by_segment`, by which a riskier
            mix is told from worse loans of the same kind.
        draws: How many sets of multiples to draw for the ranges.
        seed: The seed of those draws.

    Raises:
        NotEnoughData: There are too few defaults, ages, periods or vintages.
    """
    check_whole("draws", draws, 20)
    check_whole("seed", seed, 0)
    cells = read_cells(frame)
    with one_thread():
        levels, evidence, defaults = _levels(cells, draws, np.random.default_rng(seed))
        replay = Replay(cells, levels.design, levels.mean)
        paths, errors = zip(*_paths(replay, levels), strict=True)
    typical_vintages = replay.rate(replay.without(levels.mean, "vintage"))
    mix = mix_table(rereadable(segments), cells, levels, typical_vintages)
    age = levels.mean[levels.design.columns["age"]]
    info = {
        "conclusion": None,
        "basis": cells.basis,
        "measure": cells.measure,
        "months_per_period": cells.months,
        "is_weighted": cells.is_weighted,
        "defaults": defaults,
        "typical_rate": expit(levels.typical(age, "age")),
        "persistence": evidence.persistence,
        "warnings": None,
    }
    result = Drivers(
        levels.effects(cells),
        _findings(replay, levels, evidence, mix),
        pl.concat(paths),
        pl.concat(errors),
        mix,
        INFO.frame([info]),
    )
    lead = changes.main_changes(result)[0]
    info["conclusion"] = words.told(result, lead)
    cautions = words.cautions(result, lead, cells.dates(cells.joins).to_list())
    info["warnings"] = "\n".join(cautions) or None
    return replace(result, info=INFO.frame([info]))


def _levels(
    cells: Cells, draws: int, rng: np.random.Generator
) -> tuple[Levels, Evidence, float]:
    design, stay = Design(cells), 1.0
    if cells.basis == "ratio":
        # The longer defaults stay in the ratio, the longer its residuals persist. The
        # power, set by simulation, allows for young cells that hold only recent ones.
        persistence = draw_levels(design, cells.months, 0, rng)[1].persistence
        design = Design(cells, stay := (1 - min(persistence, 0.97)) ** -1.15)
    drawn, evidence = draw_levels(design, cells.months, draws, rng)
    defaults = design.events.sum()
    if cells.basis != "loans":
        defaults /= evidence.dispersion * stay
    if defaults < FEWEST_DEFAULTS:
        raise too_few(defaults)
    return Levels(design, drawn, defaults), evidence, defaults


def _paths(
    replay: Replay, levels: Levels
) -> Iterator[tuple[pl.DataFrame, pl.DataFrame]]:
    """Each measure's rows of `paths` and of `errors`."""
    cells = replay.cells
    drawn = [parts(replay, draw) for draw in levels.draws]
    fitted = parts(replay, levels.mean)
    others = {
        name: parts(replay, levels.without_trend(f)) for name, f in TRENDS.items()
    }
    as_of = cells.dates(cells.periods + 1).dt.offset_by("-1d")
    loans = replay.by_period(cells.exposure) * levels.defaults_per_event
    for measure, ratio in replay.observed().items():
        draws = np.array([each[measure] for each in drawn])
        draws = np.concatenate(
            [draws, ratio - draws.sum(axis=1, keepdims=True)], axis=1
        )
        mean = dict(zip(PARTS, draws.mean(axis=0), strict=True))
        usual = replay.with_usual_workout() if measure == cells.measure else None
        columns = {"measure": measure, "as_of": as_of, "ratio": ratio, **mean}
        columns["weight"] = replay.by_period(cells.weight)
        columns["write_offs"] = None if usual is None else ratio - usual
        for suffix, other in others.items():
            for place in (1, 2):
                moved = other[measure][place] - fitted[measure][place]
                columns[f"{PARTS[place]}_{suffix}"] = mean[PARTS[place]] + moved
        patterns = {p: _patterns(draws[:, place]) for place, p in enumerate(PARTS)}
        # Which loans happen to be on a finite book moves its ageing a little too.
        luck = mean["ageing"] * _BALANCE_SPREAD / np.sqrt(loans.clip(1))
        patterns["ageing"][0] = np.hypot(patterns["ageing"][0], luck)
        pattern, day = np.indices(patterns["ageing"].shape).reshape(2, -1)
        errors = {"measure": measure, "as_of": as_of.gather(day), "pattern": pattern}
        errors |= {part: values.ravel() for part, values in patterns.items()}
        yield PATHS.frame(columns), ERRORS.frame(errors)


def _patterns(draws: Floats) -> Floats:
    """The draws' scatter as a few patterns over the dates, after what each has alone.

    That is a tenth of the rows that the draws would take, and gives the same ranges.
    """
    scatter = (draws - draws.mean(axis=0)) / np.sqrt(len(draws) - 1)
    _, sizes, shapes = np.linalg.svd(scatter, full_matrices=False)
    # A pattern's sign is arbitrary, and would flip between runs.
    patterns = (sizes * np.where(shapes.sum(axis=1) < 0, -1, 1))[:, None] * shapes
    own = np.linalg.norm(patterns[_SHARED_PATTERNS:], axis=0)
    return np.vstack([own, patterns[:_SHARED_PATTERNS]])


def _findings(
    replay: Replay, levels: Levels, evidence: Evidence, mix: pl.DataFrame
) -> pl.DataFrame:
    cells, design, found = replay.cells, levels.design, []
    for run in (run for cause in CAUSES for run in levels.runs(cause, evidence)):
        first, last = cells.dates(np.array([run["first"], run["last"]]))
        calm = levels.mean.copy()
        calm[design.place(run["factor"], np.arange(run["first"], run["last"] + 1))] = 0
        excess = (replay.defaulted(levels.mean) - replay.defaulted(calm)).sum()
        mixes = (
            mix.filter(
                pl.col("vintage").is_between(first, last), run["factor"] == "vintage"
            )
            .group_by("attribute")
            .agg(pl.col("mix").log().mean().exp())
            .sort("mix", "attribute", descending=bool(run["multiple"] > 1))
        )
        mix_by, its_mix = next(mixes.iter_rows(), (None, None))
        run |= {"first_date": first, "last_date": last, "excess": excess}
        found.append(run | {"mix_by": mix_by, "mix": its_mix})
    found.sort(key=lambda run: -abs(run["excess"]))
    return FINDINGS.frame([run | {"rank": n} for n, run in enumerate(found, 1)] or None)
