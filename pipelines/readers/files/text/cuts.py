"""Whether a text file that lacks its last line end was cut off."""

import re

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.readers.rows import Rows
from vintagelab.warehouse.quoting import literal

# How a number ends: its decimals and any sign that follows, as in ",50 zł".
_TAIL = r"[.,]\d+\D*$"


def refuse_if_cut_off(rows: Rows, last_line: int) -> None:
    """Many whole files lack a last line end, so look for a last row that is short."""
    last = f"coalesce({rows.columns[-1].sql}, '')"
    for own, fault in rows.fetch(f"{last}, _fault", f"where _line = {last_line}"):
        if fault or _is_short(rows, last, own, f"where _line < {last_line}"):
            raise DataError(
                f"it seems cut off inside line {last_line}, which is incomplete and "
                "has no line end. Copy the file again or, if it is whole, end the line."
            )
        rows.notes.append("The last line has no line end: check that it is whole.")


def _is_short(rows: Rows, last: str, own: str, above: str) -> bool:
    is_number = rf"regexp_full_match({last}, '\D{{0,4}}\d[\d.,'' ]*\D{{0,4}}')"
    tail = rf"regexp_replace(regexp_extract({last}, '{_TAIL}'), '\d', '0', 'g')"
    # 1234.50 has the shape 0.00, and 2024-01-31 the shape 0-00-00.
    shape = rf"regexp_replace(regexp_replace({last}, '^-?\d+', '0'), '\d', '0', 'g')"
    own_shape = re.sub(r"\d", "0", re.sub(r"^-?\d+", "0", own))
    start = literal(own_shape)
    [(others, are_numbers, are_longer, tails, values, is_padded, dangles)] = rows.fetch(
        f"count(*), bool_and({is_number}), "
        f"bool_and(starts_with({shape}, {start}) and {shape} <> {start}), "
        f"[min({tail}), max({tail})], count(distinct {last}), "
        rf"bool_or(regexp_matches({last}, '[.,]\d*0\D*$')), "
        f"bool_or(regexp_matches({last}, '[-.,]$'))",
        above,
    )
    if not (own and are_numbers):
        return others > 1 and bool(are_longer)
    if re.fullmatch(r"-|[-\d.,' ]*\d[.,]", own):
        return not dangles
    # 33.33 twice, and then 100, is how a program writes when it drops zeros.
    is_fixed = others > 1 and tails[0] == tails[1] != "" and (is_padded or values > 2)
    if not is_fixed or tails[0] in own_shape:
        return False
    # Three digits after the mark may be thousands, which a small number lacks.
    return bool(are_longer) or (len(tails[0]) != 4 and bool(re.search(r"\d", own)))
