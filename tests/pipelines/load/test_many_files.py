"""Small files are stored in bundles, and each keeps its own lines and values."""

from vintagelab.pipelines.load.storing import bundles

HEADER = "loan_id,as_of,days_past_due,principal,branch"


def test_each_row_keeps_its_file(book, monkeypatch):
    monkeypatch.setattr(bundles, "_MOST_FILES", 3)
    book.write("t/1.csv", f"{HEADER}\nA,2024-01-31,0,10,x\nA,2024-02-29,0,9,y")
    book.write("t/2.csv", f"{HEADER},town\nB,2024-02-29,0,20,x,Lyon")
    book.write("t/3.csv", f"{HEADER}\nC,2024-02-29,soon,1,x\nD,2024-02-29,0,30,z")
    book.write("t/4.csv", f"{HEADER}\nE,2024-02-29,0,40,x\nE,2024-02-29,0,40,x")
    book.write("t/5.csv", f"{HEADER}\nE,2024-03-31,0,39,y")
    book.source("tape", "snapshots", path="t/*.csv", on_error="quarantine")
    book.policy(missing_origination="first_row").build()
    assert book.rows("""
        select file, line, loan_id, principal, records.attributes['branch']
        from core.loaded_snapshots
        join core.loaded_batches using (batch_id)
        join core.loaded_records as records using (record_id)
        join meta.loads using (load_id)
        order by all""") == [
        ("t/1.csv", 2, "A", 10, "x"),
        ("t/1.csv", 3, "A", 9, "x"),  # In a file of many months, the first stands.
        ("t/2.csv", 2, "B", 20, "x"),
        ("t/3.csv", 3, "D", 30, "z"),
        ("t/4.csv", 2, "E", 40, "x"),
        ("t/5.csv", 2, "E", 39, "y"),
    ]
    assert book.rows("""
        select rows_loaded, rows_rejected, rows_duplicate
        from meta.loads order by file""") == [
        (2, 0, 0),
        (1, 0, 0),
        (1, 1, 0),
        (1, 0, 1),
        (1, 0, 0),
    ]
