import pytest

from support.books import Book
from vintagelab.pipelines import ConfigError
from vintagelab.pipelines.config import read_config
from vintagelab.pipelines.config.limits import open_breaches

# Ten loans of 100 granted in January: 0 to 4 are cars, 5 to 9 cards.
LOANS = [
    {
        "loan_id": i,
        "originated_on": "2024-01-01",
        "original_principal": 100,
        "product": "car" if i < 5 else "card",
        "term_months": 24,
        "interest_rate": 0,
    }
    for i in range(10)
]
HISTORY = """
    select level, worst_level, value, month(first_as_of), month(last_as_of),
        cleared_because
    from marts.breaches where limit_name = '{}' order by first_seen_at"""


def report_month(book, month, late):
    """The first `late` loans are in default."""
    rows = [
        {"loan_id": i, "as_of": f"2024-{month:02}-28", "principal": 100}
        | {"days_past_due": 100 * (i < late)}
        for i in range(10)
    ]
    return book.write(f"tape_{month}.csv", rows)


def limited(book):
    book.source("loans", "loans", LOANS).source("tape", "snapshots", path="tape_*.csv")
    return report_month(book, 1, 0).policy(segments=["product"])


def limit(book, name, measure="npl_ratio", **settings):
    return book.add("limit", name=name, measure=measure, owner="CRO", **settings)


def test_a_breach_opens_worsens_clears_and_comes_back(book):
    limit(limited(book), "npl", warning=0.1, alarm=0.25)
    limit(book, "each", segment_by="product", alarm=0.5)
    limit(book, "age 2", "ever_90_loan_share", age=2, warning=0.15)
    limit(book, "too old", age=60, warning=0.1)
    report_month(book, 2, 1).build()
    assert book.rows("from marts.breaches") == []  # 10% is at the level, not past it.
    assert book.cases("limits_without_a_reading") == 2

    report_month(book, 3, 2).build()
    first_seen = book.value("select min(first_seen_at) from marts.breaches")
    report_month(book, 4, 3).build()
    assert book.rows(HISTORY.format("npl")) == [("alarm", "alarm", 0.3, 3, 4, None)]
    with book.reader() as warehouse:
        assert open_breaches(warehouse) == [
            'Alarm: limit "each" is breached for product car. It stands at 60.00% on '
            "30 April 2024, against 50.00%. Escalate to CRO.",
            'Alarm: limit "npl" is breached. It stands at 30.00% on 30 April 2024, '
            "against 25.00%. Escalate to CRO.",
            'Warning: limit "age 2" is breached. It stands at 20.00% at age 2 in the '
            "January 2024 vintage, against 15.00%. Escalate to CRO.",
        ]

    del book.sections["limit"][1]
    report_month(book, 5, 0).build()
    assert book.column("select limit_name from marts.breaches where is_open") == [
        "age 2"
    ]
    report_month(book, 6, 2).build()
    assert book.rows(HISTORY.format("npl")) == [
        ("alarm", "alarm", 0.3, 3, 4, "within limit"),
        ("warning", "warning", 0.2, 6, 6, None),
    ]
    assert book.rows(HISTORY.format("each"))[0][-1] == "limit removed"
    assert book.value("select min(first_seen_at) from marts.breaches") == first_seen


def test_only_reported_cells_of_recent_vintages_and_live_segments_are_watched(book):
    header = "lender,loan_id,originated_on,as_of,days_past_due,status"
    rows = [
        *(f"old,1,2024-01-01,2024-0{m}-28,{100 * (m > 1)},open" for m in (1, 2, 3, 4)),
        *(f"old,2,2024-03-01,2024-0{m}-28,100,open" for m in (3, 4)),
        "silent,3,2024-01-01,2024-01-28,60,open",
        "gone,4,2024-01-01,2024-01-28,100,open",
        "gone,4,2024-01-01,2024-02-28,130,written_off",
    ]
    book.source("tape", "snapshots", "\n".join([header, *rows]))
    each = {"segment_by": "lender", "alarm": 0.5}
    limit(book, "at 1", "default_loan_share", age=1, watch_months=2, **each)
    limit(book, "now", "npl_loan_ratio", **each).policy(segments=["lender"]).build()
    assert book.rows(
        "select segment, month(vintage), level, is_watched from marts.limit_readings "
        "where age = 1 order by all"
    ) == [
        ("gone", 1, "ok", True),
        ("old", 1, "alarm", False),
        ("old", 3, "alarm", True),
    ]
    assert book.column("select segment from marts.breaches where age is null") == [
        "old"
    ]


@pytest.fixture(scope="module")
def eventful(tmp_path_factory):
    """A book on which every measure has a value: it has a cure and a write-off."""
    book = limited(Book(tmp_path_factory.mktemp("eventful")))
    for month, late in ((2, 2), (3, 2)):
        report_month(book, month, late)
    rows = ["0,2024-04-28,0,0,written_off"]
    rows += [f"{i},2024-04-28,80,0,open" for i in range(1, 10)]
    header = "loan_id,as_of,principal,days_past_due,status"
    book.write("tape_4.csv", "\n".join([header, *rows]))
    return book.policy(dpd_edges=[30]).build()


def test_every_measure_on_offer_gives_a_reading(eventful):
    for measure, by_age in eventful.rows("from slices.limit_measures"):
        age = {"age": 3} if by_age else {}
        limit(eventful, f"{measure} {by_age}", measure, warning=0.5, **age)
    limit(eventful, "cures", "cure_rate", direction="below", warning=0.6, alarm=0.4)
    eventful.build()
    assert eventful.rows("from checks.limits_without_a_reading") == []
    now = (
        "select value, level from marts.limit_readings where is_watched and limit_name"
    )
    # Of two loans in default in March, one cured and one was lost.
    assert eventful.rows(f"{now} = 'cures'") == [(0.5, "warning")]
    assert eventful.rows(f"{now} = 'roll_from_dpd_31_plus False'") == [(0.5, "ok")]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"measure": "npl_rate"}, 'no measure "npl_rate". Did you mean "npl_ratio"'),
        ({"measure": "fpd_rate"}, "needs an `age`"),
        ({"segment_by": "region"}, 'segment "region". Choose from: product'),
        ({"segment_by": "product", "segment": "cards"}, 'Did you mean "card"'),
    ],
)
def test_a_limit_on_something_unknown_is_a_config_error(book, settings, message):
    with pytest.raises(ConfigError, match=message):
        limit(limited(book), "x", warning=0.1, **settings).build()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "give a `warning` level"),
        ({"warning": 5}, "write 0.05 for 5%"),
        ({"warning": 0.2, "alarm": 0.1}, "alarm must be above warning"),
        ({"warning": 0.2, "segment": "car"}, "needs `segment_by`"),
    ],
)
def test_an_incoherent_limit_is_a_config_error(book, settings, message):
    with pytest.raises(ConfigError, match=message):
        read_config(limit(limited(book), "x", **settings).save())
