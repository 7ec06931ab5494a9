"""Write a plan in the format that a file's name asks for."""

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from clrp.formats.solutions import LOOSEST_TOLERANCE, check_holds, write_solution
from clrp.formats.text import replacing
from clrp.model.arguments import Numbers
from clrp.model.errors import InputError, warn
from clrp.model.instance import Instance
from clrp.model.solution import Solution
from clrp.model.validation import as_forced, validate
from clrp.outputs.period import Period, period_of

_PICTURES = ".png", ".pdf", ".svg"
_SOLUTIONS = ".json", ".sol", ".txt"
SUFFIXES = ".csv", ".xlsx", ".geojson", *_PICTURES, ".html", *_SOLUTIONS
_MOST_PATHS = 2000
"""Of several days. The roads of a year's routes would take hundreds of megabytes."""


def _is_timeline(path: Path) -> bool:
    return path.suffix.lower() in _PICTURES and path.stem.lower().endswith("timeline")


def _shows_routes(path: Path) -> bool:
    return path.suffix.lower() in (".geojson", ".html", *_PICTURES) and not _is_timeline(path)


def check_suffix(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"cannot write {path}: its name must end in one of {', '.join(SUFFIXES)}")


def check_format(path: Path, instance: Instance, day: object = None) -> None:
    """What can be said before there is a plan."""
    suffix = path.suffix.lower()
    if day is not None and suffix in _SOLUTIONS:
        raise InputError(f"cannot write one day to {path}: a solution file holds the whole plan")
    check_holds(path, instance)
    if _is_timeline(path) and not instance.timed:
        raise InputError(f"cannot write {path}: a timeline needs a speed or durations")
    if _shows_routes(path) and instance.points is None:
        raise InputError(f"cannot write {path}: it needs coordinates, but there are only distances")
    if suffix == ".geojson" and instance.metric != "great_circle":
        warn(
            f"{path}: GeoJSON means longitude and latitude, but these are plain x and y: a GIS "
            "will misplace them until it is told their coordinate system"
        )


def export(
    path: str | os.PathLike[str],
    instance: Instance,
    solution: Solution,
    *,
    osrm: str | None = None,
    day: str | date | None = None,
) -> None:
    """Write the stops (.csv), a workbook (.xlsx), GeoJSON, a picture (.png, .pdf, .svg), a map
    (.html) or the solution itself (.json; .sol or .txt for SMIO). The write is atomic.

    A picture whose name ends in "timeline", as `plan.timeline.png` does, shows the routes by time.
    With the address of an `osrm` server, maps, pictures and GeoJSON follow its roads.
    A `day` writes that day alone, and "peak" the day with the most demand.

    Raises `InvalidSolutionError` for a plan that does not hold for this instance.
    """
    file = Path(path)
    check_suffix(file)
    instance = as_forced(instance, solution)
    solution = replace(solution, cost=validate(instance, solution, tolerance=LOOSEST_TOLERANCE))
    check_format(file, instance, day)
    period = period_of(instance, solution, day)
    write_export(file, period, paths_for([file], period, osrm))


def paths_for(files: Sequence[Path], period: Period, osrm: str | None) -> dict[int, Numbers]:
    """The routes along the roads, by number. The server is asked only if a file shows them."""
    drawn = [file for file in files if not (period.averaged and file.suffix.lower() in _PICTURES)]
    if osrm is None or not any(map(_shows_routes, drawn)):
        return {}
    if period.averaged and len(period.routes) > _MOST_PATHS:
        warn(
            f"the {len(period.routes):,} routes of all days are drawn straight, since their roads "
            "would make too large a file: --day draws one day's along the roads"
        )
        return {}
    from clrp.osrm.client import Server
    from clrp.osrm.paths import road_paths

    routes = {priced.number: priced.route for priced in period.routes}
    shown = replace(period.solution, routes=tuple(routes.values()))
    return dict(zip(routes, road_paths(Server(osrm), period.instance, shown), strict=True))


def write_export(file: Path, period: Period, paths: dict[int, Numbers]) -> None:
    """For a plan that has been validated."""
    # Each format imports its own libraries, which are slow to load.
    match file.suffix.lower():
        case ".csv":
            _write_pieces(file, _csv_of_stops(period))
        case ".xlsx":
            from clrp.outputs.workbook import write_workbook

            write_workbook(file, period)
        case ".geojson":
            from clrp.outputs.geojson import geojson_text

            _write_pieces(file, geojson_text(period, paths))
        case ".png" | ".pdf" | ".svg":
            from clrp.outputs.picture import draw_period
            from clrp.outputs.style import save_figure
            from clrp.outputs.timeline import timeline

            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing")  # `plot` says so, and once
                if _is_timeline(file):
                    axes = timeline(period)
                else:
                    axes = draw_period(period, None, list(paths.values()))
                save_figure(axes.figure, file)  # type: ignore[arg-type]
        case ".html":
            from clrp.outputs.map_page import map_text

            _write_pieces(file, map_text(period, paths))
        case _:
            write_solution(file, period.instance, period.solution)


def _write_pieces(file: Path, pieces: Iterable[str]) -> None:
    with replacing(file) as partial, partial.open("w", encoding="utf-8", newline="") as stream:
        stream.writelines(pieces)


def _csv_of_stops(period: Period) -> Iterator[str]:
    """Each day's routes stop by stop, and then what the carrier takes."""
    from clrp.outputs.csv_text import csv_text
    from clrp.outputs.itinerary import Itinerary, rows_of

    itinerary = Itinerary(period)
    headers = itinerary.stop_headers() + ["carrier_cost"] * itinerary.has_carrier
    # Without the byte-order mark, Excel would misread accented ids.
    yield "\ufeff" + csv_text([headers])
    for day in period.days:
        rows = [row for priced in day.routes for row in rows_of(itinerary.stops(priced))]
        rows += ({"kind": "carrier"} | row for row in rows_of(itinerary.carrier(day)))
        yield csv_text(map(row.get, headers) for row in rows)
