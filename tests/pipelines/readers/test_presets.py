from datetime import date
from decimal import Decimal

import pytest

from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.load.kinds import KINDS
from vintagelab.pipelines.readers.columns.presets import preset_kind, preset_names

# Synthetic loans in the layout of a raw export.
EXPORT = """\
Notes offered by Prospectus (https://example.com/prospectus)
"id","funded_amnt","term","int_rate","grade","issue_d","loan_status","out_prncp",\
"total_rec_prncp","recoveries","last_pymnt_d"
"","5000"," 36 months"," 10.65%","B","Dec-2011","Fully Paid","0","5000","0","Jan-2015"
"","2500"," 60 months"," 15.27%","C","Dec-2011","Late (31-120 days)","900.5","1599.5",\
"0","Apr-2013"
"","1000"," 36 months"," 7.90%","A","Nov-2011","Paused","0","0","0",""


Loans that do not meet the credit policy
"77","3000"," 36 months"," 9.00%","A","Jun-2007",\
"Does not meet the credit policy. Status:Charged Off","0","456.46","99",""


Total amount funded in policy code 1: 11500
Total amount funded in policy code 2: 0
"""


def test_every_preset_has_a_kind():
    assert "lendingclub" in preset_names()
    assert all(preset_kind(name) in KINDS for name in preset_names())
    with pytest.raises(ConfigError, match='Did you mean "lendingclub"'):
        preset_kind("lending_clubs")


def test_a_raw_export(read):
    tape = read(EXPORT, "outcomes", preset="lendingclub")
    assert (tape.reading.rows, tape.reading.skipped_lines) == (4, 8)
    assert tape["loan_id"] == ["tape.csv:3", "tape.csv:4", "tape.csv:5", "77"]
    assert tape["status"] == ["repaid", "open", None, "written_off"]
    assert tape["principal"] == [0, Decimal("900.5"), 0, Decimal("2543.54")]
    assert tape["lost_principal"] == [None, None, None, Decimal("2543.54")]
    assert tape["term_months"] == [36, 60, 36, 36]
    assert tape["interest_rate"] == [0.1065, 0.1527, 0.079, 0.09]
    assert tape["originated_on"][0] == date(2011, 12, 1)
    assert tape["attributes"][0] == {"grade": "B", "term": "36"}
    assert {line: p["value"] for line, p in tape.problems.items()} == {5: "Paused"}


def test_columns_override_the_preset(read):
    columns = {"lost_principal": "recoveries", "interest_rate": {"sql": "null"}}
    tape = read(
        EXPORT, "outcomes", preset="lendingclub", columns=columns, attributes=["term"]
    )
    assert tape["lost_principal"][3] == 99
    assert "interest_rate" not in tape.reading.fields
    assert tape["attributes"][0] == {"term": "36"}


def test_the_real_loans(read, reference_data):
    path = reference_data / "loans/lendingclub/lendingclub_2007_2011.csv.gz"
    tape = read(path, "outcomes", preset="lendingclub")
    # Control totals computed in pandas.
    assert (len(set(tape["loan_id"])), tape.problems) == (42_535, {})
    assert sum(tape["original_principal"]) == 460_296_150
    assert tape["status"].count("written_off") == 6_431
