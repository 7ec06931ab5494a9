"""Times as people and programs write them: 08:30, 8.30 pm, 8h30, with a date, or as a window."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta

from clrp.formats.tables.sources.cells import Cell, formatted
from clrp.formats.tables.sources.numerals import UNLIMITED, is_number
from clrp.formats.tables.sources.units import MINUTE, Measure
from clrp.model.errors import InputError

DAY_MINUTES = 1440
EPOCH = date(1970, 1, 1)
SERIAL_DAYS, SERIAL_OF_1970 = (36_526, 73_051), 25_569
"""A spreadsheet's count of days, from 2000 to 2100, which shows when a date loses its format."""
ENDS = "earliest", "latest"
TIMES_OF_DAY = *ENDS, "release_time"
WEEKDAY = re.compile(r"\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b", re.IGNORECASE)
_CLOCK = re.compile(
    r"'?(?:(?P<days>\d+) days?,? |(?P<date>\d{4}-\d\d-\d\d)[ T])?"
    r"(?P<hours>\d{1,4})"
    r"(?:(?: ?[:：h] ?|\.(?=\d\d ?[ap]))(?P<minutes>[0-5]\d)"  # noqa: RUF001
    r"(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.? ?m\.?|uhr|h|min)?",
    re.IGNORECASE,
)
_FIRST_DAYS = date(1899, 12, 31), date(1904, 1, 1)
"""A workbook holds a time as one on its first day."""
_DATED = re.compile(
    r"(?P<date>\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d\d){1,2}"
    r"|\d\d?[ -][a-z]{3,9}[ -](?:\d\d){1,2}|[a-z]{3,9} \d\d?,? \d{4})"
    r"(?:(?:T|,? +)(?P<time>\d[\d:.,h]*(?: ?[ap]\.?m\.?)?)"
    r" ?(?:Z|UTC|(?P<zone>[+-]\d\d):?(?P<part>\d\d)?)?)?",
    re.IGNORECASE,
)
_SURE_FORMATS = "%Y %m %d", "%d %b %Y", "%d %B %Y", "%d %b %y", "%b %d %Y", "%B %d %Y"
_DAY_OR_MONTH_FIRST = ("%d %m %Y", "%d %m %y"), ("%m %d %Y", "%m %d %y")
_UNTIL = re.compile(r"\s*(?:[-–—~/,]|\bto\b|\buntil\b|\band\b|\bbis\b)\s*", re.IGNORECASE)
_OPEN_ENDED = re.compile(
    r"(?:(?P<after>after|from|not before|>=?|≥)"
    r"|before|by|until|till|not after|<=?|≤)\s*(?P<time>.+)",
    re.IGNORECASE,
)
_ANY_TIME = {*UNLIMITED, "any", "anytime", "any time", "all day", "flexible", "n/a", "24h", "24/7"}
_SUFFIX = re.compile(r"(?:([ap])\.? ?m\.?|uhr|h)$", re.IGNORECASE)
_HOUR = re.compile(r"([01]?\d|2[0-4])(?:\.([0-5]\d))?")


def clock_minutes(cell: Cell) -> float | None:
    """None for a cell that is no time of day, such as a plain number."""
    found = _CLOCK.fullmatch(cell) if isinstance(cell, str) else None
    if not found or not (found["minutes"] or found["half"]):
        return None
    hours, days = int(found["hours"]), int(found["days"] or 0)
    if found["half"]:
        if not 1 <= hours <= 12:
            raise InputError(f"{cell!r} is no time of day")
        hours = hours % 12 + 12 * (found["half"].lower() == "p")
    if found["date"]:
        days = _days_into_workbook(found["date"], str(cell))
    seconds = float((found["seconds"] or "0").replace(",", "."))
    return 60 * (24 * days + hours) + int(found["minutes"] or 0) + seconds / 60


def _days_into_workbook(day: str, cell: str) -> int:
    for first in _FIRST_DAYS:
        if first.isoformat() <= day < f"{first.year + 2}":
            with suppress(ValueError):
                return (date.fromisoformat(day) - first).days
    raise InputError(f"{cell!r} has a date: give the time alone, and 26:00 for 2:00 the next day")


def as_minutes(value: float) -> float:
    return formatted(value, Measure(MINUTE))


def is_clock(text: str) -> bool:
    with suppress(InputError):
        return clock_minutes(text) is not None
    return False


def is_dated(text: str) -> bool:
    return _DATED.fullmatch(text) is not None and not is_clock(text)


def is_several_days(text: str) -> bool:
    """Such as `Mon, Thu`."""
    parts = [part.strip() for part in re.split("[;|]", text)]
    return len(WEEKDAY.findall(text)) > 1 or sum(map(is_dated, parts)) > 1


