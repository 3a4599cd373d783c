"""A segment of the book, and how to read its rows."""

from dataclasses import dataclass

from vintagelab.warehouse.quoting import literal


@dataclass(frozen=True)
class Segment:
    attribute: str
    value: str

    @property
    def label(self) -> str:
        return f"{self.attribute}: {self.value}"

    @property
    def condition(self) -> str:
        return (
            f"segment_by = {literal(self.attribute)} "
            f"and segment = {literal(self.value)}"
        )


def rows_of(mart: str, segment: Segment | None) -> str:
    """For a FROM clause: the mart, or the segment's rows of its twin."""
    return f"{mart}_by_segment where {segment.condition}" if segment else mart
