"""The main job, from a wheel with no extras and outside the checkout."""

from datetime import timedelta
from zipfile import ZipFile

import pytest

from support.plain_install import FOLDERS, ROOT
from vintagelab.pipelines.demo import World


def files_under(root):
    return {
        path.relative_to(root)
        for folder in FOLDERS
        for path in (root / folder).rglob("*")
        if path.is_file()
        and "__pycache__" not in path.parts
        and not path.name.startswith(".")
    }


def test_the_wheel_holds_every_file_and_one_package(plain):
    assert files_under(plain.site / "vintagelab") == files_under(ROOT)
    with ZipFile(next(plain.folder.glob("*.whl"))) as wheel:
        tops = {name.split("/")[0].split("-")[0] for name in wheel.namelist()}
    assert tops == {"vintagelab"}


def test_the_demo_fits_every_model_and_points_to_its_report(demo):
    printed = demo.folder.with_name("printed.txt").read_text("utf-8")
    assert "synthetic" in printed
    assert str(demo.folder / "report.html") in printed
    assert demo.rows("from meta.models where status <> 'ok'") == []


def test_the_worst_periods_and_vintages_are_those_planted(demo):
    world = World()
    worst = """
        select date from results.apc_effects
        where model = 'apc' and factor = '{}' order by estimate desc limit 6"""
    # A shock takes four months to become a default, and stays until written off.
    trail = timedelta(days=365)
    for month in demo.column(worst.format("period")):
        assert world.recession.first <= month <= world.recession.last + trail
    for month in demo.column(worst.format("vintage")):
        assert world.loose_lending.first <= month <= world.loose_lending.last


def test_good_times_lower_the_period_component_and_raise_the_vintage_one(demo):
    period, vintage = demo.records("""
        from results.var_responses
        where shock = 'activity' and horizon = 12 and response like 'apc.%'
        order by response""")
    assert period["cumulative_upper"] < 0 < vintage["cumulative_lower"]


def test_a_worse_scenario_costs_more_and_a_build_up_spares_the_loans_granted(demo):
    loss = dict(
        demo.rows("select scenario, loss_lifetime from results.forecast_scenarios")
    )
    assert min(loss["Downturn"], loss["The last recession"]) > loss["Baseline"]
    assert loss["Loose lending"] == pytest.approx(loss["Baseline"], rel=1e-9)
