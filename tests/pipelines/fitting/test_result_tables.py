"""Result tables follow what the models declare."""

import pytest

from vintagelab.pipelines.fitting import declared
from vintagelab.pipelines.fitting.registry import MODEL_KINDS
from vintagelab.pipelines.process import cache


@pytest.mark.parametrize("kind", MODEL_KINDS)
def test_a_table_of_many_rows_has_a_key_among_its_columns(kind):
    for name, table in declared.frames_of(kind).items():
        assert set(table.key) <= table.columns.keys(), name
        assert table.key or "One row" in table.description, name


def test_the_layouts_are_kept_until_the_code_changes(monkeypatch, tmp_path):
    def names():
        return {layout.name for layout in declared.declared_layouts()}

    monkeypatch.setattr(cache, "_FOLDER", tmp_path)
    assert "var_responses" in names()
    monkeypatch.delitem(MODEL_KINDS, "var.fit")
    assert "var_responses" in names()
    monkeypatch.setattr(declared, "code_digest", lambda: "another release")
    assert "var_responses" not in names()


def test_results_are_stored_once(demo):
    assert demo.rows("from duckdb_tables() where schema_name = 'results'") == []
    latest = demo.rows("from results.apc_effects")
    assert latest == demo.rows("from history.apc_effects") != []
