"""Which cells enter the fit: the largest full rectangle, or all of them."""

from typing import Literal

import numpy as np
import polars as pl

from vintagelab.models.apc.inputs.cells import MIN_LEVELS, Cells
from vintagelab.models.apc.inputs.timeline import step
from vintagelab.models.errors import NotEnoughData
from vintagelab.models.shared.arrays import Mask

Window = Literal["balanced", "all"]


def take_window(cells: Cells, window: Window) -> Cells:
    """The cells in the window, with a warning about periods that get no effect."""
    latest = cells.levels("period").max()
    if window == "balanced":
        cells = _balanced(cells)

    periods = np.unique(cells.levels("period"))
    if periods[-1] < latest:
        cells = cells.warn(
            f"The balanced window ends at {cells.label('period', periods[-1])}, but "
            f"the data runs to {cells.label('period', latest)}. "
            'Use window="all" to reach the latest period.'
        )
    spacing = step(periods)
    if absent := (periods[-1] - periods[0]) // spacing + 1 - len(periods):
        first = periods[np.argmax(np.diff(periods) > spacing)] + spacing
        cells = cells.warn(
            f"Periods inside the window that have no cells, and so no effect: "
            f"{absent}, first {cells.label('period', first)}."
        )
    return cells


def _balanced(cells: Cells) -> Cells:
    # The grid holds only levels that occur, so a rectangle spans an absent period.
    ages, row = np.unique(cells.levels("age"), return_inverse=True)
    periods, column = np.unique(cells.levels("period"), return_inverse=True)
    is_filled = np.zeros((len(ages), len(periods)), dtype=bool)
    is_filled[row, column] = True

    rectangle = largest_rectangle(is_filled)
    if rectangle is None:
        raise NotEnoughData(
            f"The table holds no full rectangle of {MIN_LEVELS} ages by {MIN_LEVELS} "
            'periods, the least that window="balanced" needs. Load more periods, or '
            'use window="all".'
        )
    top, bottom, left, right = rectangle
    return cells.where(
        pl.col("age").is_between(ages[top], ages[bottom]),
        pl.col("period").is_between(periods[left], periods[right]),
    )


def largest_rectangle(is_filled: Mask) -> tuple[int, int, int, int] | None:
    """First and last row, then first and last column, of the largest filled block.

    Strips thinner than MIN_LEVELS do not count. Ties go to the earliest rows, then
    to the latest columns.

    From each cell, go up as far as the column is filled and then as wide as that
    height allows. Every block that cannot grow is found so, in one pass of the rows.
    """
    size = is_filled.shape[1]
    columns = np.arange(size)
    height, left, right = np.zeros(size, int), np.zeros(size, int), np.full(size, size)
    candidates = []
    for bottom, filled in enumerate(is_filled):
        run_start = np.maximum.accumulate(np.where(filled, 0, columns + 1))
        run_stop = np.minimum.accumulate(np.where(filled, size, columns)[::-1])[::-1]
        height = np.where(filled, height + 1, 0)
        left = np.where(filled, np.maximum(left, run_start), 0)
        right = np.where(filled, np.minimum(right, run_stop), size)

        width = right - left
        area = np.where(np.minimum(height, width) >= MIN_LEVELS, height * width, 0)
        best = np.lexsort((right, height, area))[-1]
        if area[best]:
            top = bottom - height[best] + 1
            candidates.append((-area[best], top, bottom, left[best], right[best] - 1))
    if not candidates:
        return None
    _, top, bottom, first, last = map(int, min(candidates))
    return top, bottom, first, last
