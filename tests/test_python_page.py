"""docs/python.md, run as a reader would run it."""

import re
from importlib import import_module
from pathlib import Path

from vintagelab.pipelines.fitting.registry import MODEL_KINDS

PAGE = (Path(__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")


def test_the_examples_run_and_their_assertions_hold(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)), {})
    assert "Vintage" in Path("vintage.svg").read_text(encoding="utf-8")
    assert Path("curves.png").read_bytes().startswith(b"\x89PNG")


def test_every_model_is_listed():
    for family in {kind.partition(".")[0] for kind in MODEL_KINDS}:
        for name in import_module(f"vintagelab.models.{family}").__all__:
            assert name[0].isupper() or f"`{family}.{name}`" in PAGE
