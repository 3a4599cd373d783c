"""Whether the 95% intervals of vintage effects hold, on books of single loans."""

from collections.abc import Iterator
from datetime import date

from benchmarks.bench import Bench
from benchmarks.figures import Figure
from support.intervals import vintage_coverage
from support.synthetic.vintage_tables import lexis, sums
from vintagelab.pipelines.demo import Spell, World

# The method was fixed on seeds below this.
FIRST_SEED, BOOKS = 1000, 24
CALM = World(months=84).stable()
CRISIS = World(
    months=84,
    cycle_volatility=0,
    loose_lending=Spell(date(2012, 7, 1), date(2014, 6, 1), 2.3, 2),
    recession=Spell(date(2014, 7, 1), date(2016, 2, 1), 2.0, 5),
)
STORIES = {
    "calm, 300 loans a month": (CALM, 300, 0),
    "crisis, 300 loans a month": (CRISIS, 300, 0),
    "crisis, 1,500 loans a month": (CRISIS, 1500, 0),
    "calm, growing by 50% a year": (CALM, 300, 0.5),
}
AS_THE_DEMO = {"window": "all", "max_age": 24, "weight": "weight"}
FITS = {
    "NPL ratio": ("npl_ratio", {}),
    "NPL ratio, as the demo fits it": (
        "npl_ratio",
        AS_THE_DEMO | {"errors": "persistent"},
    ),
    "ever-default share": ("ever_default_amount_share", {}),
}


def case(bench: Bench) -> Iterator[Figure]:
    """Coverage and width of the intervals of `apc.intrinsic`'s vintage effects."""
    seeds = range(FIRST_SEED, FIRST_SEED + bench.scaled(BOOKS, at_least=4))
    for story, (world, loans, growth) in STORIES.items():
        books = [sums(world, loans, seed, growth) for seed in seeds]
        for name, (measure, settings) in FITS.items():
            tables = [lexis(book, measure) for book in books]
            held, width = vintage_coverage(tables, **settings)
            published, _ = vintage_coverage(
                tables, **settings | {"errors": "independent"}
            )
            yield Figure(
                f"95% vintage intervals that hold: {name}; {story}",
                100 * held,
                "%",
                f"{len(books)} books; standard errors {width:.2f} times the real "
                f"ones; independent errors hold {published:.0%}",
                at_least=90,
                at_most=99,
            )
