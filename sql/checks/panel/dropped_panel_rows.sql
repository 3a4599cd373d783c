-- Lender quarters left out of marts.default_rate_panel, because they have no
-- rate or by a rule of [panel].
-- severity: info
select
    panel.lender,
    panel.period,
    panel.reason,
    panel.default_rate,
    -- Performing a quarter before. NULL from 10^14 up.
    try_cast(panel.performing_before as decimal(18, 4)) as performing_before,
    panel.loan_growth
from core.panel_rows as panel
where
    panel.reason <> 'no_default_rate'
    -- A tape's first quarter has no opening balance, and is no case.
    or panel.reason is not null and panel.attributes is not null
