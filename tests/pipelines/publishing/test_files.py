"""The DuckDB file and the Parquet folder, among other programs and faults."""

import errno
import resource
import shutil
import subprocess
import sys
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import duckdb
import pytest

from vintagelab.warehouse.publish import files

FILES = ("duckdb", "parquet")


@pytest.fixture
def behind(book):
    """The copies hold x = 1, and the warehouse x = 2."""
    book.targets(*FILES, include="marts.mine").publish()
    return book.run("update marts.mine set x = 2")


def held(book):
    return [book.read(kind, "marts.mine")[0][0] for kind in FILES]


def entries(folder):
    return sorted(path.name.split("-")[0] for path in folder.iterdir())


@contextmanager
def opened_to_write(file, sql):
    """As a SQL editor does by default. It is killed, so that its log stays."""
    script = "import duckdb, sys; c = duckdb.connect(sys.argv[1]); "
    script += "c.execute(sys.argv[2]); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, file, sql], **pipes) as editor:
        assert editor.stdout.readline() == b"\n"
        try:
            yield
        finally:
            editor.kill()


def test_the_file_has_the_format_of_duckdb_1_0(behind):
    # The header: a checksum, "DUCK", and the storage version, which is 64 in 1.0.
    assert behind.file.read_bytes()[8:20] == b"DUCK" + (64).to_bytes(8, "little")
    with duckdb.connect(behind.file, read_only=True) as connection:
        (tags,) = connection.execute(
            "select tags from duckdb_databases() where database_name = 'risk'"
        ).fetchone()
    assert tags["storage_version"] == "v1.0.0+"


def test_a_reader_in_this_process_keeps_its_run_and_stops_nothing(behind):
    with duckdb.connect(behind.file, read_only=True) as reader:
        assert behind.publish() == list(FILES)
        assert behind.stale() == {}
        assert reader.execute("from marts.mine").fetchall() == [(1,)]
    assert held(behind) == [2, 2]


def test_an_editor_that_locks_the_file_stops_nothing_and_its_log_goes(behind):
    with opened_to_write(behind.file, "insert into marts.mine values (99)"):
        assert Path(f"{behind.file}.wal").exists()
        assert behind.publish() == list(FILES)
    assert behind.read("duckdb", "marts.mine") == [(2,)]
    assert entries(behind.file.parent) == ["parquet", "risk.duckdb"]


def test_a_table_that_a_user_made_in_the_file_is_not_erased(behind):
    behind.targets("duckdb", include="marts.mine")
    with opened_to_write(behind.file, "create table notes as select 7"):
        assert "holds main.notes, which vintagelab did not make" in behind.failure()
    with duckdb.connect(behind.file) as connection:
        assert connection.execute("from notes").fetchall() == [(7,)]


def test_files_of_others_are_left_alone(book):
    book.current.mkdir(parents=True)
    (book.current / "manifest.json").write_text('{"tables": []}')
    assert "left alone" in book.targets("parquet").failure()
    assert entries(book.current.parent) == ["current"]

    duckdb.connect(book.file).close()
    for content in (book.file.read_bytes(), b"a,b\n1,2\n"):
        book.file.write_bytes(content)
        assert "left alone" in book.targets("duckdb").failure()
        assert book.file.read_bytes() == content


def test_leftovers_and_old_runs_go_but_not_files_of_others(behind):
    out, parquet = behind.file.parent, behind.current.parent
    first = behind.current.resolve()
    for folder in (first, parquet):
        (folder / "notes.txt").write_text("mine")
    (out / ".risk.duckdb.0123abcd.draft").write_text("half")
    (out / ".risk.duckdb.0123abcd.draft.wal").write_text("half")
    (parquet / ".run-1-0123abcd.draft" / "marts").mkdir(parents=True)
    (parquet / ".run-1-0123abcd.link").symlink_to("run-1-0123abcd")

    behind.publish()
    assert entries(first) == ["manifest.json", "marts", "meta", "notes.txt"]
    for x in (3, 4):
        behind.run(f"update marts.mine set x = {x}").publish()
    assert entries(first) == ["notes.txt"]
    assert entries(out) == ["parquet", "risk.duckdb"]
    assert entries(parquet) == ["current", "notes.txt", "run", "run", "run"]
    assert behind.manifest()["folder"] == behind.current.resolve().name


def test_who_may_read_a_copy_does_not_change(behind):
    behind.file.chmod(0o640)
    behind.current.chmod(0o750)
    behind.publish()
    modes = [path.stat().st_mode & 0o777 for path in (behind.file, behind.current)]
    assert modes == [0o640, 0o750]


@pytest.mark.parametrize("most_bytes", [1000, 300_000])
def test_a_full_disk_leaves_the_earlier_copy(behind, most_bytes):
    """The small limit stops the first write, and the large one the checkpoint."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, before[1]))
    try:
        file, folder = behind.attempt()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert "File too large. Make room" in file.message
    assert held(behind) == [1, 1 if most_bytes == 1000 else 2]
    assert folder.status == ("failed" if most_bytes == 1000 else "ok")
    assert not list(behind.folder.glob("out/**/.*"))
    behind.publish()
    assert held(behind) == [2, 2]


def test_the_disk_is_whole_between_any_two_steps(behind, monkeypatch, tmp_path_factory):
    """Before each rename or removal, keep what a kill at that moment would leave."""
    behind.publish()
    behind.run("update marts.mine set x = 3")
    out, kept, moments = behind.file.parent, tmp_path_factory.mktemp("kept"), count()

    def keeping(step):
        def keep_and_step(*arguments, **options):
            shutil.copytree(out, kept / str(next(moments)), symlinks=True)
            return step(*arguments, **options)

        return keep_and_step

    with monkeypatch.context() as patch:
        for name in ("replace", "unlink", "rmdir", "symlink_to"):
            patch.setattr(Path, name, keeping(getattr(Path, name)))
        behind.publish()

    seen = set()
    for moment in kept.iterdir():
        shutil.rmtree(out)
        moment.rename(out)
        seen.add(tuple(held(behind)))
        behind.publish()
        assert held(behind) == [3, 3]
        assert entries(out) == ["parquet", "risk.duckdb"]
        assert entries(behind.current.parent) == ["current", "run", "run"]
    assert seen == {(2, 2), (3, 2)}


def test_a_file_that_windows_will_not_replace_fails_clearly(behind, monkeypatch):
    def refuse(draft, path):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)
    behind.targets("duckdb", include="marts.mine")
    assert "close the programs that have it open" in behind.failure()
    assert held(behind) == [1, 1]
    assert entries(behind.file.parent) == ["parquet", "risk.duckdb"]


def test_a_link_that_windows_will_not_replace_is_removed_first(behind, monkeypatch):
    replace = Path.replace

    def refuse_folders(draft, path):
        if path.is_dir():
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", refuse_folders)
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)
    behind.publish()
    assert held(behind) == [2, 2]
    assert behind.current.is_symlink()


def test_without_links_current_is_a_folder(behind, monkeypatch):
    def refuse(*arguments, **options):
        raise OSError(errno.EPERM, "A required privilege is not held")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "symlink_to", refuse)
        for x in (3, 4):
            behind.run(f"update marts.mine set x = {x}").publish()
            assert held(behind) == [x, x]
            assert not behind.current.is_symlink()
            assert entries(behind.current.parent) == ["current", "run"]
    behind.run("update marts.mine set x = 5").publish()
    assert held(behind) == [5, 5]
    assert behind.current.is_symlink()
