"""Write docs/dictionary.md again: `make dictionary`."""

from pathlib import Path
from tempfile import TemporaryDirectory

from support.books import Book, empty_warehouse
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.dictionary.page import dictionary_page

PAGE = Path(__file__).parents[1] / "docs" / "dictionary.md"


def bare_book(folder):
    """A warehouse with our tables and nobody else's."""
    book = Book(folder)
    book.warehouse.write_bytes(empty_warehouse())
    return book


def page_of(book):
    with Warehouse.open(book.warehouse, read_only=True) as warehouse:
        return dictionary_page(warehouse)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        PAGE.write_text(page_of(bare_book(folder)), encoding="utf-8")
