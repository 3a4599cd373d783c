-- Interviews of the US Consumer Expenditure Survey, as in the R package rpms.
-- Its dollars of 2015 become those of 2022, as the SCF's extracts have them.
-- kind: spending
-- decimal: .
select
    finlwt21 as weight,
    age,
    case
        when educa <= 3 then 1
        when educa = 4 then 2
        when educa <= 6 then 3
        when educa <= 8 then 4
    end as education,
    fam_size as household_size,
    -- The total covers only the months of the quarter before the interview's.
    -- An interview that the file repeats counts once.
    case
        when row_number() over (partition by newid order by _line) = 1
            then 1.2346 * totexpcq / nullif((qintrvmo - 1) % 3, 0)
    end as consumption,
    1.2346 * fincbtax / 12 as income
from publisher_file
