"""The day on which a timestamp falls, which depends on where it is read."""

from dataclasses import replace

from vintagelab.pipelines.readers.rows import Rows, Value
from vintagelab.warehouse.quoting import literal

_ISO = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?"
_UTC = r" ?(Z|UTC|\+00(:?00)?)"
_OFFSET = r" ?(Z|UTC|[-+]\d\d(:?\d\d)?)"
_UTC_NAMES = ("UTC", "Etc/UTC", "GMT", "+00:00")


def in_local_time(rows: Rows, value: Value) -> Value:
    """A timestamp, or text, with its instants on the clock of `time_zone`.

    Without that setting they stay as they are, and a note says if that could matter.
    """
    zone, sql = rows.options.time_zone, value.sql
    if sql in rows.zones:  # It was moved to its zone as it was staged.
        if not zone and rows.zones[sql] in _UTC_NAMES:
            _note_if(rows, value, f"cast({sql} as time) <> time '00:00'")
        return value
    is_text = value.type == "VARCHAR"
    clock = f"try_cast({sql} as timestamp)"
    if is_text:
        clock = rows.derive(
            f"case when {sql} similar to '{_ISO}' then {clock} "
            f"when {sql} similar to '{_ISO}{_OFFSET}' then timezone('UTC', "
            f"try_cast(regexp_replace({sql}, ' ([-+Z])', '\\1') as timestamptz)) end"
        )
    if not zone:
        # From Tokyo to London, local midnight is a round hour of UTC's evening before.
        is_evening = f"hour({clock}) >= 13 and epoch({clock}) % 1800 = 0"
        if is_text:
            is_in_utc = f"{sql} similar to '{_ISO}{_UTC}'"
            _note_if(rows, value, f"{is_in_utc} and not contains({sql}, '00:00:00')")
            is_evening += f" and {sql} similar to '{_ISO}'"
        if not rows.any(f"{sql} is not null and ({is_evening}) is not true"):
            _note_if(rows, value, is_evening)
        return value
    local = f"timezone({literal(zone)}, timezone('UTC', {clock}))"
    # A time with no zone is taken for UTC only if that makes it local midnight.
    is_instant = f"cast({local} as time) = time '00:00'"
    if is_text:
        is_instant += f" or {sql} similar to '{_ISO}{_OFFSET}'"
    moved = f"coalesce(if({is_instant}, cast({local} as {value.type}), null), {sql})"
    return replace(value, sql=rows.derive(moved))


def _note_if(rows: Rows, value: Value, condition: str) -> None:
    note = (
        f"The days of {value.name!r} are taken as UTC's, and local midnight may fall "
        'on the day before. Set `time_zone`, as in time_zone = "Europe/Warsaw", or '
        '"UTC" to keep them.'
    )
    if note not in rows.notes and rows.any(condition):
        rows.notes.append(note)
