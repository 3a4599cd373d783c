"""Imports run one way. Those inside a function or under TYPE_CHECKING count too."""

from graphlib import TopologicalSorter

import grimp

PACKAGES = [f"vintagelab.{n}" for n in ("sql", "warehouse", "models", "pipelines")]


def test_no_modules_import_each_other_in_a_circle():
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    imports = {m: graph.find_modules_directly_imported_by(m) for m in graph.modules}
    order = list(TopologicalSorter(imports).static_order())  # Its error names a circle.
    charts, result = "vintagelab.models.apc.charts", "vintagelab.models.apc.result"
    assert order.index(charts) < order.index(result)