def moments_of(texts: Iterable[str]) -> dict[str, float]:
    """The minutes since 1970 of those that have a date and a time, in the zone of the first."""
    found = {
        text: parts
        for text in dict.fromkeys(texts)
        if (parts := _DATED.fullmatch(text))
        and not is_clock(text)
        and is_clock(parts["time"] or "")
    }
    day_of = _days_since_1970(parts["date"] for parts in found.values())
    offsets = {
        text: 60 * int(zone) + int(zone[0] + (parts["part"] or "0"))
        for text, parts in found.items()
        if (zone := parts["zone"])
    }
    home = next(iter(offsets.values()), 0)
    return {
        text: DAY_MINUTES * day_of[parts["date"]]
        + (clock_minutes(parts["time"]) or 0)
        + home
        - offsets.get(text, 0 if text[-1] in "ZC" else home)
        for text, parts in found.items()
        if parts["date"] in day_of
    }


def dates_of(texts: Iterable[str]) -> dict[str, date]:
    """Of those that have a date, with or without a time of day."""
    found = {text: parts["date"] for text in texts if (parts := _DATED.fullmatch(text))}
    days = _days_since_1970(found.values())
    return {text: EPOCH + timedelta(days[day]) for text, day in found.items() if day in days}


def _days_since_1970(dates: Iterable[str]) -> dict[str, int]:
    """Whether 01/02 has the day or the month first is settled by which keeps the dates together."""
    texts = dict.fromkeys(dates)
    readings = [
        {text: day for text in texts if (day := _day(text, _SURE_FORMATS + formats)) is not None}
        for formats in _DAY_OR_MONTH_FIRST
    ]
    return min(
        readings, key=lambda d: (-len(d), max(d.values(), default=0) - min(d.values(), default=0))
    )


def _day(text: str, formats: Iterable[str]) -> int | None:
    for form in formats:
        with suppress(ValueError):
            day = datetime.strptime(re.sub(r"[-/., ]+", " ", text), form)
            if day.year >= 1000:
                return (day - datetime(1970, 1, 1)).days
    return None


def split_window(text: str) -> tuple[str, str] | None:
    """Its two ends, of which an open one is empty. None if the text is no window."""
    if text.lower() in _ANY_TIME:
        return "", ""
    text = re.sub(r"\bnoon\b", "12:00", text.strip("()[] "), flags=re.IGNORECASE)
    text = re.sub(r"\bmidnight$", "24:00", text, flags=re.IGNORECASE)
    if (found := _OPEN_ENDED.fullmatch(text)) and _is_time(found["time"]):
        return (found["time"], "") if found["after"] else ("", found["time"])
    text = re.sub(r"^(from|between)\s+", "", text, flags=re.IGNORECASE)
    for gap in _UNTIL.finditer(text[:100]):
        start, end = text[: gap.start()], text[gap.end() :]
        if is_dated(text) and gap[0] != "-":
            continue
        if (start or end) and all(not part or _is_time(part) for part in (start, end)):
            return _in_one_form(start, end)
    return None


def _is_time(text: str) -> bool:
    bare = _SUFFIX.sub("", text).strip()
    return (
        is_clock(text)
        or (is_dated(text) and ":" in text)
        or (is_number(bare) and bare[0] not in "+-")
    )


def _in_one_form(start: str, end: str) -> tuple[str, str]:
    """What one end says of its form holds for the other: 9-11am, 9-11:30, 9-11h, 8.30-12.00."""
    if is_dated(start) and is_clock(end) and (dated := _DATED.fullmatch(start)):
        return start, f"{dated['date']} {end}"
    if is_dated(start) or is_dated(end):
        return start, end
    parts = [start, end]
    halves = [(found[1] or "").lower() if (found := _SUFFIX.search(p)) else None for p in parts]
    dotted = all(re.fullmatch(r"\d\d?\.[0-5]\d", part) for part in parts)
    if not (dotted or halves != [None, None] or any(map(is_clock, parts))):
        unit = re.sub(r"^[\d.,\s]+", "", end)  # 480-540 min
        return (f"{start} {unit}" if unit and start[-1:].isdigit() else start), end
    for at, part in enumerate(parts):
        if not halves[at] and (hour := _HOUR.fullmatch(_SUFFIX.sub("", part).strip())):
            parts[at] = f"{hour[1]}:{hour[2] or '00'}"
    for at, other in (0, 1), (1, 0):
        if halves[other] and not halves[at] and is_clock(parts[other]):
            # The same half of the day, unless that turns the window round, as in 11-1pm.
            for half in halves[other], "p" if halves[other] == "a" else "a":
                tried = [f"{p} {half}m" if i == at else p for i, p in enumerate(parts)]
                if not is_clock(tried[at]):
                    continue
                opens, closes = (clock_minutes(time) or 0 for time in tried)
                if opens <= closes or half != halves[other]:
                    return tried[0], tried[1]
    return parts[0], parts[1]
