"""The kinds of source whose rows are sums or series."""

from vintagelab.pipelines.load.kinds.fields import Field, Kind, Rule, Wide

AGGREGATE_KINDS: dict[str, Kind] = {
    "triangle": Kind(
        fields=(
            Field("vintage", "date", required=True, aliases=("cohort",)),
            Field("age", "integer", minimum=0, maximum=1200, aliases=("mob",)),
            Field("as_of", "date", aliases=("period",)),
            Field("value", "number", required=True, may_be_empty=True),
            Field("weight", "number", minimum=0),
            Field("segment", "text"),
        ),
        one_of=("age", "as_of"),
        rules=(
            Rule("age", "age is null and as_of is null", "a cell needs age or as_of"),
            Rule(
                "as_of",
                "value is not null and last_day(as_of) < vintage",
                "it is before its vintage; leave such a cell empty",
            ),
        ),
        key=("vintage", "age", "as_of", "segment"),
        wide=Wide("age", dated_heading="as_of"),
    ),
    "macro": Kind(
        fields=(
            Field(
                "period",
                "date",
                required=True,
                aliases=("date", "observation_date", "month", "quarter", "year"),
                earliest_year=1800,
            ),
            Field("series", "text", required=True),
            Field("value", "number", required=True, may_be_empty=True),
        ),
        key=("series", "period"),
        wide=Wide("series"),
    ),
    "lender_panel": Kind(
        fields=(
            Field("lender", "text", required=True),
            Field(
                "period", "date", required=True, aliases=("quarter", "date", "as_of")
            ),
            Field("default_rate", "number"),
            Field("new_defaults", "money"),
            Field("performing_before", "money", minimum=0),
            Field("loans", "money", minimum=0),
            Field("total_assets", "money", minimum=0),
            Field("category", "text"),
        ),
        one_of=("default_rate", "new_defaults"),
        rules=(
            Rule(
                "default_rate",
                "abs(default_rate) > 1",
                "a rate is a fraction, 0.02 for 2%. If the column is in percent, map "
                "it with `/ 100`",
            ),
        ),
        key=("lender", "period"),
        has_attributes=True,
        loading=(("lender_panel", "core.loaded_lender_panel"),),
    ),
}
