"""Sections to one HTML file that needs nothing else.

The page is a view of the whole book. The view of each segment is rendered here too,
and packed into the page for the picker to swap in, so no formula is in JavaScript.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from jinja2 import Environment, FunctionLoader, StrictUndefined

from vintagelab.models.drawing import formats
from vintagelab.pipelines.report.page.drawings import Drawings
from vintagelab.pipelines.report.page.picker import count_segments, offered
from vintagelab.pipelines.report.parts import Section
from vintagelab.pipelines.report.segments import Segment
from vintagelab.warehouse import Warehouse


@dataclass(frozen=True)
class _Shown:
    """A section as one view shows it. With no segment, it is of the whole book."""

    anchor: str
    section: Section
    segment: Segment | None = None


@dataclass(frozen=True)
class _View:
    segment: Segment
    anchors: list[str]
    packed: str


def render(
    warehouse: Warehouse, found: Sequence[Section], vega: Callable[[], str]
) -> str:
    book = [_Shown(f"section-{n}", section) for n, section in enumerate(found, 1)]
    views = list(_segment_views(warehouse, book))
    drawings = Drawings()
    return (
        _templates()
        .get_template("report.html")
        .render(
            title=warehouse.value("select title from meta.report"),
            as_of=warehouse.value("select max(as_of) from marts.risk_profile"),
            run=warehouse.rows("from meta.runs order by run_id desc limit 1"),
            book=book,
            views=views,
            segment_counts=count_segments(warehouse),
            following={anchor for view in views for anchor in view.anchors},
            drawings=drawings,
            vega=vega,
            asset=_asset,
        )
    )


def _segment_views(warehouse: Warehouse, book: Sequence[_Shown]) -> Iterator[_View]:
    for segment in offered(warehouse):
        shown = [_for_segment(whole, segment) for whole in book]
        if not (own := [item for item in shown if item.segment]):
            continue
        drawings = Drawings()
        template = _templates().get_template("sections.html")
        macros = vars(template.make_module({"drawings": drawings}))
        html = {"summary": macros["summary"](shown, segment)}
        html |= {item.anchor: macros["body"](item) for item in own}
        packed = drawings.packed(html=html, segment=vars(segment), label=segment.label)
        yield _View(segment, list(html), packed)


def _for_segment(whole: _Shown, segment: Segment) -> _Shown:
    make = whole.section.for_segment
    variant = make(segment) if make else None
    return _Shown(whole.anchor, variant, segment) if variant else whole


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=FunctionLoader(_asset),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "day": formats.day,
        "moment": formats.moment,
        "whole": formats.whole,
        "kind": lambda block: type(block).__name__,
    }
    return environment


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")
