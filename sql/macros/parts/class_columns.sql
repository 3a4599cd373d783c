-- The columns of `vintage_table`. A macro can pivot only on a fixed list.
create type class_columns as enum (
    select risk_class from meta.risk_classes
    order by class_order
)
