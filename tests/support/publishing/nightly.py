"""A book with a model and three targets, on the night that its tape is corrected."""

import shutil
import zipfile

from support.publishing.copies import KINDS, PublishedBook
from vintagelab.pipelines.config import read_config
from vintagelab.pipelines.run.outputs import report_files
from vintagelab.warehouse import Warehouse

PUBLISHED = ["marts.risk_profile", "marts.vintage_matrix", "results.backtest_overall"]
LOANS = """
    loan_id,originated_on,original_principal,predicted_pd
    A,2023-01-10,1000,0.1
    B,2023-01-20,3000,0.2
"""
_TABLES = """
    select schema_name || '.' || table_name from duckdb_tables()
    where schema_name = 'marts' or table_name like 'loaded%'
        or table_name like 'backtest%'"""


class NightlyBook(PublishedBook):
    def __init__(self, folder, postgres):
        super().__init__(folder, postgres, from_nothing=True)
        self.sections["model"] = []  # Which leaves the back-test.
        self.source("loans", "loans", LOANS).source("tape", "snapshots")
        self.targets(*KINDS, include=PUBLISHED)

    def tape(self, balance, days_late=0):
        """For 14 months A owes `balance`, and B 3000. B is late from the sixth."""
        rows = [
            {
                "loan_id": loan,
                "as_of": f"{2023 + month // 12}-{month % 12 + 1:02}-28",
                "principal": principal,
                "days_past_due": days if month >= 5 else 0,
            }
            for month in range(14)
            for loan, principal, days in (("A", balance, 0), ("B", 3000, days_late))
        ]
        return self.write("tape.csv", rows)

    def state(self):
        """What a reader finds of each thing that a phase of the refresh writes."""
        with Warehouse.open(self.warehouse, True, settings={"threads": "1"}) as read:
            rows = {
                name: read.rows(f"from {name} order by all")
                for name in read.column(_TABLES)
            }
            runs = read.rows("select run_id, kind, status from meta.runs order by 1")
            loads = read.rows("select load_id, file_hash from meta.loads order by 1")
        fits = {name: rows.pop(name) for name in list(rows) if "backtest" in name}
        builds = [run for run in runs if run["kind"] == "marts"]
        return {
            "marts": (rows, loads, builds),
            "models": (fits, [run for run in runs if run not in builds]),
            **{kind: self._copy(kind) for kind in KINDS},
        }

    def reports(self):
        """The bytes of the report and the workbook, which must be whole."""
        files = report_files(read_config(self.config))
        for file in files:
            if file.suffix == ".html":
                assert file.read_bytes().rstrip().endswith(b"</html>")
            else:
                assert zipfile.is_zipfile(file)
        return [file.read_bytes() for file in files]

    def entries(self):
        """Every file's path, without the random part of a Parquet run's name."""
        paths = (path.relative_to(self.folder) for path in self.folder.rglob("*"))
        return sorted(
            [part[:-9] if part.startswith("run-") else part for part in path.parts]
            for path in paths
        )

    def keep(self, folder):
        """Back up the files and the schema, and return what restores them."""
        shutil.copytree(self.folder, folder, symlinks=True, dirs_exist_ok=True)
        query = f"select tablename from pg_tables where schemaname = '{self.schema}'"
        tables = [f"{self.schema}.{name}" for (name,) in self.postgres.execute(query)]
        spare = {table: table.replace(".", "_") for table in tables}
        self.postgres.execute(
            ";".join(f"create table {spare[t]} as table {t}" for t in tables)
        )

        def restore():
            shutil.rmtree(self.folder)
            shutil.copytree(folder, self.folder, symlinks=True)
            self.postgres.execute(
                ";".join(
                    f"delete from {t}; insert into {t} table {spare[t]}" for t in tables
                )
            )

        return restore

    def _copy(self, kind):
        tables = [sorted(self.read(kind, name), key=repr) for name in PUBLISHED]
        return tables, self.read(kind, "meta.published", "run_id")
