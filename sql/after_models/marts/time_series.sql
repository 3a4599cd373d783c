-- The macro series, and the period and vintage components of each
-- age-period-vintage model, which a VAR reads.
-- Grain: series × period.
select
    -- First day of the month or quarter; for a vintage component, the vintage.
    period,
    -- A macro series' name, or a model's followed by .period or .vintage.
    series,
    -- The macro series as loaded, or the component's estimate.
    value,
    -- Number of cells that a component's estimate rests on. NULL for macro.
    cast(null as bigint) as cells
from marts.macro
union all
select
    effects.date as period,
    effects.model || '.' || effects.factor as series,
    effects.estimate as value,
    effects.cells
from results.apc_effects as effects
where effects.date is not null
order by series, period
