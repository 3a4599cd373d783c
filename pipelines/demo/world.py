"""What a synthetic banking system is made of. Nothing here is random."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self

from vintagelab.pipelines.errors import ConfigError


@dataclass(frozen=True)
class Lender:
    """A lender's hazard is multiplied by `risk * period_factor ** cyclicality`."""

    name: str
    share: float = 1.0  # of loans granted, relative to the other lenders
    risk: float = 1.0
    cyclicality: float = 1.0


@dataclass(frozen=True)
class Product:
    """A fixed-rate annuity loan, as a grade C borrower gets and repays it."""

    name: str
    share: float  # of loans granted, relative to the other products
    term_months: int
    median_principal: float
    interest_rate: float
    hazard: float  # monthly chance of falling behind, at its peak
    peak_age: int
    prepayment: float  # monthly chance that an up-to-date loan is paid off


@dataclass(frozen=True)
class Spell:
    """The months from `first` to `last`, in which the hazard is `factor` times normal.

    It builds up over its first `ramp_months`, and fades over as many at its end.
    """

    first: date
    last: date
    factor: float
    ramp_months: int = 0

    def __post_init__(self) -> None:
        if self.last < self.first or self.factor <= 0 or self.ramp_months < 0:
            raise ConfigError(
                f"{self} needs first <= last, factor > 0 and ramp_months >= 0."
            )


LENDERS = (
    Lender("Atlantis Bank", share=22, risk=0.8, cyclicality=0.7),
    Lender("Camelot Credit", share=18, risk=0.9, cyclicality=0.9),
    Lender("El Dorado Finance", share=14, risk=1.3, cyclicality=1.4),
    Lender("Lilliput Loans", share=6, risk=1.1, cyclicality=1.0),
    Lender("Neverland Capital", share=10, risk=1.5, cyclicality=1.5),
    Lender("Ruritania Savings", share=12, risk=0.7, cyclicality=0.5),
    Lender("Utopia Mutual", share=8, risk=0.6, cyclicality=0.6),
    Lender("Wonderland Bank", share=10, risk=1.1, cyclicality=1.2),
)
PRODUCTS = (
    # name, share, term, principal, rate, hazard, peak age, prepayment
    Product("auto", 45, 60, 11_000, 0.08, 0.016, 16, 0.007),
    Product("personal", 35, 36, 7_000, 0.13, 0.022, 10, 0.012),
    Product("retail", 20, 18, 2_000, 0.19, 0.028, 5, 0.015),
)


@dataclass(frozen=True)
class World:
    """A banking system and its history. The demo's adds cards and cash."""

    start: date = date(2010, 1, 1)
    months: int = 180
    lenders: tuple[Lender, ...] = LENDERS
    products: tuple[Product, ...] = PRODUCTS
    # Strikes every live loan in its months.
    recession: Spell | None = Spell(date(2018, 7, 1), date(2020, 2, 1), 2.0, 5)
    # Stays for life with the loans granted in its months.
    loose_lending: Spell | None = Spell(date(2016, 7, 1), date(2018, 6, 1), 2.3, 2)
    # The ordinary business cycle: the standard deviation of the log period factor.
    cycle_volatility: float = 0.12
    # Lenders relax in good times: vintage factor = period factor ** -boom_laxity.
    boom_laxity: float = 0.7
    # Shares of loans that get each of two flaws of real tapes.
    unpaid_fee_share: float = 0.005
    missing_month_share: float = 0.005
    # Cards opened for each loan granted. They come on top, and change no loan.
    cards_per_loan: float = 0.0
    # Whether the tape shows interest, fees, recoveries and forbearance.
    has_cash: bool = False

    def __post_init__(self) -> None:
        if self.months < 1 or not self.lenders or not self.products:
            raise ConfigError("A world needs a month, a lender and a product.")

    def stable(self) -> Self:
        """The same lenders and products, with every planted factor equal to 1."""
        return replace(self, recession=None, loose_lending=None, cycle_volatility=0.0)

    def month_index(self, day: date) -> int:
        """Calendar months from the world's first month, which is 0, to `day`."""
        return (day.year - self.start.year) * 12 + day.month - self.start.month

    def periods(self) -> list[date]:
        """The first day of each month."""
        first = self.start.year * 12 + self.start.month - 1
        return [date(m // 12, m % 12 + 1, 1) for m in range(first, first + self.months)]
