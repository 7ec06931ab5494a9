"""Warnings about times, speeds and costs that are hardly in the unit that was meant."""

from statistics import median

from clrp.formats.tables.columns.clock import DAY_MINUTES, ENDS, clock_minutes, is_clock
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.columns.times import is_hhmm
from clrp.formats.tables.flags import column_flag, unit_flag
from clrp.formats.tables.sources.cells import text_of
from clrp.formats.tables.sources.units import Unit
from clrp.model.errors import listed
from clrp.model.quantities import amount

_SEVERAL_DAYS = 3 * DAY_MINUTES
_LONG_STOP, _LONG_LOADING = 120, 300
_KM_AN_HOUR = 1, 300
_NAMES = {"h": "hours", "hhmm": "hhmm (830 for 08:30)", "s": "seconds", "ms": "milliseconds"}


def check_sense(table: Table, length: Unit | None) -> None:
    _check_windows(table)
    _check_loading(table)
    _check_stops(table)
    if limits := [limit for limit in table.bare_numbers("max_duration").values() if limit]:
        if max(limits) <= 24:
            _doubt(table, ["max_duration"], f"no route may take over {amount(max(limits))}", "h")
        elif min(limits) > _SEVERAL_DAYS and min(limits) % 900 == 0:
            _doubt(table, ["max_duration"], "a route may take days", _short_unit(min(limits)))
    _check_speed(table, length)
    _check_rate(table)


def _doubt(table: Table, names: list[str], absurdity: str, unit: str) -> None:
    names = [name for name in names if name in table.columns]
    titles = list(dict.fromkeys(map(table.title, names)))
    keys = ["window"] if len(titles) < len(names) else names
    likely, literal = ([unit_flag(table.name, key, u) for key in keys] for u in (unit, "min"))
    table.reading.warn(
        table.place,
        f"{listed(titles)} {'states' if len(titles) == 1 else 'state'} no unit, and in minutes "
        f"{absurdity}: for {_NAMES[unit]} give {' '.join(likely)}, or confirm with "
        f"{' '.join(literal)}",
        *likely,
    )


def _short_unit(largest: float) -> str:
    return "s" if largest <= 60 * 7 * DAY_MINUTES else "ms"


def _check_windows(table: Table) -> None:
    bare = table.bare_numbers(*ENDS)
    if not (values := {value for value in bare.values() if value}):
        return
    opens = set(table.bare_numbers("earliest").values()) - {0}
    texts = [text_of(cell) for end in ENDS for _, cell in table.cells(end)]
    # One far end for all, such as 99999, just means that there is no limit.
    if max(opens, default=0) > _SEVERAL_DAYS or (
        len(values) > 1 and median(values) > _SEVERAL_DAYS and min(values) > DAY_MINUTES
    ):
        _doubt(table, [*ENDS], "the windows lie days ahead", _short_unit(median(values)))
    elif max(values) <= 24 or (
        max(values) < 60 and "latest" in table.columns and not any(map(is_clock, texts))
    ):
        dotted = any(round(100 * value) % 25 for value in values) and all(
            is_hhmm(round(100 * value, 6)) for value in values
        )
        _doubt(table, [*ENDS], "they are times before 01:00", "hhmm" if dotted else "h")
    elif (
        len(values) > 1 and all(map(is_hhmm, values)) and min(values) >= 400 and max(values) <= 2400
    ):
        quarters = all(value % 100 in (0, 15, 30, 45, 59) for value in values)
        if quarters or max(values) > DAY_MINUTES:
            _doubt(
                table,
                [*ENDS],
                f"{max(values):.0f} is {max(values) / 60:.1f} hours after midnight",
                "hhmm",
            )


def _check_loading(table: Table) -> None:
    if times := [time for time in table.bare_numbers("release_time").values() if time]:
        if median(times) > _SEVERAL_DAYS:
            _doubt(table, ["release_time"], "goods are ready days ahead", _short_unit(max(times)))
        elif max(times) <= 24:
            _doubt(table, ["release_time"], "all goods are ready before 00:25", "h")
    if spans := [span for span in table.bare_numbers("loading_time").values() if span]:
        if median(spans) >= _LONG_LOADING:
            _doubt(table, ["loading_time"], f"loading takes {median(spans) / 60:.1f} hours", "s")
        elif min(spans) < 1 and max(spans) <= 2:
            _doubt(table, ["loading_time"], "loading takes seconds", "h")


def _check_stops(table: Table) -> None:
    if spans := [span for span in table.bare_numbers("service_time").values() if span]:
        if median(spans) >= _LONG_STOP:
            unit = "s" if median(spans) < 20_000 else "ms"
            _doubt(table, ["service_time"], f"a stop takes {median(spans) / 60:.1f} hours", unit)
        elif min(spans) < 1 and max(spans) <= 2:
            _doubt(table, ["service_time"], "a stop takes seconds", "h")
    elif "service_time" in table.columns and not table.measure("service_time"):
        texts = map(text_of, table.filled(table.columns["service_time"]))
        clocks = [span for text in texts if is_clock(text) and (span := clock_minutes(text))]
        if clocks and median(clocks) > _LONG_STOP:
            table.reading.warn(
                table.place,
                f"by {table.title('service_time')!r} a stop takes {median(clocks) / 60:.1f} hours: "
                "write five minutes as 0:05, or confirm with "
                f"{unit_flag(table.name, 'service_time', 'h')}",
            )


def _check_speed(table: Table, length: Unit | None) -> None:
    speeds = [speed for speed in table.bare_numbers("speed").values() if speed]
    if not speeds or length is None or length.kind != "distance":
        return
    speed = median(speeds) * length.size / 1000
    if not _KM_AN_HOUR[0] <= speed <= _KM_AN_HOUR[1]:
        slow = speed < _KM_AN_HOUR[0]
        likely = "m/min" if not slow else "km/h" if median(speeds) > 3 else f"{length.symbol}/min"
        table.reading.warn(
            table.place,
            f"{table.title('speed')!r} states no unit, and in {length.symbol}/h it is "
            f"{amount(speed)} km/h: state its unit, as by {unit_flag('', 'speed', likely)}",
            unit_flag("", "speed", likely),
        )


def _check_rate(table: Table) -> None:
    """A header such as `fixed_cost_km`."""
    name = "cost_per_distance"
    if name in table.columns.keys() - table.named:
        title, per = table.title(name), table.measure(name).per
        if per and "fixed" in table.headers[table.columns[name]].words:
            table.reading.warn(
                table.place,
                f"{title!r} is read as a cost per {per.symbol}, but may be a route's fixed cost: "
                f"choose with {column_flag('', name, title)} or "
                f"{column_flag('', 'fixed_cost', title)}",
            )
