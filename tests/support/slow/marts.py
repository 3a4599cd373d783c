"""The vintage marts, added up from a `SlowBook`, as lists of dictionaries."""

import statistics
from collections import defaultdict

from support.slow.loans import ZERO

# Each measure's numerator columns and denominator.
MEASURES = {
    "default_share": (["default_amount"], "originated_amount"),
    "bad_share": (["default_amount", "lost_amount"], "originated_amount"),
    "npl_ratio": (["default_amount"], "outstanding_amount"),
    "ever_default_amount_share": (["ever_default_amount"], "originated_amount"),
    "default_loan_share": (["default_loans"], "originated_loans"),
    "bad_loan_share": (["default_loans", "lost_loans"], "originated_loans"),
    "npl_loan_ratio": (["default_loans"], "outstanding_loans"),
    "ever_default_loan_share": (["ever_default_loans"], "originated_loans"),
}
BY_COUNT = dict(zip(list(MEASURES)[:4], list(MEASURES)[4:], strict=True))


def cells(book, by_segment):
    """Each cell's labels, its period, and its (loan, state) pairs."""
    members = defaultdict(list)
    for attribute in book.rules.segments if by_segment else [None]:
        for loan in book.loans:
            segment = loan.fixed.get(attribute) or "(missing)"
            for period, state in loan.states.items():
                members[attribute, segment, loan.vintage, period].append((loan, state))
    for (attribute, segment, vintage, period), pairs in members.items():
        labels = {
            **({"segment_by": attribute, "segment": segment} if by_segment else {}),
            "vintage": book.rules.first_day(vintage),
            "age": period - vintage,
            "is_reconstructed": book.is_reconstructed,
        }
        yield labels, period, pairs


def vintage_matrix(book, by_segment=False):
    for labels, period, pairs in cells(book, by_segment):
        totals = _totals(book, pairs)
        amounts, loans = defaultdict(lambda: ZERO), defaultdict(int)
        for loan, state in pairs:
            loans[state.risk_class] += 1
            amounts[state.risk_class] += state.principal
            amounts["lost"] += state.lost
            amounts["repaid"] += loan.original - state.principal - state.lost
        for order, risk_class in enumerate(book.rules.classes, start=1):
            amount = amounts[risk_class] if book.has_balances else None
            yield {
                **labels,
                **_flags(book, period, pairs),
                "risk_class": risk_class,
                "class_order": order,
                "amount": amount,
                "loans": loans[risk_class],
                "amount_share": ratio(amount, totals["originated_amount"]),
                "loan_share": ratio(loans[risk_class], len(pairs)),
                "originated_amount": totals["originated_amount"],
                "originated_loans": len(pairs),
            }


def risk_profile(book, by_segment=False):
    for labels, period, pairs in cells(book, by_segment):
        totals = _totals(book, pairs)
        rates = {name: ratio(*fraction(totals, name)) for name in MEASURES}
        yield {**labels, **_flags(book, period, pairs), **totals, **rates}


def lexis(book, by_segment=False):
    measure = book.rules.lexis_measure
    if not book.has_balances:
        measure = BY_COUNT.get(measure, measure)
    for labels, period, pairs in cells(book, by_segment):
        totals = _totals(book, pairs, "is_lexis_default", "first_lexis_default")
        numerator, weight = fraction(totals, measure)
        if weight and _is_reported(book, period, pairs):
            yield {
                **labels,
                "period": book.rules.first_day(period),
                "value": ratio(numerator, weight),
                "weight": weight,
                "numerator": numerator,
                "measure": measure,
            }


def mean_curve(book, by_segment=False):
    names = ["segment_by", "segment"] if by_segment else []
    names += ["age", "is_reconstructed"]
    fractions = defaultdict(list)
    for cell in risk_profile(book, by_segment):
        for measure in MEASURES:
            numerator, denominator = fraction(cell, measure)
            if denominator:
                key = (measure, *(cell[name] for name in names))
                fractions[key].append((numerator, denominator))
    for (measure, *labels), pairs in fractions.items():
        numerator, denominator = map(sum, zip(*pairs, strict=True))
        p25, p75 = _band([ratio(*pair) for pair in pairs])
        yield {
            **dict(zip(names, labels, strict=True)),
            "measure": measure,
            "vintages": len(pairs),
            "numerator": numerator,
            "denominator": denominator,
            "mean": ratio(numerator, denominator),
            "p25": p25,
            "p75": p75,
        }


def fraction(totals, measure):
    numerators, denominator = MEASURES[measure]
    if totals[numerators[0]] is None:
        return None, None
    return sum(totals[name] for name in numerators), totals[denominator]


def ratio(numerator, denominator):
    if numerator is None or not denominator:
        return None
    return float(numerator) / float(denominator)


def _band(values):
    if len(values) == 1:
        return values * 2
    return statistics.quantiles(values, n=4, method="inclusive")[::2]


def _is_reported(book, period, pairs):
    """Unless all the loans that could have moved belong to silent lenders."""
    heard = [
        period in loan.lender_periods
        for loan, state in pairs
        if loan.states.get(period - 1, state).is_open or period - 1 not in loan.states
    ]
    return period in book.reported_periods and (any(heard) or not heard)


def _flags(book, period, pairs):
    return {
        "as_of": book.rules.last_day(period),
        "is_survivors_only": any(loan.is_survivor for loan, _ in pairs),
        "is_reported": _is_reported(book, period, pairs),
    }


def _totals(book, pairs, now="is_default", first="first_default"):
    states = [state for _, state in pairs]
    in_default = [state.principal for state in states if getattr(state, now)]
    ever = [getattr(s, first) for s in states if getattr(s, first) is not None]
    amounts = {
        "originated_amount": sum(loan.original for loan, _ in pairs),
        "outstanding_amount": sum(state.principal for state in states),
        "default_amount": sum(in_default),
        "lost_amount": sum(state.lost for state in states),
        "ever_default_amount": sum(ever),
    }
    if not book.has_balances:
        is_known = all("original_principal" in loan.fixed for loan, _ in pairs)
        granted = amounts["originated_amount"] if is_known else None
        amounts = {**dict.fromkeys(amounts), "originated_amount": granted}
    return {
        **amounts,
        "originated_loans": len(states),
        "outstanding_loans": sum(state.is_open for state in states),
        "default_loans": len(in_default),
        "lost_loans": sum(state.risk_class == "lost" for state in states),
        "repaid_loans": sum(state.risk_class == "repaid" for state in states),
        "ever_default_loans": len(ever),
    }
