"""Whether a file's loans are cards, term loans or both."""

from typing import Literal

from vintagelab.pipelines.init.guesses.matching import Match

Cards = Literal["none", "some", "all"]


def cards_in(match: Match) -> Cards:
    """A card has a limit, and lacks an amount lent or a term."""
    if not match.has("credit_limit"):
        return "none"
    rows = match.found["credit_limit"].rows

    def gives(name: str) -> str:
        if not match.has(name):
            return "false"
        digits = f"regexp_matches({match.found[name].text.sql}, '[1-9]')"
        return f"coalesce({digits}, false)"

    is_card = (
        f"{gives('credit_limit')} "
        f"and not ({gives('original_principal')} and {gives('term_months')})"
    )
    if not rows.any(is_card):
        return "none"
    # A card's limit may be 0 or empty once it is blocked.
    loan = match.found["loan_id"].text.sql if match.has("loan_id") else "_line"
    others = rows.fetch("1", f"group by {loan} having not bool_or({is_card}) limit 1")
    return "some" if others else "all"
