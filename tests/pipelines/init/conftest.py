import tomllib

import pytest

from vintagelab.pipelines.init import write_config


@pytest.fixture
def init(book):
    """Write files, given by name, run init on their folder and parse its config."""

    def init(files):
        for name, rows in files.items():
            book.write(name, rows)
        write_config([book.folder], book.config, overwrite=True)
        return tomllib.loads(book.config.read_text("utf-8"))

    return init
