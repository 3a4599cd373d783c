-- Files that give most of an earlier file's rows again. The rows that they
-- leave out still count. If those should go, withdraw the earlier file, or give
-- the source restates = "months". If they should stay, say restates = "rows".
select
    later.source,
    later.file,
    -- The file whose loans it repeats.
    earlier.file as earlier_file,
    -- The load to withdraw, if the later file stands in its place.
    earlier.load_id as earlier_load_id
from core.live_loads as later
inner join meta.loads as loads on later.load_id = loads.load_id
inner join core.live_loads as earlier on loads.may_correct = earlier.load_id
inner join meta.sources as sources on later.source = sources.source
where
    later.file_id <> earlier.file_id
    and later.is_latest and earlier.is_latest and sources.restates is null
