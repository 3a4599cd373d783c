-- All alerts, or a segment's: the book's first, then by excess late loans.
select *
from slices.early_warnings
where
    getvariable('report_segment') is null
    or segment_by = getvariable('report_segment_by')
    and segment = getvariable('report_segment')
order by
    segment_by is not null,
    late_loans - reference_share * originated_loans desc,
    vintage asc, segment_by asc, segment asc, rule asc
