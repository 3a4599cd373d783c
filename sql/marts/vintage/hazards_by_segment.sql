-- First defaults and prepayments among loans at risk, which apc.hazard reads.
-- Grain: attribute × segment × vintage × period with a loan at risk or an
-- undated default.
-- Each attribute covers the whole book, so filter to one before summing.
-- kind: view
select
    segment_by,
    segment,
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
    is_reconstructed,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.hazards
where segment_by is not null
order by segment_by, segment, vintage, period
