-- Every test that early warning made. A cell that is absent had too little
-- data: it needs min_loans loans, and 6 such vintages before it.
-- Grain: vintage × age × rule.
-- split: by segment
-- formerly: slices.warning_tests
with cells as (
    select
        *,
        -- The book may use half of the false alarms, and its segments share a
        -- quarter. The rest is a margin, as far tails are only approximate.
        if(
            segment_by is null,
            0.5,
            0.25 / count(*) over siblings
        ) / looks as budget,
        -- Some of many segments will have had a steady past by chance, so none
        -- is given less than the median scatter.
        greatest(scatter, median(scatter) over siblings) as band_scatter
    from slices.warning_baselines
    window siblings as (partition by vintage, age, segment_by is null)
),

rules as (
    select
        cells.*,
        rules.rule,
        settings.false_alarm_rate * cells.budget * rules.weight as chance,
        if(rules.rule = 'band', cells.earlier_vintages, cells.run_vintages - 1)
            as reference_vintages,
        if(rules.rule = 'band', cells.earlier_share, cells.run_share)
            as reference_share,
        if(rules.rule = 'band', cells.earlier_loans, cells.run_loans)
            as reference_loans,
        if(rules.rule = 'band', cells.earlier_late, cells.run_late)
            as reference_late_loans,
        1 / cells.originated_loans + 1 / reference_loans as sampling_variance,
        if(
            rules.rule = 'band',
            cells.band_scatter * (1 + cells.concentration),
            cells.step_scatter * 2
        ) as extra_variance
    from cells
    cross join (values ('band', 0.8), ('run', 0.2)) as rules (rule, weight)
    cross join meta.monitoring as settings
    where
        cells.earlier_vintages >= 6
        and (rules.rule = 'band' or cells.run_vintages >= settings.run_length)
),

-- The normal quantile, by Abramowitz and Stegun 26.2.23.
normal as (
    select
        *,
        sqrt(-2 * ln(chance)) as root,
        root - (2.515517 + root * (0.802853 + root * 0.010328))
        / (1 + root * (1.432788 + root * (0.189269 + root * 0.001308))) as z,
        sampling_variance + extra_variance as variance
    from rules
),

-- Scatter is only estimated, so the more it weighs, the heavier the tail:
-- Satterthwaite's degrees of freedom, and Wallace's formula for Student's t.
student as (
    select
        *,
        (earlier_vintages - 1)
        / greatest(power(extra_variance / variance, 2), 1e-6) as df,
        sqrt(df * (exp(power(z * (8 * df + 3) / (8 * df + 1), 2) / df) - 1))
            as t
    from normal
)

select
    segment_by,
    segment,
    vintage,
    as_of,
    age,
    -- `band`: above the vintages before it. `run`: the end of a rising run.
    rule,
    originated_loans,
    late_loans,
    late_share,
    late_dpd,
    -- The vintages before it in the band, or in the run.
    reference_vintages,
    -- What late_share is compared with: reference_late_loans ÷ reference_loans.
    reference_share,
    -- The highest late share that chance and the usual scatter explain.
    -- Cannot be pooled.
    power(sin(least(
        asin(sqrt(reference_share)) + t * sqrt(variance) / 2, pi() / 2
    )), 2) as limit_share,
    -- Whether late_share is above limit_share.
    late_share > limit_share as is_alert,
    is_reconstructed,
    -- Loans granted in the band's vintages, or in the run's first. Neighbouring
    -- rows share these vintages.
    cast(reference_loans as bigint) as reference_loans,
    -- Those of reference_loans that had been late by the same age.
    cast(reference_late_loans as bigint) as reference_late_loans
from student
