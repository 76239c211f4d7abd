"""Dates as people write them. A month or a quarter stands for its first day."""

import re
from datetime import UTC, datetime, timedelta

import pandas as pd

from threshreg._core.errors import InputError, warn
from threshreg._io.cells import Cells

MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
MONTHS = {
    name[:length]: number
    for number, name in enumerate(MONTH_NAMES.split(), 1)
    for length in (3, 4, None)
}
FIRST_SHORT_YEAR = 1940  # two-digit years fall in the century that starts here

_YEAR, _ANY_YEAR = r"(?P<year>[12]\d{3})", r"(?P<year>\d{4}|\d\d)"
_MONTH, _DAY = r"(?P<month>\d\d?)", r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_NAME = rf"(?P<name>{'|'.join(MONTHS)})\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_TIME = (
    r"(?:(?:t|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|gmt|(?P<zone>[+-]\d\d(?::?\d\d)?))?)?"
)
SPELLINGS = [
    re.compile(spelling, re.ASCII)
    for spelling in (
        rf"{_YEAR}[-/.]{_MONTH}[-/.]{_DAY}{_TIME}",
        rf"{_YEAR}\u5e74{_MONTH}\u6708(?:{_DAY}\u65e5)?",
        rf"{_DAY}\. ?{_MONTH}\. ?{_ANY_YEAR}{_TIME}",  # with points, the day always comes first
        rf"(?P<first>\d\d?)[-/](?P<next>\d\d?)[-/]{_ANY_YEAR}{_TIME}",
        rf"{_WEEKDAY}{_DAY}\.?[-/ ]?{_NAME},?[-/ ]?{_ANY_YEAR}{_TIME}",
        rf"{_WEEKDAY}{_NAME}[-/ ]{_DAY},?[-/ ]{_ANY_YEAR}{_TIME}",
        rf"{_NAME},?[-/ ]?{_ANY_YEAR}",
        rf"{_YEAR}[-/ ]?{_NAME}",
        rf"{_YEAR}(?:[-/]| ?-?m){_MONTH}",
        rf"{_MONTH}[-/]{_YEAR}",
        rf"{_YEAR}[-/: ]?q(?P<quarter>[1-4])",
        rf"q(?P<quarter>[1-4])[-/ ]?{_YEAR}",
    )
]
ISO = r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[T ][0-9:.]+)?"

Parts = dict[str, str | None]


def looks_like_date(cell: str) -> bool:
    return _parts(cell) is not None


def parse_dates(name: str, cells: Cells, order: str | None) -> pd.Series:
    """Each cell's date, in UTC if it names a zone, and NaT where it holds none."""
    text = cells.text
    if text.str.fullmatch(ISO).all():
        return pd.to_datetime(text, format="ISO8601", errors="coerce").astype("datetime64[us]")
    found = {cell: parts for cell in text.unique() if (parts := _parts(cell))}
    order = order or _order(name, cells, found)
    moments = {cell: _moment(parts, order) for cell, parts in found.items()}
    short = [cell for cell, parts in found.items() if len(parts["year"] or "") == 2]
    if short:
        warn(
            f"Column {name!r} has two-digit years, such as {cells.first(text.isin(short))}. "
            f"They were read as {FIRST_SHORT_YEAR} to {FIRST_SHORT_YEAR + 99}."
        )
    return pd.Series([moments.get(cell) for cell in text], text.index, dtype="datetime64[us]")


def _parts(cell: str) -> Parts | None:
    lowered = cell.lower()
    for spelling in SPELLINGS:
        if match := spelling.fullmatch(lowered):
            return match.groupdict()
    return None


def _order(name: str, cells: Cells, found: dict[str, Parts]) -> str:
    """Whether the day or the month comes first, as shown by a number above 12."""
    pairs = {
        cell: (int(parts["first"] or 0), int(parts["next"] or 0))
        for cell, parts in found.items()
        if "first" in parts
    }
    day_first = [cell for cell, (first, second) in pairs.items() if first > 12 >= second]
    month_first = [cell for cell, (first, second) in pairs.items() if second > 12 >= first]
    if day_first and month_first:
        one, other = (cells.first(cells.text.isin(kind)) for kind in (day_first, month_first))
        raise InputError(f"Column {name!r} mixes day-first and month-first: {one} and {other}.")
    unclear = [cell for cell, (first, second) in pairs.items() if first != second]
    if unclear and not day_first and not month_first:
        raise InputError(
            f"Column {name!r} has {cells.first(cells.text.isin(unclear))}, which may start with "
            'the day or the month. Give dates="dmy" or dates="mdy".'
        )
    return "dmy" if day_first else "mdy"


def _moment(parts: Parts, order: str) -> datetime | None:
    def number(key: str, default: int = 0) -> int:
        return int(parts.get(key) or default)

    year, month, day = number("year"), number("month", 1), number("day", 1)
    if year < 100:
        year = FIRST_SHORT_YEAR + (year - FIRST_SHORT_YEAR) % 100
    if "first" in parts:
        day, month = (number("first"), number("next"))[:: 1 if order == "dmy" else -1]
    elif "name" in parts:
        month = MONTHS[parts["name"] or ""]
    elif "quarter" in parts:
        month = 3 * number("quarter") - 2
    hour = number("hour")
    if parts.get("half"):
        hour = hour % 12 + 12 * (parts["half"] == "pm")
    try:
        moment = datetime(year, month, day, hour, number("minute"))
        if parts.get("zone"):
            zoned = datetime.fromisoformat(f"{moment.isoformat()}{parts['zone']}")
            moment = zoned.astimezone(UTC).replace(tzinfo=None)
    except ValueError:
        return None
    return moment + timedelta(seconds=float((parts.get("second") or "0").replace(",", ".")))
