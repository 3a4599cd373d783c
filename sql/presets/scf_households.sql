-- The summary extract of the US Survey of Consumer Finances: its families.
-- kind: households
-- decimal: .
select
    yy1 as household_id,
    -- The file's name must hold the survey's year, as SCFP2022.csv does.
    regexp_extract(_file, '((19|20)[0-9]{2})[^/]*$', 1) as wave,
    y1 % 10 as implicate,
    -- The weight is spread over five imputed copies, of which one is used.
    5 * wgt as weight,
    age,
    edcl as education,
    kids + if(married = 1, 2, 1) as household_size,
    if(hhsex = 2, 1, 0) as is_female,
    if(married = 1, 1, 0) as is_couple,
    indcat as industry,
    liq as liquid_assets,
    -- All the income that scf_workers does not count as earnings.
    greatest(
        income
        - if(lf = 1, greatest(wageinc + greatest(bussefarminc, 0), 0), 0),
        0
    ) / 12 as other_income,
    -- All the payments that the three loan presets leave: homes and studies.
    greatest(
        tpay - 0.025 * ccbal
        - if(
            veh_inst > 0,
            payveh1 + payveh2 + payveh3 + payveh4 + payvehm
            + payveo1 + payveo2 + payveom,
            0
        )
        - if(
            oth_inst > 0,
            payiln1 + payiln2 + payiln3 + payiln4
            + payiln5 + payiln6 + payiln7,
            0
        ),
        0
    ) as mortgage_payment,
    late as missed_payment,
    turnfear as is_constrained
from publisher_file
