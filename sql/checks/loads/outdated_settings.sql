-- Files that are gone, and so could not be read again when their source's
-- settings changed. Their rows still count as the old settings read them. Put
-- them back and refresh, or withdraw them.
select
    loads.source,
    loads.file
from meta.loads as loads
inner join core.live_loads as live on loads.load_id = live.load_id
where live.kind <> 'table'
qualify
    loads.settings_hash
    <> arg_max(loads.settings_hash, loads.load_id)
        over (partition by loads.source)
