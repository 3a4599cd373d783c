-- Vintages that are going bad faster than those before them, each with its
-- evidence.
-- Grain: vintage × rule.
-- split: by segment
with alerts as (
    select
        *,
        min(as_of) over alert as first_as_of,
        min(age) over alert as first_age
    from slices.early_warning_tests
    where is_alert
    window alert as (partition by segment_by, segment, vintage, rule)
    qualify age = max(age) over alert
)

select
    alerts.segment_by,
    alerts.segment,
    alerts.vintage,
    alerts.rule,
    -- Whether the alert stands at the latest date. If not, it is history: the
    -- vintage fell back within the limit, or grew too old to be watched.
    periods.period_index = book.last_index as is_current,
    -- The database date on which the alert was first raised.
    alerts.first_as_of,
    -- The vintage's age then.
    alerts.first_age,
    -- The last database date on which it stood. The evidence is of this date.
    alerts.as_of,
    alerts.age,
    alerts.originated_loans,
    alerts.late_loans,
    alerts.late_share,
    alerts.late_dpd,
    alerts.reference_vintages,
    alerts.reference_share,
    alerts.limit_share,
    -- The alert in plain words.
    concat(
        printf(
            'Of the %,d loans granted in %s%s, %.2f%% had been ',
            alerts.originated_loans,
            if(
                policy.frequency = 'month',
                strftime(alerts.vintage, '%B %Y'),
                concat(year(alerts.vintage), ' Q', quarter(alerts.vintage))
            ),
            coalesce(
                ' with ' || alerts.segment_by || ' ' || alerts.segment, ''
            ),
            100 * alerts.late_share
        ),
        printf(
            'more than %d days late after %d %s%s, ',
            alerts.late_dpd, alerts.age, policy.frequency,
            if(alerts.age = 1, '', 's')
        ),
        printf(
            if(
                alerts.rule = 'band',
                'against %.2f%% in %d earlier vintages at the same age.',
                'up from %.2f%% at the same age after %d rises in a row.'
            ),
            100 * alerts.reference_share,
            alerts.reference_vintages
        )
    ) as sentence,
    alerts.is_reconstructed,
    alerts.reference_loans,
    alerts.reference_late_loans
from alerts
inner join core.periods as periods on alerts.as_of = periods.as_of
cross join core.book as book
cross join meta.policy as policy
