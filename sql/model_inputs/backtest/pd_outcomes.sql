-- What became of each loan with a PD in its first 12 months.
-- Grain: loan_key.
-- formerly: core.pd_outcomes
with covered as (
    select
        source,
        lender,
        min(period_index) as first_index,
        max(period_index) as last_index
    from core.reported_periods
    group by source, lender
),

scored as (
    select
        loans.*,
        loans.vintage_index + 3 // policy.months_per_period as too_early_index,
        loans.vintage_index + 12 // policy.months_per_period as horizon_index
    from core.loans as loans
    cross join meta.policy as policy
    where loans.predicted_pd is not null
),

defaulted as (
    select distinct months.loan_key
    from core.pooled_moves as months
    cross join meta.policy as policy
    where
        months.worst_dpd > policy.default_dpd
        and months.worst_dpd_before <= policy.default_dpd
        and months.period_index
        <= months.vintage_index + 12 // policy.months_per_period
),

grades as (
    select
        attributes.loan_key,
        attributes.value
    from core.loan_attributes as attributes
    inner join meta.monitoring as monitoring
        on attributes.attribute = coalesce(monitoring.grade, 'grade')
)

select
    scored.loan_key,
    -- The first day of the month or quarter of granting.
    vintages.period as vintage,
    -- The loan's grade, or a band of PD if the book has no grades.
    case
        when grades.value is not null then grades.value
        when scored.predicted_pd <= 0.005 then 'PD to 0.5%'
        when scored.predicted_pd <= 0.01 then 'PD 0.5-1%'
        when scored.predicted_pd <= 0.02 then 'PD 1-2%'
        when scored.predicted_pd <= 0.04 then 'PD 2-4%'
        when scored.predicted_pd <= 0.08 then 'PD 4-8%'
        when scored.predicted_pd <= 0.16 then 'PD 8-16%'
        else 'PD over 16%'
    end as grade,
    scored.predicted_pd,
    -- 1 for a default or loss by the age of 12 months, else 0. NULL until the
    -- lender has reported that age, even for an early default. NULL too where
    -- similar loans could have defaulted unseen: the lender's data starts after
    -- the loan's third month, or the loan was first seen after its twelfth.
    case
        when
            covered.last_index >= scored.horizon_index
            and covered.first_index <= scored.too_early_index
            and scored.first_index <= scored.horizon_index
            then if(defaulted.loan_key is null, 0, 1)
    end as defaults
from scored
inner join covered
    on scored.source = covered.source and scored.lender = covered.lender
inner join core.periods as vintages
    on scored.vintage_index = vintages.period_index
left join defaulted on scored.loan_key = defaulted.loan_key
left join grades on scored.loan_key = grades.loan_key
