"""Load what is new and build the marts, in one transaction."""

from collections.abc import Sequence

from vintagelab.pipelines.config import Config, Report
from vintagelab.pipelines.config.factors import Factors, check_factors
from vintagelab.pipelines.config.limits import Limit, check_limits, record_breaches
from vintagelab.pipelines.config.meta_tables import write_settings
from vintagelab.pipelines.config.monitoring import Monitoring
from vintagelab.pipelines.config.panel import Panel
from vintagelab.pipelines.config.panel_checks import check_panel
from vintagelab.pipelines.config.policy import write_policy
from vintagelab.pipelines.config.returns import Returns
from vintagelab.pipelines.errors import ConfigError, suggest
from vintagelab.pipelines.fitting.checking import check_inputs
from vintagelab.pipelines.fitting.declared import declared_layouts
from vintagelab.pipelines.fitting.order import buildable
from vintagelab.pipelines.fitting.tables import define_results
from vintagelab.pipelines.history.lineage import Run, code_digest, digest, last_run_id
from vintagelab.pipelines.load.stage import stage
from vintagelab.pipelines.load.store import store
from vintagelab.pipelines.process.progress import Progress
from vintagelab.pipelines.readers.names import attribute_name
from vintagelab.pipelines.run.checks import run_checks
from vintagelab.pipelines.run.plan import Plan, record_build
from vintagelab.pipelines.spark.engine import Engine, engine_for
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.build.builder import build
from vintagelab.warehouse.build.fingerprints import forget_builds
from vintagelab.warehouse.build.graph import Step
from vintagelab.warehouse.comments import defining
from vintagelab.warehouse.database import direct


def build_marts(
    warehouse: Warehouse,
    config: Config,
    plan: Plan,
    graph: Sequence[Step],
    progress: Progress,
) -> None:
    with engine_for(warehouse, config, plan, graph) as engine:
        _build_on(engine, config, plan, graph, progress)


def _build_on(
    engine: Engine,
    config: Config,
    plan: Plan,
    graph: Sequence[Step],
    progress: Progress,
) -> None:
    warehouse = engine.warehouse
    run = Run(last_run_id(warehouse) + 1, "marts", config.build_settings())
    staged = stage(
        warehouse, plan.files, lambda file: progress("Reading", file), engine.read
    )
    with warehouse.transaction():
        progress("Loading", "")
        store(warehouse, config, staged, plan.arrivals, run)
        is_same_software = _follow_software(warehouse)
        with defining(direct(warehouse).execute):
            _write_config(warehouse, config)
            define_results(warehouse, declared_layouts(), only_missing=is_same_software)
        steps = buildable(warehouse, plan.jobs, graph)
        build(
            warehouse,
            steps,
            announce=lambda step: progress("Building", step.name),
            select=engine.select,
        )
        _check_attributes(warehouse, config)
        check_panel(warehouse, config.panel)
        check_factors(warehouse, config.factors)
        check_limits(warehouse, config.limit)
        check_inputs(warehouse, plan.jobs, graph)
        progress("Checking", "")
        run_checks(warehouse, config, steps)
        record_breaches(warehouse, run.started_at)
        warehouse.execute("update meta.models set is_stale = true")
        record_build(warehouse, config, plan, run)


def _follow_software(warehouse: Warehouse) -> bool:
    """Whether the last build was by the same code. Other code may give other rows."""
    engine = warehouse.rows("select version(), current_setting('TimeZone')")
    builder = digest(code_digest(), engine, warehouse.rows("from meta.format"))
    if builder == warehouse.value("select builder_hash from meta.builder"):
        return True
    forget_builds(warehouse)
    warehouse.execute("delete from meta.builder")
    warehouse.insert("meta.builder", [{"builder_hash": builder}])
    return False


def _write_config(warehouse: Warehouse, config: Config) -> None:
    listed = (name for source in config.source for name in source.attributes or ())
    named = {*config.grouped_by, *map(attribute_name, listed)}
    write_policy(warehouse, config.policy, named)
    write_settings(warehouse, "report", Report, [config.report])
    write_settings(warehouse, "monitoring", Monitoring, [config.monitoring])
    write_settings(warehouse, "returns", Returns, [config.returns])
    write_settings(warehouse, "panel", Panel, [config.panel])
    write_settings(warehouse, "factors", Factors, [config.factors])
    write_settings(warehouse, "limits", Limit, config.limit)


def _check_attributes(warehouse: Warehouse, config: Config) -> None:
    known = warehouse.column("select attribute from core.attributes")
    named = [("[policy] segments", name) for name in config.policy.segments]
    named += [("[policy] bands", name) for name in config.policy.bands]
    named += [("[returns] cut_offs", name) for name in config.returns.cut_offs]
    if grade := config.monitoring.grade:
        named.append(("[monitoring] grade", grade))
    if config.policy.default_level == "borrower" and "borrower_id" not in known:
        raise ConfigError(
            '[policy] default_level is "borrower", but no source gives loans a '
            'borrower_id. Name its column with columns = { borrower_id = "..." }.'
        )
    for key, name in named:
        if name not in known:
            raise ConfigError(
                f'{key} names "{name}", but no source gives loans that '
                f"attribute. {suggest(name, known)}"
            )
