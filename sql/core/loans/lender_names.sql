-- Each lender's name without its case, accents, punctuation and legal form.
-- Grain: lender.
with lenders as (
    select distinct lender from core.entry_cube
    where lender <> ''
),

worded as (
    select
        lender,
        trim(regexp_replace(
            translate(strip_accents(lower(lender)), 'łøđı.', 'lodi'),
            '[^\pL\pN]+', ' ', 'g'
        )) as words
    from lenders
),

bare as (
    select
        lender,
        regexp_replace(
            words,
            '^the | and\b|( (ltd|limited|plc|llc|llp|lp|inc|incorporated|corp'
            || '|corporation|co|company|n ?a|s ?a|a ?s|ag|ab|asa|gmbh|nv|bv|spa'
            || '|srl|sarl|oyj?|pty|pte|pvt|sp z ?o ?o))+$',
            '',
            'g'
        ) as words
    from worded
)

select
    lender,
    -- What is left, which two spellings of one name share.
    coalesce(nullif(replace(words, ' ', ''), ''), lender) as plain_name
from bare
