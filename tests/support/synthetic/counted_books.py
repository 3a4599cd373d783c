"""Books described by counts: so many loans in a vintage, so many bad at each age."""

from datetime import date

from support.books import Book


def month(index):
    """Months count from January 2020, which is 0."""
    return date(2020 + index // 12, index % 12 + 1, 1)


def counted_book(folder, groups, last, missing=(), first=0, **monitoring):
    """A book seen from month `first` to `last`, but for those `missing`.

    A group is (vintage, product, loans, {age: loans that go 120 days late}). A loan
    has a row only when its state changes, and is carried forward in between.
    """
    loans, rows = [], {}
    for vintage, product, size, defaults in groups:
        ages = [age for age, count in defaults.items() for _ in range(count)]
        for age in [*ages, *[None] * (size - len(ages))]:
            number = len(loans)
            loans.append(f"{number},{month(vintage)},100,{product}")
            rows[number, max(vintage, first)] = 0
            if age is not None:
                rows[number, max(vintage + age, first)] = 120
    # The first group's last loan is seen every month, so that each is reported.
    rows |= {(groups[0][2] - 1, index): 0 for index in range(first, last + 1)}
    tape = [
        f"{number},{month(index)},{days}"
        for (number, index), days in rows.items()
        if index <= last and index not in missing
    ]
    book = Book(folder).policy(segments=["product"], vanished="carry")
    header = "loan_id,originated_on,original_principal,product"
    book.source("loans", "loans", "\n".join([header, *loans]))
    book.source("tape", "snapshots", "\n".join(["loan_id,as_of,days_past_due", *tape]))
    book.sections["monitoring"] = monitoring
    return book


def section_of(book, module):
    """The report section that `module` makes of the book."""
    with book.reader() as warehouse:
        return module.section(warehouse)
