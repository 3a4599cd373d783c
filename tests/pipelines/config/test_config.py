import pytest

from vintagelab.pipelines import ConfigError
from vintagelab.pipelines.config import read_config
from vintagelab.pipelines.config.policy import measure_names
from vintagelab.pipelines.config.questions import open_questions

SOURCE = '[[source]]\nname = "tape"\nkind = "snapshots"\npath = "tape.csv"\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", '"source" is missing'),
        (
            SOURCE + "[polcy]",
            'unknown key "polcy" at the top level. Did you mean "policy"?',
        ),
        (SOURCE + "[policy]\ndefault_dpdd = 1", 'Did you mean "default_dpd"?'),
        (SOURCE.replace("path", "pth"), 'in source 1. Did you mean "path"?'),
        (SOURCE + 'columns = { as_of = { sqll = "1" } }', 'Did you mean "sql"?'),
        (SOURCE.replace("snapshots", "snapshot"), 'Did you mean "snapshots"?'),
        (SOURCE + 'preset = "lendingklub"', 'Did you mean "lendingclub"?'),
        (SOURCE + 'preset = "lendingclub"', 'is of kind "outcomes"'),
        (SOURCE + "extract_date = 2024-01-31", "only for"),
        (SOURCE + SOURCE, '2 entries are called "tape"'),
        (SOURCE.replace("[[source]]", "[source]"), "with two brackets"),
        (SOURCE + "[policy]\ndefault_dpd = -1", "default_dpd: it should be greater"),
        (SOURCE + "[policy]\ndpd_edges = [60, 30]", "above the one before"),
        (SOURCE + '[policy]\nfrequency = "week"', "'month' or 'quarter', not 'week'"),
        (SOURCE + '[[model]]\nname = "m"\nkind = "apc.intrinsik"', "apc.intrinsic"),
        (SOURCE + '[report]\npath = "tape.csv"', "must end in .html"),
        (SOURCE + "oops", "not valid TOML"),
        (SOURCE.replace("tape.csv", r"C:\data\tape.csv"), "'single quotes'"),
    ],
)
def test_a_bad_config_gets_a_message_that_names_the_fault(tmp_path, text, message):
    (tmp_path / "c.toml").write_text(text)
    with pytest.raises(ConfigError) as error:
        read_config(tmp_path / "c.toml")
    assert message in str(error.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_paths_are_relative_to_the_config_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "c.toml").write_text(SOURCE, encoding=encoding, newline="\r\n")
    assert read_config(tmp_path / "c.toml").warehouse_path == (
        tmp_path / "warehouse.duckdb"
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_an_open_question_is_found_however_the_config_was_saved(tmp_path, encoding):
    (tmp_path / "c.toml").write_text(SOURCE + 'decimal = "TODO"', encoding=encoding)
    assert open_questions(tmp_path / "c.toml") == ['line 5: decimal = "TODO"']


def test_the_config_offers_the_measures_that_the_sql_has(demo):
    assert measure_names() == demo.column("select measure from slices.measure_names")
    assert "bad_share" in measure_names()
