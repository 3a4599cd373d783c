import shutil

import pytest

from support.books import Book
from support.publishing.copies import PASSWORD_ENV, PublishedBook
from support.services.postgres import postgres  # noqa: F401
from support.tapes import two_loans
from vintagelab.warehouse import Warehouse


@pytest.fixture(scope="session")
def warehouses(tmp_path_factory):
    folder = tmp_path_factory.mktemp("warehouses")
    with Warehouse.open(folder / "bare.duckdb") as bare:
        bare.execute("create table marts.mine as select 1 as x")
    two_loans(Book(folder)).build()
    return folder


@pytest.fixture
def unbuilt(tmp_path, postgres, monkeypatch):  # noqa: F811
    monkeypatch.setenv(PASSWORD_ENV, postgres.password)
    return two_loans(PublishedBook(tmp_path, postgres))


@pytest.fixture
def built(unbuilt, warehouses):
    shutil.copyfile(warehouses / "warehouse.duckdb", unbuilt.warehouse)
    return unbuilt


@pytest.fixture
def book(unbuilt, warehouses):
    """Its only mart is `marts.mine`, with x = 1, which makes it quick to open."""
    shutil.copyfile(warehouses / "bare.duckdb", unbuilt.warehouse)
    return unbuilt
