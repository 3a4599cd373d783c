"""The `[policy]` that the sources call for."""

from collections.abc import Sequence

from vintagelab.pipelines.config.policy import Policy
from vintagelab.pipelines.init.columns import Column
from vintagelab.pipelines.init.draft import Settings, SourceDraft
from vintagelab.pipelines.init.guesses.doubts import may_be_another_bank
from vintagelab.pipelines.init.guesses.matching import Match
from vintagelab.pipelines.init.guesses.recognition import HISTORIES
from vintagelab.pipelines.init.words.people import may_be_names
from vintagelab.pipelines.init.words.vocabulary import meaning_of
from vintagelab.pipelines.load.kinds import KINDS
from vintagelab.pipelines.readers.names import attribute_name

_MOST_SEGMENTS = 3
_MOST_VALUES = 12
# A segment is fixed at granting. These tell how the loan went, or are no segment.
_NOT_SEGMENTS = {"late", "status", "bucket", "default", "writeoff", "close", "currency"}


def suggest_segments(match: Match) -> list[str]:
    """Columns of a few labels each, that no loan changes. Known names come first."""

    def is_segment(column: Column) -> bool:
        most = min(_MOST_VALUES, match.found["loan_id"].distinct / 2)
        return (
            1 < column.distinct <= most
            and not column.ideas & _NOT_SEGMENTS
            and not column.could_be_dates()
            and not may_be_names(column)
            and ("segment" in column.ideas or not column.is_number)
            and not any(map(meaning_of, column.commonest))
            and not (match.repeats and match.changes(column))
        )

    if not (KINDS[match.kind].has_attributes and match.has("loan_id")):
        return []
    columns = sorted(
        filter(is_segment, match.spare), key=lambda c: "segment" not in c.ideas
    )
    lender = match.found.get("lender")
    has_lenders = (
        lender is not None
        and lender.distinct > 1
        and not may_be_another_bank(match, lender)
    )
    return ["lender"] * has_lenders + [attribute_name(c.name) for c in columns]


def draft_policy(sources: Sequence[SourceDraft]) -> Settings:
    policy = Settings()
    kinds = {source.kind for source in sources}
    tapes = [source for source in sources if source.kind == "snapshots"]
    if kinds & set(HISTORIES):
        why = "A loan is in default when it is more days past due than this."
        policy.put("default_dpd", value=Policy().default_dpd, why=why)
    if materiality := max((source.materiality for source in sources), default=0):
        why = "Servicers charge off the cents left at payoff. Up to this is no default."
        policy.put("materiality", value=materiality, why=why)
    dated = tapes or [source for source in sources if source.kind == "triangle"]
    if dated and all(_is_quarterly(source.months) for source in dated):
        why = "The data has one date a quarter, so vintages and ages count quarters."
        policy.put("frequency", value="quarter", why=why)
    if "triangle" in kinds:
        why = (
            "What the triangle holds, which names it in the report. Write "
            '"ever_default_amount_share" for cumulative defaults over the amount lent, '
            '"bad_share" for defaults and losses, or "default_share" for those now in '
            "default."
        )
        policy.put("lexis_measure", value=Policy().lexis_measure, why=why)
    lacking = [what for tape in tapes if (what := _lacks(tape))]
    if lacking and not kinds & {"loans", "outcomes", None}:
        policy.ask(
            "missing_origination",
            question=f"no column was found for {lacking[0]}. Map one above, or add a "
            'source of kind "loans", and delete this line. Or write "first_row" to '
            "take it from each loan's first row, which is wrong for any loan that is "
            "older than the tape.",
        )
    segments = dict.fromkeys(name for source in sources for name in source.segments)
    if {source.has_only_cards for source in tapes} == {True, False} and any(
        "original_principal" in source.fields for source in sources
    ):
        segments = {"term_or_revolving": None} | segments
    if segments:
        why = "Each gets its own curves. Any column that is fixed at granting will do."
        policy.put("segments", value=list(segments)[:_MOST_SEGMENTS], why=why)
    return policy


def _is_quarterly(months: set[int]) -> bool:
    return len(months) > 1 and len({month % 3 for month in months}) == 1


def _lacks(tape: SourceDraft) -> str | None:
    if tape.has_only_cards:
        return None
    if "originated_on" not in tape.fields:
        return "the date of granting (originated_on)"
    if "principal" in tape.fields and "original_principal" not in tape.fields:
        return "the amount lent (original_principal)"
    return None
