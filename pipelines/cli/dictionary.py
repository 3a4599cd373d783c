"""`vintagelab dictionary`."""

import sys
from enum import StrEnum
from typing import Annotated

import typer

from vintagelab.pipelines.cli.exits import ending
from vintagelab.pipelines.cli.options import DEFAULT_CONFIG, ConfigOption, DebugOption


class Format(StrEnum):
    markdown = "markdown"
    dbt = "dbt"


def dictionary(
    config: ConfigOption = DEFAULT_CONFIG,
    output: Annotated[
        Format, typer.Option("--format", help="A page, or a dbt sources.yml.")
    ] = Format.markdown,
    debug: DebugOption = False,
) -> None:
    """Print what each table and column means, yours included."""
    with ending(debug):
        from vintagelab.pipelines.config import read_config
        from vintagelab.pipelines.process.opening import open_warehouse
        from vintagelab.warehouse.dictionary.dbt_sources import dbt_sources
        from vintagelab.warehouse.dictionary.page import dictionary_page

        write = dbt_sources if output is Format.dbt else dictionary_page
        with open_warehouse(read_config(config)) as warehouse:
            # dbt reads UTF-8, whatever the console's encoding.
            sys.stdout.buffer.write(write(warehouse).encode())
