"""What the macro series may be used for, and what each hazard is offered of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from vintagelab.models.errors import ModelError
from vintagelab.models.forecast.economy.link import Counts, Link, Term, centred
from vintagelab.models.forecast.economy.selection import (
    Proposal,
    choose_terms,
    clustered,
)
from vintagelab.models.forecast.economy.series import Macro
from vintagelab.models.forecast.rates.chain import PREPAY, ROLL, ROLL_ON, SLIP
from vintagelab.models.forecast.rates.hazards import Proposer
from vintagelab.models.shared.poisson import fit_poisson, plain

# Missing a real link costs more than taking a weak one. The lesser hazards, whose
# links would add to that of the first, need better evidence.
_LEAST_T = {SLIP: 1.0, ROLL: 3.0, ROLL_ON: 3.0, PREPAY: 2.0}
# An industry's loans are taken to be this old, and each of its periods to be as sure
# as so many defaults.
_BORROWED_AGE_YEARS, _BORROWED_EVENTS = 3, 100


@dataclass
class Economy:
    series: list[Macro]
    year: int
    """The periods in one."""
    sensitivities: Mapping[str, float] = field(default_factory=dict)
    industry: Macro | None = None

    def proposers(self) -> dict[str, Proposer]:
        return {name: partial(self._propose, name) for name in _LEAST_T if self.series}

    def severity_link(self, counts: Counts) -> Link:
        """Loss given default, on the fall in the collateral's price since granting."""
        terms = [Term(s, "since_granting") for s in self.series if s.is_collateral][:1]
        if not terms or counts.observed.sum() < 10:
            return Link()
        return self._fitted(terms, counts, counts)

    def _propose(self, hazard: str, counts: Counts) -> Proposal:
        if hazard == SLIP:
            self._learn_signs(self._industry() or counts)
        given = self.given(counts) if hazard == SLIP else Link()
        free = [one for one in self.series if one.name not in self.sensitivities]
        if self.industry and hazard != PREPAY:
            free = []
        sign = -1 if hazard == PREPAY else 1
        terms = choose_terms(free, counts, self.year, sign, _LEAST_T[hazard])
        return Proposal(terms, given, self.year)

    def _learn_signs(self, counts: Counts) -> None:
        """A series that nobody has placed is bad in the way that goes with defaults."""
        scale = counts.observed.sum() / counts.expected.sum()
        for place, one in enumerate(self.series):
            level = centred([Term(one, "level")], counts)[:, 0]
            is_open = not one.is_sign_known and one.name not in self.sensitivities
            if is_open and level @ (counts.observed - scale * counts.expected) < 0:
                self.series[place] = one.flipped()

    def given(self, counts: Counts) -> Link:
        own = [one for one in self.series if one.name in self.sensitivities]
        terms = [Term(s, "since_granting" if s.is_collateral else "level") for s in own]
        slopes = [np.log1p(self.sensitivities[one.name]) / one.unit for one in own]
        link = Link().plus(terms, slopes, [None] * len(own), counts, "given")
        if industry := self._industry():
            free = [one for one in self.series if one.name not in self.sensitivities]
            terms = choose_terms(free, industry, self.year, 1, _LEAST_T[SLIP])
            parts = self._fitted(terms, industry, counts, "borrowed").parts
            return Link((*link.parts, *parts))
        return link

    def _industry(self) -> Counts | None:
        if self.industry is None:
            return None
        rates = self.industry.values * self.industry.sign
        if rates.min() < 0 or not rates.any():
            raise ModelError(f"{self.industry.name!r} must be a rate of 0 or more.")
        periods = self.industry.first + np.arange(len(rates))
        events = _BORROWED_EVENTS * rates / rates.mean()
        usual = np.full(len(rates), float(_BORROWED_EVENTS))
        return Counts(periods - _BORROWED_AGE_YEARS * self.year, periods, events, usual)

    def _fitted(
        self,
        terms: Sequence[Term],
        counts: Counts,
        book: Counts,
        source: str = "fitted",
    ) -> Link:
        if not terms:
            return Link()
        columns = centred(terms, counts)
        blocks = [plain(np.ones((len(columns), 1))), plain(columns)]
        (_, slopes), _ = fit_poisson(counts.observed, counts.expected, blocks)
        if slopes.min() <= 0:
            kept = [
                term for term, slope in zip(terms, slopes, strict=True) if slope > 0
            ]
            return self._fitted(kept, counts, book, source)
        errors = clustered(counts, columns, self.year)
        return Link().plus(terms, slopes, errors, book, source)  # type: ignore[arg-type]
