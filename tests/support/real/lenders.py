"""The Farm Credit call reports as a book."""


def farm_credit(book, reference_data, **panel):
    folder = reference_data / "lenders"
    book.source(
        "lenders",
        "lender_panel",
        path=str(folder / "raw.csv"),
        columns={
            "lender": "bank",
            "new_defaults": "new_nonaccrual",
            "performing_before": "performing_open",
            "category": {"sql": "left(uninum::varchar, 1)"},
        },
    )
    book.source("gdp", "macro", path=str(folder / "us_real_gdp.csv"))
    book.sections["panel"] = {"cycle_series": "real_gdp", **panel}
    return book
