"""Refuse `[panel]` settings that the loaded data cannot honour."""

from vintagelab.pipelines.config.panel import Panel
from vintagelab.pipelines.errors import ConfigError, DataError, suggest
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import literal

_CYCLE_KEYS = {"cycle", "cycle_lag", "smoothing", "cycle_from", "cycle_to"}
_FIRST_FAULT = """
    select strftime(period, '%Y Q') || quarter(period) as quarter, value
    from marts.cycle
    where value is null or value <= 0 and {needs_logs}
    order by period limit 1"""


def check_panel(warehouse: Warehouse, panel: Panel) -> None:
    if panel.by not in (None, "lender"):
        known = ["lender", *warehouse.column("from meta.segments")]
        if panel.by not in known:
            raise ConfigError(
                f'[panel] by names "{panel.by}", which is not among [policy] '
                f"segments. {suggest(panel.by, known)}"
            )
    stated = _CYCLE_KEYS & panel.model_fields_set
    if panel.cycle_series is not None:
        _check_cycle(warehouse, panel.cycle_series, needs_logs=panel.cycle != "given")
    elif stated and not warehouse.value("select count(*) from marts.cycle"):
        raise ConfigError(
            f"[panel] {min(stated)} needs cycle_series, a macro series' name: none "
            "can serve by default."
        )


def _check_cycle(warehouse: Warehouse, name: str, needs_logs: bool) -> None:
    subject = f'[panel] cycle_series names "{name}"'
    known = warehouse.column("select distinct series from marts.macro order by series")
    if name not in known:
        raise ConfigError(
            f"{subject}, which no macro source gives. {suggest(name, known)}"
        )
    if warehouse.value("select count(value) from marts.cycle") < 3:
        raise DataError(
            f"{subject}, which has fewer than 3 whole quarters. It must be monthly or "
            "quarterly, and have values between cycle_from and cycle_to."
        )
    for row in warehouse.rows(_FIRST_FAULT.format(needs_logs=literal(needs_logs))):
        if row["value"] is None:
            raise DataError(
                f"{subject}, which lacks all or part of {row['quarter']}. Fill it in, "
                "or leave it out with cycle_from or cycle_to."
            )
        raise DataError(
            f"{subject}, which is {row['value']:g} in {row['quarter']} and so has no "
            'logarithm. If it is a gap or a growth rate already, set cycle = "given".'
        )
