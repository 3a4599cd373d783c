"""Whatever is done to the files, the marts are those of the files as they should be."""

import itertools
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import mkdtemp

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from support.books import Book
from support.same_marts import assert_same_marts
from support.synthetic.stories import month_end
from vintagelab.pipelines.withdraw import withdraw

# A mistyped month is far from any that a run reaches.
MISTYPED = 30


@dataclass
class Tape:
    """One month's file."""

    name: str
    month: int
    balances: dict
    is_mistyped: bool = False
    is_there: bool = True
    loaded: list = field(default_factory=list)
    """The rows of each version that was loaded and is not withdrawn."""
    pending: set = field(default_factory=lambda: {"added"})
    """What has been done to it since the last refresh."""
    copies: list = field(default_factory=list)

    def rows(self):
        return [
            {
                "loan_id": loan,
                "originated_on": "2024-01-05",
                "original_principal": 1000,
                "as_of": month_end(self.month + MISTYPED * self.is_mistyped),
                "principal": balance,
                "days_past_due": 100 if balance % 3 == 0 else 0,
            }
            for loan, balance in self.balances.items()
        ]


def on_a_tape(condition, **arguments):
    """A rule that takes one of the tapes that are there and meet the condition."""

    def choices(machine):
        return [tape for tape in machine.tapes if tape.is_there and condition(tape)]

    def decorate(action):
        def act(machine, place, refreshes, **drawn):
            tapes = choices(machine)
            action(machine, tapes[place % len(tapes)], **drawn)
            if refreshes:
                machine.refresh()

        # Hypothesis reads a rule's arguments from its signature.
        def step(self, drawn):
            act(self, **drawn)

        step.__name__ = action.__name__
        drawn = {"place": st.integers(0, 9), "refreshes": st.booleans(), **arguments}
        return precondition(choices)(rule(drawn=st.fixed_dictionaries(drawn))(step))

    return decorate


def is_settled(tape):
    return not tape.pending


class Histories(RuleBasedStateMachine):
    """It keeps to what can be told apart. test_corrections.py has what cannot."""

    def __init__(self):
        super().__init__()
        self.folder = Path(mkdtemp())
        self.book = Book(self.folder / "book").source("t", "snapshots", path="t*.csv")
        self.tapes, self.numbers = [], itertools.count(1)

    def write(self, tape):
        self.book.write(tape.name, tape.rows())

    def path(self, name):
        return self.book.folder / name

    def new_tape(self, name, **more):
        balances = {loan: 1000 - next(self.numbers) for loan in "abcdef"}
        self.tapes.append(Tape(name, len(self.tapes) + 1, balances, **more))
        self.write(self.tapes[-1])

    @initialize()
    def start(self):
        # It stays as it is, so that the source always has a file and the book a month.
        self.new_tape("t.csv")
        self.tapes[0].is_there = False
        self.new_tape("t_feed.csv")
        self.refresh()

    @rule(is_mistyped=st.booleans())
    def add(self, is_mistyped):
        self.new_tape(f"t_{next(self.numbers)}.csv", is_mistyped=is_mistyped)

    @on_a_tape(lambda tape: is_settled(tape) and not tape.is_mistyped)
    def overwrite_with_a_new_month(self, tape):
        if tape.loaded and tape.month >= len(self.tapes) - 1 and not tape.copies:
            tape.is_there = False
            self.new_tape(tape.name)

    @on_a_tape(is_settled)
    def copy(self, tape):
        tape.copies.append(f"t_backup_{next(self.numbers)}.csv")
        shutil.copy(self.path(tape.name), self.path(tape.copies[-1]))

    @on_a_tape(is_settled)
    def rename(self, tape):
        name = f"t_{next(self.numbers)}.csv"
        self.path(tape.name).rename(self.path(name))
        tape.name = name
        tape.pending.add("renamed")

    @on_a_tape(
        lambda tape: is_settled(tape) or (tape.loaded and not tape.copies),
        what=st.sampled_from(["balance", "loan", "date"]),
    )
    def correct(self, tape, what):
        if tape.pending - {"renamed"} or (tape.pending and what == "date"):
            return
        if tape.pending and tape.loaded[-1] != tape.rows():
            return
        if what == "date" and tape.is_mistyped:
            tape.is_mistyped = False
        elif what == "loan" and len(tape.balances) > 3:
            tape.balances.popitem()
        else:
            tape.balances["a"] = 1000 - next(self.numbers)
        tape.pending.add("corrected")
        self.write(tape)

    @on_a_tape(is_settled)
    def archive(self, tape):
        self.path(tape.name).unlink()
        tape.is_there = False

    @on_a_tape(lambda tape: is_settled(tape) and tape.loaded)
    def take_back(self, tape):
        withdraw(tape.name, self.book.config)
        tape.loaded.pop()

    @rule()
    def change_a_setting(self):
        source = self.book.sections["source"][0]
        source["date_format"] = "%Y-%m-%d"
        if source.pop("decimal", None) is None:
            source["decimal"] = "."

    @rule()
    def refresh(self):
        self.book.build()
        for tape in self.tapes:
            if tape.pending - {"renamed"}:
                tape.loaded.append(tape.rows())
            tape.pending.clear()
        assert not self.book.refresh(only="marts").tasks
        found = self.book.rows(
            "select loan_id, reported_on, principal from core.snapshots"
        )
        assert sorted(found) == sorted(
            (row["loan_id"], row["as_of"], row["principal"])
            for row in self.right_rows()
        )

    def right_rows(self):
        return [row for tape in self.tapes if tape.loaded for row in tape.loaded[-1]]

    def teardown(self):
        try:
            if self.tapes:
                self.refresh()
                fresh = Book(self.folder / "fresh")
                fresh.source("t", "snapshots", self.right_rows()).build()
                assert_same_marts(self.book, fresh)
        finally:
            shutil.rmtree(self.folder)


@pytest.mark.parametrize(
    ("runs", "steps"), [(2, 12), pytest.param(12, 25, marks=pytest.mark.long)]
)
def test_the_marts_equal_a_fresh_build_of_the_right_files(runs, steps):
    run_state_machine_as_test(
        seed(runs)(lambda: Histories()),
        settings=settings(
            max_examples=runs,
            stateful_step_count=steps,
            deadline=None,
            database=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        ),
    )
