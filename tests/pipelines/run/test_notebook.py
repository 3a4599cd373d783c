"""`analyze`, and a config given as a dictionary."""

import tempfile
from datetime import date

import polars as pl
import pytest

from vintagelab.pipelines import ConfigError, analyze, refresh
from vintagelab.warehouse import Warehouse

# Of eight loans of 100, the two of grade B that are numbered lowest stop paying.
TAPE = pl.DataFrame(
    {
        "Account No": f"L{loan}",
        "Report Date": date(2024, month, 28),
        "Origination Date": date(2024, 1, 5),
        "Original Amount": 100.0,
        "Balance": 100.0,
        "DPD": 35 * (month - 1) * (loan in (1, 3)),
        "Grade": "AB"[loan % 2],
    }
    for loan in range(8)
    for month in range(1, 5)
)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "here"))


def test_a_frame_becomes_a_table_and_a_plot_and_leaves_no_file(tmp_path):
    with analyze(TAPE.to_pandas()) as book:
        assert isinstance(book, Warehouse)
        assert book.config["policy"]["segments"] == ["grade"]
        assert book.triangle().rows() == [("2024-01", 0, 0, 0, 0.25)]
        grade = book.vintage_table(filter={"grade": "B"})
        assert grade.select("dpd_0_30", "is_thin").rows() == [(0.5, True)]
        assert book.table("marts.cohorts").count().execute() == 8
        plot = book.plot(rows_by="grade")
        assert plot.spec["data"]["values"][-1]["value"] == 0.5
        assert "Bad share by age" in plot.to_svg()
    assert [*(tmp_path / "here").iterdir()] == []


def test_a_question_is_an_error(tmp_path):
    vague = TAPE.drop("Origination Date")
    with pytest.raises(ConfigError, match="missing_origination: no column was found"):
        analyze(vague)
    assert [*(tmp_path / "here").iterdir()] == []


@pytest.mark.long
def test_settings_answer_a_question_and_overrule_a_guess(tmp_path):
    TAPE.drop("Origination Date").write_csv(tmp_path / "tape.csv")
    book = analyze(
        tmp_path / "tape.csv", missing_origination="first_row", default_dpd=60
    )
    assert book.triangle().rows() == [("2024-01", 0, 0, 0.25, 0.25)]
    book.close()


@pytest.mark.parametrize(
    ("given", "settings", "message"),
    [
        (TAPE, {"segment": ["grade"]}, 'no setting "segment".*segments'),
        (TAPE, {"default_dpd": -1}, "analyze: in policy, default_dpd"),
        (7, {}, "needs a Polars, pandas or Arrow frame"),
        ("nowhere.csv", {}, "There is no file nowhere.csv"),
    ],
)
def test_what_analyze_refuses(given, settings, message):
    with pytest.raises(ConfigError, match=message):
        analyze(given, **settings)


def test_refresh_takes_its_config_as_a_dictionary(book, tmp_path):
    book.started().write("here/rates.csv", "x\n7")
    source = {"name": "rates", "kind": "table", "path": "rates.csv"}
    config = {"source": (source,), "warehouse": {"path": book.warehouse}}
    assert refresh(config, only="marts").built
    assert book.value("select x from inputs.rates") == 7
    with pytest.raises(ConfigError, match='The config: unknown key "polcy"'):
        refresh(config | {"polcy": {}})
