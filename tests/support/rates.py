"""Read each rate's formula out of its comment, and work it out on the built rows."""

import re

_TERM = r"\(*(?:[a-z][a-z_0-9]*|\d+)\)*"
_FORMULA = re.compile(rf"(?:^|: )({_TERM}(?: [÷×+−^] {_TERM})+)[.,]")
_SQL = str.maketrans("÷×−", "/*-")
# Rows for which the comment says that the formula does not hold.
_EXCEPT = {
    ("limit_readings", "value"): "regexp_matches(measure, 'dr$|smm|cpr|loss_rate')",
    ("lexis", "value"): "weight is null",
    ("default_rate_panel", "default_rate"): "performing_before is null",
    ("system_default_rate", "default_rate"): "not is_weighted",
    ("system_default_rate", "system_rate"): "not is_weighted",
    ("risk_series", "risk"): "performing_before is null",
    ("risk_series", "system_risk"): "system_performing_before is null",
}


def formula_of(comment):
    found = _FORMULA.search(comment)
    return found[1] if found and "÷" in found[1] else None


def check_formulas(book, marts="%"):
    """Assert each formula on every row. Counts the rates above 0, by column."""
    checked = {}
    with book.reader() as warehouse:
        for mart, columns in warehouse.execute(f"""
            select table_name, list((column_name, comment)) from duckdb_columns()
            where schema_name = 'marts' and table_name like '{marts}'
            group by table_name""").fetchall():
            formulas = {c: f for c, text in columns if (f := formula_of(text))}
            if formulas:
                tallies = ", ".join(_tally(mart, *item) for item in formulas.items())
                row = warehouse.execute(f"select {tallies} from marts.{mart}")
                for name, (wrong, seen) in zip(formulas, row.fetchone(), strict=True):
                    assert not wrong, f"{mart}.{name} is not {formulas[name]}"
                    checked[mart, name] = seen
    return checked


def _tally(mart, column, formula):
    sql = re.sub(r"÷ (\w+)", r"÷ nullif(\1, 0)", formula).translate(_SQL)
    is_excused = _EXCEPT.get((mart.removesuffix("_by_segment"), column), "false")
    is_right = (
        f"coalesce(abs({column} - ({sql})) < 1e-12, coalesce({column}, {sql}) is null)"
    )
    return f"""(
        count(*) filter (not {is_right} and not ({is_excused})),
        count(*) filter ({column} > 0 and not ({is_excused})))"""
