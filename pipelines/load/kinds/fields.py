"""What a kind of source is made of."""

from dataclasses import dataclass
from typing import Literal

FieldType = Literal["text", "date", "money", "number", "integer"]

SQL_TYPES: dict[FieldType, str] = {
    "text": "varchar",
    "date": "date",
    "money": "decimal(18, 4)",
    "number": "double",
    "integer": "integer",
}
STATUSES = ("open", "default", "repaid", "written_off", "sold")
COUNT_AS_ZERO = "count it as 0"


@dataclass(frozen=True)
class Field:
    """A canonical column. A `required` one must be in the file and never be empty."""

    name: str
    type: FieldType
    required: bool = False
    may_be_empty: bool = False
    minimum: float | None = None
    maximum: float | None = None
    below_zero: str | None = None
    """What a negative value often is, where 0 would be right for it."""
    is_flag: bool = False
    """Whether true and false, or yes and no, may stand for 1 and 0."""
    choices: tuple[str, ...] = ()
    yields: bool = False
    """Whether a column of its name is only an attribute, if `attributes` lists it."""
    aliases: tuple[str, ...] = ()
    """Other headers that need no mapping."""
    earliest_year: int | None = None
    years_ahead: int | None = None
    """These two widen the reader's limits on dates."""
    is_extra: bool = False
    """Whether it is stored apart, so that a file without it pays nothing. A column of
    its name with no value of its type is an attribute."""
    is_attribute: bool = False
    """Whether its first value is also an attribute, which loans can be grouped by."""
    to_date: bool = False
    """Whether it is a total so far, unless a source lists it in `for_the_month`."""
    waived_by: str | None = None
    """On a row that gives that field, a `required` one may be empty, and any other
    below its minimum."""

    @property
    def too_low(self) -> str:
        """Why a value under the minimum is bad, and the way out."""
        name = self.name
        cause = f"{name} cannot be below {self.minimum:g}; check its sign and units"
        if self.to_date:
            return (
                f"{cause}. It is read as the total to date. If it is each month's own "
                f'amount, give the source for_the_month = ["{name}"]'
            )
        if not self.below_zero:
            return cause
        # Not `greatest`, which would make an empty value 0 too.
        return (
            f"{cause}. If it is {self.below_zero}, {COUNT_AS_ZERO} in the source's "
            f'`columns`, as in {name} = {{ sql = "if({name} < 0, 0, {name})" }}'
        )


@dataclass(frozen=True)
class Rule:
    """A row is bad, because of `field`, where the SQL condition `broken` is true."""

    field: str
    broken: str
    cause: str


@dataclass(frozen=True)
class Wide:
    """A file may have one column per `heading`, each holding values of `cell`."""

    heading: str
    cell: str = "value"
    dated_heading: str | None = None
    """If set, headings are counts such as `MOB 3`, or else dates for this field."""


@dataclass(frozen=True)
class Kind:
    """A kind of source. A file needs at least one of the columns in `one_of`.

    Good rows go to `core.loaded_<kind>`, which sql/migrations creates with `load_id`,
    `line` and the fields. Joining it to `core.live_loads` gives the rows that count.
    """

    fields: tuple[Field, ...]
    one_of: tuple[str, ...] = ()
    rules: tuple[Rule, ...] = ()
    key: tuple[str, ...] = ()
    """The fields that identify a row. Rows that share them must be identical."""
    may_repeat: bool = False
    """Whether rows with nothing in the key's last field are all distinct events."""
    may_have_no_rows: bool = False
    """Whether a file with only a header says something: that nothing happened."""
    dated_by: str | None = None
    """If set, a changed file replaces only the months that this field spans."""
    wide: Wide | None = None
    has_attributes: bool = False
    """Whether a file's other columns are kept, as attributes of its loans."""
    ranks_filings: bool = False
    """Whether `latest_by` decides between files, and not only within one."""
    loading: tuple[tuple[str, str], ...] = ()
    """Files of sql/loading and the tables that they fill, where a copy will not do."""
    if_set_aside: str = "it is then in no table"
    """What a row in quarantine does to the book."""

    @property
    def has_ages(self) -> bool:
        """Whether its rows are the cells of a triangle."""
        return bool(self.wide and self.wide.dated_heading)
