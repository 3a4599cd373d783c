"""Give each mart a macro of its own name, which rebuilds it on other terms.

    from marts.risk_profile(analysis_date := '2024-03-15')
    from marts.risk_profile_by_segment(attribute := 'purpose')

The macro is the mart's upstream SQL strung together as CTEs, with two small
relations swapped: the analysis date, and the list of segments. So there is no
second copy of any formula.
"""

from collections.abc import Sequence

from vintagelab.warehouse.graph import Step, downstream, upstream
from vintagelab.warehouse.quoting import identifier, literal, relation

_SWAPPED = ("core.analysis_date", "meta.segments")
_ATTRIBUTE_SWAPPED = ("meta.segments",)

# Appended where the mart has segments: a stored twin holds every configured attribute.
ONE_ATTRIBUTE = " where coalesce(segment_by = attribute::varchar, true)"

# A bare date means the end of that day.
_ANALYSIS_DATE = """
select case
    when known_at < (select min(loaded_at) from meta.loads)
        then error('Nothing had been loaded by that analysis date.')
    else known_at
end as known_at
from (
    select case
        when length(given) <= 10
            then cast(given as date) + interval 1 day - interval 1 microsecond
        else coalesce(cast(given as timestamp), timestamp '9999-12-31')
    end as known_at
    from (select cast({analysis_date} as varchar) as given)
)"""
_SEGMENTS = """
select segment_by from meta.segments where {attribute} is null
union all
select case
    when list_contains(list(attribute), {attribute}) then {attribute}
    else error(concat('Loans have no attribute ', {attribute}, '. They have: ',
        coalesce(string_agg(attribute, ', ' order by attribute), 'none'), '.'))
end
from core.attributes
having {attribute} is not null"""


def time_travel_macros(graph: Sequence[Step], segments: list[str]) -> dict[str, str]:
    """The CREATE MACRO statement of each mart that depends on loaded loans."""
    called = {
        r.name for step in graph for r in step.references if r.is_call and "." in r.name
    }
    dated = downstream(graph, _SWAPPED)
    # A macro call or a model's result would stay at today's state: a wrong past.
    fixed = [
        step.name
        for step in graph
        if any(
            r.is_call or r.name.startswith(("results.", "history.", "inputs."))
            for r in step.references
        )
    ]
    excluded = {*fixed, *(step.name for step in downstream(graph, fixed))}
    return {
        step.name: _macro(step.name, upstream(dated, step.name), segments)
        for step in dated
        if step.name not in excluded
        and (step.name.startswith("marts.") or step.name in called)
    }


def _macro(name: str, steps: list[Step], segments: list[str]) -> str:
    by_attribute = downstream(steps, _ATTRIBUTE_SWAPPED)
    # `query` binds only the branch that is asked for, so the usual call is instant.
    return f"""
        create or replace macro {relation(name)}(
            analysis_date := null, attribute := null
        ) as table from query(case
            when analysis_date is not null
                then {_query(name, steps, _SWAPPED)}
            when not list_contains({literal(segments)}::varchar[], attribute::varchar)
                then {_query(name, by_attribute, _ATTRIBUTE_SWAPPED)}
            else {literal(f"from {relation(name)}")}
        end)"""


def _query(name: str, steps: list[Step], swapped: Sequence[str]) -> str:
    """An expression for the text of the query, given the macro's arguments."""
    if not steps:
        return literal(f"from {relation(name)}")
    swaps = {"core.analysis_date": _ANALYSIS_DATE, "meta.segments": _SEGMENTS}
    names = {*swapped, *(step.name for step in steps)}
    head = ", ".join(f"{identifier(swap)} as ({swaps[swap]})" for swap in swapped)
    tail = "".join(f", {identifier(s.name)} as (\n{_local(s, names)}\n)" for s in steps)
    text = literal(f"with {head}")
    for argument in ("analysis_date", "attribute"):
        quoted = f"'''' || replace({argument}::varchar, '''', '''''') || ''''"
        text = text.replace(f"{{{argument}}}", f"' || coalesce({quoted}, 'null') || '")
    return f"{text} || {literal(f'{tail} from {identifier(name)}')}"


def _local(step: Step, names: set[str]) -> str:
    """The step's SQL, reading CTEs in place of the relations in `names`."""
    text = step.sql
    for reference in reversed(step.references):
        if reference.name in names:
            local = identifier(reference.name)
            if not reference.has_alias:
                local += f" as {identifier(reference.name.partition('.')[2])}"
            text = text[: reference.start] + local + text[reference.end :]
    return text
