import gzip
import tracemalloc

import pytest

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.readers.files.xml_records import read_records

ROWS = (
    "<r><loan_id>007</loan_id><as_of>2024-01-31</as_of><status>open</status></r>"
    "<r><as_of>2024-01-31</as_of><loan_id> b </loan_id><status>repaid</status>"
    "<town>Muñoz &amp; Co</town><code>1</code><code>4</code></r>"
)
XML = f"<tape>{ROWS}</tape>"
DECLARED = '<?xml version="1.0" encoding="{}"?>\n' + XML
CSV = (
    "loan_id,as_of,status,town,code\n007,2024-01-31,open,,\n"
    "b,2024-01-31,repaid,Muñoz & Co,1|4\n"
)
SAME = {
    "one line": XML,
    "indented": XML.replace("><", ">\r\n  <"),
    "blank start": "\n" + DECLARED.format("utf-8"),
    "byte-order mark": DECLARED.format("utf-8").encode("utf-8-sig"),
    "resaved as UTF-16": DECLARED.format("utf-8").encode("utf-16"),
    "code page": DECLARED.format("ISO-8859-1").encode("latin-1"),
    "comment": f"<!-- filed -->{XML}",
    "prefixes": XML.replace("<", "<n:").replace("<n:/", "</n:"),
    "attribute": XML.replace("<r><loan_id>007</loan_id>", '<r loan_id="007">'),
    "gzip": gzip.compress(XML.encode()),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_xml_gives_the_rows_of_its_csv(read, content):
    assert read(content).values == read(CSV).values


def test_a_bad_value_is_placed_by_its_rows_number(read):
    assert list(read(XML.replace("repaid", "gone")).problems) == [2]


def test_a_header_in_angle_brackets_is_not_xml(read):
    assert read("<A>,<B>\n1,2\n", "table")["<B>"] == [2]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('<!DOCTYPE t [<!ENTITY a "aaaa">]><t><r><x>&a;</x></r></t>', "entities"),
        ("<t><r><x>&a;</x></r></t>", "undefined entity"),
        ("<a>" * 100_000, "nested too deep"),
        ("<t><r><x>" + "a" * 2_000_000, "more than 1,000,000 bytes"),
        ('<t a="' + "a" * 2_000_000, "more than 1,000,000 bytes"),
        (f"<t><r>{''.join(f'<c{n}/>' for n in range(2001))}</r></t>", "2,001 columns"),
        (XML[:-7], "cut off"),
        (f"<t><head/>{ROWS}</t>", "rows of one kind"),
        ("<?xml version='1.0'?><t/>", "no rows"),
        ("<!DOCTYPE html><html><p>Too many requests", "a web page"),
    ],
    ids=lambda value: value[:20],
)
def test_xml_that_is_no_table_is_refused(read, content, cause):
    with pytest.raises(DataError, match=cause):
        read(content)


def test_the_file_is_never_held_whole(tmp_path):
    path = tmp_path / "big.xml"
    path.write_text("<t>" + f"<r><x>{'a' * 1000}</x></r>" * 8000 + "</t>")
    tracemalloc.start()
    count = sum(1 for _ in read_records(path))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert count == 8000
    assert peak < path.stat().st_size / 8
