-- First defaults and prepayments among loans at risk, which apc.hazard reads.
-- Grain: vintage × period with a loan at risk or an undated default.
select
    vintage,
    period,
    age,
    at_risk,
    defaults,
    prepayments,
    maturities,
    other_exits,
    at_risk_with_term,
    undated_defaults,
    default_hazard,
    prepayment_hazard,
    at_risk_amount,
    default_amount,
    prepayment_amount,
    is_reconstructed
from slices.hazards
where segment_by is null
order by vintage, period
