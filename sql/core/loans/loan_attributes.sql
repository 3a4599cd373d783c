-- Each loan's value of the attributes in use. A number with bands shows as its
-- band.
-- Grain: loan_key × attribute.
-- kind: view
with stated as (
    select
        loans.loan_key,
        wanted.attribute,
        case wanted.attribute
            when 'lender' then nullif(loans.lender, '')
            when 'term_months' then cast(loans.term_months as varchar)
            when 'interest_rate' then cast(loans.interest_rate as varchar)
            when 'predicted_pd' then cast(loans.predicted_pd as varchar)
            when 'original_principal'
                then cast(cast(loans.original_principal as double) as varchar)
            when 'term_or_revolving'
                then if(loans.is_revolving, 'revolving', 'term')
            else loans.attributes[wanted.attribute]
        end as value
    from core.originations as loans
    cross join core.used_attributes as wanted
)

select
    stated.loan_key,
    stated.attribute,
    -- The band or the value, or `(missing)`.
    coalesce(bands.band, stated.value, '(missing)') as value,
    -- Whether a band was found.
    bands.band is not null as is_banded
from stated
left join meta.bands as bands
    on
        stated.attribute = bands.attribute
        and try_cast(stated.value as double) > bands.above
        and try_cast(stated.value as double) <= bands.up_to
