"""Real refreshes: among dashboards, killed, interrupted, starved and cut off.

Each costs seconds, so few are made unless the variables below ask for more.
"""

import os
import random
import shutil
import signal
from itertools import cycle, islice
from types import SimpleNamespace

import duckdb
import pytest

from support.publishing.copies import KINDS, PASSWORD_ENV
from support.publishing.dashboards import QUERY, dashboards
from support.publishing.faulty_refresh import PHASES, refreshes
from support.publishing.nightly import NightlyBook
from vintagelab.pipelines import PublishError

pytestmark = pytest.mark.long

REFRESHES = int(os.environ.get("VINTAGELAB_TEST_REFRESHES", 1))
KILLS = int(os.environ.get("VINTAGELAB_TEST_KILLS", len(PHASES)))
INTERRUPTS = int(os.environ.get("VINTAGELAB_TEST_INTERRUPTS", 1))
FULL_DISKS = int(os.environ.get("VINTAGELAB_TEST_FULL_DISKS", 1))

# The phase from which files are limited, the limit, and the exit code.
LIMITS = [
    ("marts", 20_000, 1),  # DuckDB's log is cut off within the commit.
    ("duckdb", 2_000, 1),  # PostgreSQL alone has room.
    ("marts", 8_000_000, 0),  # The log is whole, but cannot be folded into the file.
    ("models", 2_000, 1),
    ("marts", 0, 1),
    ("duckdb", 300_000, 1),
    ("report", 50_000, 1),
]


def moments(count, seed, phases=PHASES):
    """Each phase in turn, and a random share of the way through it."""
    shares = random.Random(seed)
    return [(p, shares.randint(1, 999) / 1000) for p in islice(cycle(phases), count)]


@pytest.fixture(scope="module")
def night(tmp_path_factory, postgres):
    """The states before and after a clean refresh, and how long its phases took."""
    folder = tmp_path_factory.mktemp("night")
    book = NightlyBook(folder / "book", postgres)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(PASSWORD_ENV, postgres.password)
        with refreshes(folder) as faulty:
            # So the book also shows that a first refresh can be killed.
            faulty.signalled(book.tape(900).save(), signal.SIGKILL, "marts", 0.3)
            assert not book.warehouse.exists()
            book.refresh()
            earlier, reports = book.state(), book.reports()
            restore = book.tape(800, days_late=95).keep(folder / "earlier")
            clean = faulty.run(book.config)
            assert clean.exit_code == 0, clean.output
            yield SimpleNamespace(
                book=book,
                faulty=faulty,
                restore=restore,
                seconds=clean.seconds(),
                earlier=earlier,
                earlier_reports=reports,
                later=book.state(),
                later_warehouse=shutil.copy(book.warehouse, folder),
                later_entries=book.entries(),
            )


def rewind(night, phase="marts"):
    """Copies are made from a closed warehouse, so their faults can skip its build."""
    night.restore()
    if phase not in ("marts", "models"):
        shutil.copy(night.later_warehouse, night.book.warehouse)
    return night.book.config


def updated(night):
    """The parts that are at the later state. The others must be at the earlier."""
    state = night.book.state()
    parts = [part for part in state if state[part] != night.earlier[part]]
    for part in parts:
        assert state[part] == night.later[part], part
    if parts == ["marts"]:
        assert night.book.column("select is_stale from meta.models") == [True]
    is_reported = night.book.reports() != night.earlier_reports
    return parts + ["report"] * is_reported


def assert_next_run_mends_all(night):
    night.book.refresh()
    assert updated(night) == list(PHASES)
    assert night.book.entries() == night.later_entries


def assert_stopped_in(night, phase):
    place = PHASES.index(phase)
    assert tuple(updated(night)) in (PHASES[:place], PHASES[: place + 1])


def test_a_clean_run_changes_every_part_and_leaves_no_draft(night):
    assert tuple(night.seconds) == PHASES
    assert all(night.earlier[part] != night.later[part] for part in night.later)
    assert not [path for path in night.later_entries if path[-1].startswith(".")]


@pytest.mark.parametrize(("phase", "share"), moments(KILLS, seed=1))
def test_a_killed_refresh_leaves_whole_states(night, phase, share):
    wait = share * night.seconds[phase]
    end = night.faulty.signalled(rewind(night, phase), signal.SIGKILL, phase, wait)
    assert (end.exit_code, list(end.began)[-1]) == (-signal.SIGKILL, phase)
    assert_stopped_in(night, phase)
    assert_next_run_mends_all(night)


@pytest.mark.parametrize(("phase", "share"), moments(INTERRUPTS, seed=2))
def test_ctrl_c_leaves_whole_states(night, phase, share):
    wait = share * night.seconds[phase]
    end = night.faulty.signalled(rewind(night, phase), signal.SIGINT, phase, wait)
    assert end.exit_code == 130, end.output
    assert "Stopped. Nothing is half written." in end.output
    assert "failed" not in end.output
    assert_stopped_in(night, phase)
    assert_next_run_mends_all(night)


@pytest.mark.parametrize(("phase", "most_bytes", "exit_code"), LIMITS[:FULL_DISKS])
def test_a_full_disk_leaves_whole_states(night, phase, most_bytes, exit_code):
    end = night.faulty.starved(rewind(night, phase), phase, most_bytes)
    assert end.exit_code == exit_code, end.output
    assert ("Out of disk space" in end.output) == bool(exit_code), end.output
    assert (updated(night) == list(PHASES)) == (not exit_code)
    assert_next_run_mends_all(night)


def test_a_server_that_is_down_fails_its_target_alone(night):
    book = night.book
    rewind(night, "postgres")
    book.sections["publish"].reverse()  # It fails before the others are tried.
    try:
        with book.postgres.down(), pytest.raises(PublishError) as raised:
            book.refresh()
    finally:
        book.sections["publish"].reverse()
    assert 'Target "postgres" failed' in str(raised.value)
    assert "that the server is up" in str(raised.value)
    assert updated(night) == [part for part in PHASES if part != "postgres"]
    for file in book.folder.rglob("*"):
        if file.is_file():
            assert book.postgres.password.encode() not in file.read_bytes()
    assert [task.name for task in book.refresh().tasks] == ["postgres"]
    assert updated(night) == list(PHASES)


def test_readers_see_each_refresh_whole_and_block_none(night):
    book = night.book
    rewind(night)
    with dashboards(book) as next_answers:
        assert next_answers() == [(3900, 900, 2)] * 2
        all_day = duckdb.connect(book.file, read_only=True)
        for balance in range(901, 901 + REFRESHES):
            assert book.tape(balance).refresh().published == KINDS
            run = book.value("select max(run_id) from meta.runs")
            assert next_answers() == [(3000 + balance, balance, run)] * 2
    with all_day:
        query = QUERY.format(marts="marts.", meta="meta.")
        assert all_day.execute(query).fetchall() == [(3900, 900, 2)]
