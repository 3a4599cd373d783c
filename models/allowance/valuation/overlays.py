"""What management adds to the model's figure, and why."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal

import numpy as np
import polars as pl
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from vintagelab.models.allowance.valuation.staging import Valuation, stages_of
from vintagelab.models.errors import ModelError, check_choice
from vintagelab.models.forecast.book.history import History
from vintagelab.models.shared.arrays import Floats, Ints, Mask
from vintagelab.models.shared.periods import level_of


class Overlay(BaseModel):
    """With none of `segment`, `stage` and `vintages`, it covers the whole book."""

    model_config = ConfigDict(
        frozen=True,
        allow_inf_nan=False,
        str_strip_whitespace=True,
        coerce_numbers_to_str=True,
    )

    name: str
    reason: str = Field(min_length=1)
    owner: str | None = None
    expires: date | None = None
    amount: float | None = None
    multiple: float | None = Field(default=None, ge=0)
    segment: dict[str, str | list[str]] = {}
    stage: Literal[1, 2, 3] | None = None
    vintages: tuple[date, date] | None = None

    def has_expired(self, history: History) -> bool:
        return self.expires is not None and self.expires < history.as_of

    @property
    def scope(self) -> str:
        parts = [f"{name} {', '.join(_listed(s))}" for name, s in self.segment.items()]
        parts += [f"stage {self.stage}"] * bool(self.stage)
        if self.vintages:
            parts.append("granted {:%Y-%m} to {:%Y-%m}".format(*self.vintages))
        return "; ".join(parts) or "the whole book"


def read_overlays(entries: Sequence[Mapping[str, Any]]) -> list[Overlay]:
    if isinstance(entries, Mapping):
        raise ModelError("overlays must be a list: put this one in [ and ].")
    overlays = [_read(entry, place) for place, entry in enumerate(entries, 1)]
    names = [overlay.name for overlay in overlays]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ModelError(f"Two overlays are named {repeated[0]!r}. Rename one.")
    return overlays


def overlaid(
    overlays: Sequence[Overlay], history: History, pool: Ints, book: Valuation
) -> list[Floats]:
    """What each adds to the model's figure. None builds on another."""
    added = [_added(overlay, history, pool, book) for overlay in overlays]
    left = sum(added, book.allowance)
    for overlay, amounts in zip(overlays, added, strict=True):
        if (lacking := -left[amounts < 0].sum()) > 0.005:
            raise ModelError(
                f"Overlay {overlay.name!r} takes the allowance on {overlay.scope} to "
                f"{lacking:,.2f} below zero. Make it smaller."
            )
    return added


def _added(overlay: Overlay, history: History, pool: Ints, book: Valuation) -> Floats:
    """An amount is shared as the model's allowance is, or else as exposure is."""
    if overlay.has_expired(history):
        return np.zeros(book.shares.shape)
    if overlay.stage and book.standard == "cecl":
        raise ModelError(f"Overlay {overlay.name!r} names a stage, and CECL has none.")
    in_stage = [overlay.stage in (None, stage) for stage in stages_of(book.standard)]
    within = _pools(overlay, history)[pool, None, None] & np.array(in_stage)
    exposure, modelled = book.exposure * within, book.allowance * within
    if exposure.sum() < 0.005:
        raise ModelError(
            f"Overlay {overlay.name!r} matches nothing that is owed on "
            f"{history.as_of}: {overlay.scope}. Correct its scope, or remove it."
        )
    if overlay.multiple is not None:
        return np.asarray(modelled * (overlay.multiple - 1))
    base = modelled if modelled.any() else exposure
    return np.asarray(base / base.sum() * overlay.amount)


def _pools(overlay: Overlay, history: History) -> Mask:
    pools = history.pools
    is_in = np.ones(len(pools), bool)
    try:
        for attribute, segments in overlay.segment.items():
            check_choice("segment attribute", attribute, list(pools.attributes))
            for segment in _listed(segments):
                check_choice(attribute, segment, sorted({*pools.attributes[attribute]}))
            wanted = pl.Series(_listed(segments), dtype=pl.String).implode()
            is_in &= pools.labels_of(attribute).is_in(wanted).to_numpy()
    except ModelError as error:
        raise ModelError(f"Overlay {overlay.name!r} matches nothing. {error}") from None
    if overlay.vintages:
        first, last = ((level_of(d) - 1) // history.months for d in overlay.vintages)
        is_in &= (first <= pools.vintage) & (pools.vintage <= last)
    return is_in


def _listed(segments: str | list[str]) -> list[str]:
    return [segments] if isinstance(segments, str) else segments


def _read(entry: Mapping[str, Any], place: int) -> Overlay:
    if not isinstance(entry, Mapping):
        raise ModelError(f"Overlay {place} must be a table with a reason: {entry!r}.")
    name = str(entry.get("name", place))
    label = f"Overlay {name!r}"
    if not str(entry.get("reason") or "").strip():
        raise ModelError(
            f"{label} has no reason. Say why the model's figure is changed."
        )
    try:
        for key in entry:
            check_choice("key", key, list(Overlay.model_fields))
        overlay = Overlay(**{**entry, "name": name})
    except ValidationError as error:
        first = error.errors()[0]
        raise ModelError(f"{label}, {first['loc'][0]}: {first['msg']}.") from error
    except ModelError as error:
        raise ModelError(f"{label}: {error}") from error
    if (overlay.amount is None) == (overlay.multiple is None):
        raise ModelError(f"{label} needs an amount or a multiple, and not both.")
    return overlay
