"""The kind of source that gives lenders' default flows ready made."""

from vintagelab.pipelines.kinds import Field, Kind, Rule

PANEL_KINDS: dict[str, Kind] = {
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
