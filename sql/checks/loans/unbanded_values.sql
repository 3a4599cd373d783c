-- Values of an attribute with bands that are not plain numbers. To have the
-- reader parse them, map the attribute as in `score = { sql = "score + 0" }`.
-- severity: error
select
    loans.loan_id,
    attributes.attribute,
    attributes.value
from core.loan_attributes as attributes
inner join core.loans as loans on attributes.loan_key = loans.loan_key
where
    not attributes.is_banded
    and attributes.value <> '(missing)'
    and attributes.attribute in (
        select bands.attribute from meta.bands as bands
    )
