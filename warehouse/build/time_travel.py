"""Give each mart a macro of its own name, which rebuilds it on other terms.

    from marts.risk_profile(analysis_date := '2024-03-15')
    from marts.risk_profile_by_segment(attribute := 'purpose')

The macro is the mart's upstream SQL strung together as CTEs, with small relations
swapped: the analysis date, the list of segments, and a table macro's cut. So there is
no second copy of any formula. The CTEs' text is stored once, in a macro that they
all call: every connection reads the whole catalogue.
"""

from collections.abc import Sequence

from vintagelab.warehouse.build.graph import Step, as_cte, downstream, upstream
from vintagelab.warehouse.database import Warehouse
from vintagelab.warehouse.quoting import identifier, literal, relation

# What each of the macro's arguments swaps.
_SWAPPED = {
    "analysis_date": ("core.analysis_date", "meta.segments", "slices.cut"),
    "attribute": ("meta.segments", "slices.cut"),
    "cut": ("slices.cut",),
}

# Appended where the mart has segments: a stored twin holds every configured attribute.
_ONE_ATTRIBUTE = " where coalesce(segment_by = attribute::varchar, true)"
# The attributes that a call needs.
_NEEDED = """coalesce(
    from_json({cut}::json -> 'attributes', '["varchar"]'), [{attribute}::varchar]
)"""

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
        else cast(given as timestamp)
    end as known_at
    from (select cast({analysis_date} as varchar) as given)
)"""
_SEGMENTS = f"""
select segment_by from meta.segments where {{attribute}} is null and {{cut}} is null
union all
select case
    when list_contains(known, needed) then needed
    else error(concat('Loans have no attribute ', needed, '. They have: ',
        coalesce(array_to_string(known, ', '), 'none'), '.'))
end
from (select unnest(list_distinct({_NEEDED})) as needed),
    (select list(attribute order by attribute) as known from core.attributes)"""
_SWAPS = {
    "core.analysis_date": _ANALYSIS_DATE,
    "meta.segments": _SEGMENTS,
    "slices.cut": "select {cut}::varchar as asked",
}


class TimeTravel:
    """The macro of each mart that depends on loaded loans."""

    def __init__(self, graph: Sequence[Step]) -> None:
        # A type only lists a pivot's columns, which stay those of today.
        types = {step.name for step in graph if step.kind == "type"}
        graph = [step for step in graph if step.name not in types]
        self._rerun = {key: downstream(graph, names) for key, names in _SWAPPED.items()}
        called = {r.name for step in graph for r in step.references if r.is_call}
        # A macro call or a model's result would stay at today's state: a wrong past.
        fixed = [
            step.name
            for step in graph
            if any(
                r.is_call or r.name.startswith(("results.", "history.", "inputs."))
                for r in step.references
                if r.name not in types
            )
        ]
        excluded = {*fixed, *(step.name for step in downstream(graph, fixed))}
        self._names = {
            step.name
            for step in self._rerun["analysis_date"]
            if step.name not in excluded
            and "." in step.name
            and (step.name.startswith("marts.") or step.name in called)
        }
        # A mart may read the cubes past the slices, and would ignore a cut.
        self._take_cuts = self._names & {"slices.measures", "slices.vintage_matrix"}

    def covers(self, step: Step) -> bool:
        return step.name in self._names

    def share(self, warehouse: Warehouse) -> None:
        """Store what all the macros need: the steps as CTEs, and the segments."""
        ctes = []
        for key, steps in self._rerun.items():
            names = {*_SWAPPED[key], *(step.name for step in steps)}
            macros = self._take_cuts if key == "cut" else self._names
            ctes += [
                [key, step.name, f", {as_cte(step, names)}"]
                for step in upstream(steps, *macros)
            ]
        warehouse.execute(f"""
            create or replace macro meta.steps_as_ctes(argument, names) as list_aggr(
                list_transform({literal(ctes)}::varchar[][], lambda cte: if(
                    cte[1] = argument and list_contains(names, cte[2]), cte[3], ''
                )),
                'string_agg', ''
            );
            create or replace macro meta.stored_segments() as
                {literal(warehouse.column("from meta.segments"))}::varchar[]""")

    def define(self, warehouse: Warehouse, step: Step, is_new: bool) -> None:
        """Create the macro of a relation that has just been created, if it has one."""
        name = relation(step.name)
        if not self.covers(step):
            if not is_new:
                warehouse.execute(f"drop macro table if exists {name}")
            return
        is_twin = "segment_by" in warehouse.columns(step.name)
        takes_cut = step.name in self._take_cuts
        needed = _NEEDED.format(
            attribute="attribute", cut="cut" if takes_cut else "null"
        )
        by_cut = f"when cut is not null then {self._query(step.name, 'cut')}"
        # `query` binds only the branch that is asked for, so the usual call is quick.
        warehouse.execute(f"""
            create or replace macro {name}(
                analysis_date := null, attribute := null{", cut := null" * takes_cut}
            ) as table from query(case
                when analysis_date is not null
                    then {self._query(step.name, "analysis_date")}
                when not list_has_all(meta.stored_segments(), {needed})
                    then {self._query(step.name, "attribute")}
                {by_cut * takes_cut}
                else {literal(f"from {name}")}
            end){_ONE_ATTRIBUTE * is_twin}""")

    def _query(self, name: str, key: str) -> str:
        """An expression for the text of the query, given the macro's arguments."""
        names = [step.name for step in upstream(self._rerun[key], name)]
        if not names:
            return literal(f"from {relation(name)}")
        head = ", ".join(f"{identifier(n)} as ({_SWAPS[n]})" for n in _SWAPPED[key])
        text = literal(f"with {head}")
        if name not in self._take_cuts:
            text = text.replace("{cut}", "null")
        for argument in _SWAPPED:
            quoted = f"'''' || replace({argument}::varchar, '''', '''''') || ''''"
            text = text.replace(
                f"{{{argument}}}", f"' || coalesce({quoted}, 'null') || '"
            )
        ctes = f"meta.steps_as_ctes({literal(key)}, {literal(names)})"
        return f"{text} || {ctes} || {literal(f' from {identifier(name)}')}"
