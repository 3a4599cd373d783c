-- Outcomes go on after their extract_date. The book ends there, rebuilt as it
-- then stood. If the file is a newer extract, move extract_date on.
select
    -- The source.
    source as subject,
    -- The two months.
    concat(
        'source "', source, '" has dates up to ',
        last_day(make_date(
            max(known_month) // 12, max(known_month) % 12 + 1, 1
        )),
        ', but its extract_date ends the book at ',
        last_day(make_date(
            max(extract_month) // 12, max(extract_month) % 12 + 1, 1
        ))
    ) as evidence,
    -- Never, since an earlier book may be what is wanted.
    false as is_certain
from core.outcomes
where known_month > extract_month
group by source
