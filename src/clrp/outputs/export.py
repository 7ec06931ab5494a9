"""Write a plan in the format that a file's name asks for."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from clrp.formats.solutions import LOOSEST_TOLERANCE, check_holds, write_solution
from clrp.formats.text import write_text
from clrp.model.arguments import Numbers
from clrp.model.errors import InputError, warn
from clrp.model.instance import Instance
from clrp.model.solution import Solution
from clrp.model.validation import as_forced, validate

SUFFIXES = ".csv", ".xlsx", ".geojson", ".png", ".pdf", ".svg", ".html", ".json", ".sol", ".txt"
_PICTURES = ".png", ".pdf", ".svg"


def _is_timeline(path: Path) -> bool:
    return path.suffix.lower() in _PICTURES and path.stem.lower().endswith("timeline")


def _shows_routes(path: Path) -> bool:
    return path.suffix.lower() in (".geojson", ".html", *_PICTURES) and not _is_timeline(path)


def check_suffix(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"cannot write {path}: its name must end in one of {', '.join(SUFFIXES)}")


def check_format(path: Path, instance: Instance) -> None:
    """What can be said before there is a plan."""
    suffix = path.suffix.lower()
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
    path: str | os.PathLike[str], instance: Instance, solution: Solution, *, osrm: str | None = None
) -> None:
    """Write the stops (.csv), a workbook (.xlsx), GeoJSON, a picture (.png, .pdf, .svg), a map
    (.html) or the solution itself (.json; .sol or .txt for SMIO). The write is atomic.

    A picture whose name ends in "timeline", as `plan.timeline.png` does, shows the routes by time.
    With the address of an `osrm` server, maps, pictures and GeoJSON follow its roads.

    Raises `InvalidSolutionError` for a plan that does not hold for this instance.
    """
    file = Path(path)
    check_suffix(file)
    instance = as_forced(instance, solution)
    solution = replace(solution, cost=validate(instance, solution, tolerance=LOOSEST_TOLERANCE))
    check_format(file, instance)
    write_export(file, instance, solution, paths_for([file], instance, solution, osrm))


def paths_for(
    files: Sequence[Path], instance: Instance, solution: Solution, osrm: str | None
) -> list[Numbers]:
    """The routes along the roads. The server is asked only if a file shows them."""
    if osrm is None or not any(map(_shows_routes, files)):
        return []
    from clrp.osrm.client import Server
    from clrp.osrm.paths import road_paths

    return road_paths(Server(osrm), instance, solution)


def write_export(file: Path, instance: Instance, solution: Solution, paths: list[Numbers]) -> None:
    """For a plan that has been validated."""
    # Each format imports its own libraries, which are slow to load.
    match file.suffix.lower():
        case ".csv":
            from clrp.outputs.csv_text import csv_text
            from clrp.outputs.itinerary import stop_records

            stops = stop_records(instance, solution)
            # Without the byte-order mark, Excel would misread accented ids.
            write_text(file, "\ufeff" + csv_text([stops[0], *(stop.values() for stop in stops)]))
        case ".xlsx":
            from clrp.outputs.workbook import write_workbook

            write_workbook(file, instance, solution)
        case ".geojson":
            from clrp.outputs.geojson import format_geojson

            write_text(file, format_geojson(instance, solution, paths))
        case ".png" | ".pdf" | ".svg":
            from clrp.outputs.picture import draw_plan
            from clrp.outputs.style import save_figure
            from clrp.outputs.timeline import timeline

            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing")  # `plot` says so, and once
                if _is_timeline(file):
                    axes = timeline(instance, solution)
                else:
                    axes = draw_plan(instance, solution, None, paths)
                save_figure(axes.figure, file)  # type: ignore[arg-type]
        case ".html":
            from clrp.outputs.map_page import format_map

            write_text(file, format_map(instance, solution, paths))
        case _:
            write_solution(file, instance, solution)
