-- Format 1 described these by their names alone.
comment on column meta.breaches.limit_name is
'The name of the [[limit]] in the config.';
comment on column meta.relations.name is
'What the file builds, such as `marts.lexis`.';
comment on column meta.withdrawals.load_id is
'The load that was taken back: see meta.loads.';
