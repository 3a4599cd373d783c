"""The options that many commands take."""

from pathlib import Path
from typing import Annotated

import typer

DEFAULT_CONFIG = Path("vintagelab.toml")

ConfigOption = Annotated[Path, typer.Option("--config", help="The config file.")]
DebugOption = Annotated[
    bool, typer.Option("--debug", help="Show a traceback on error.")
]
JsonOption = Annotated[
    bool, typer.Option("--json", help="Print JSON alone on stdout, even on failure.")
]
FailOnBreachOption = Annotated[
    bool, typer.Option("--fail-on-breach", help="Exit 3 if a limit is in breach.")
]
