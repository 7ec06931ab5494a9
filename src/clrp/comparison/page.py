"""Write a comparison: one page, one workbook, and the plans."""

import base64
import io
import re
from collections.abc import Sequence
from pathlib import Path

from openpyxl import Workbook
from openpyxl.drawing.image import Image

from clrp.comparison.charts import cost_chart, scenario_map
from clrp.comparison.records import cost_parts, open_depot_records, scenario_records, seed_records
from clrp.comparison.scenarios import Scenario
from clrp.formats.solutions import write_solution
from clrp.formats.text import write_text
from clrp.model.quantities import amount
from clrp.osrm.client import Server
from clrp.osrm.paths import road_paths
from clrp.outputs.html import render
from clrp.outputs.picture import depot_colours
from clrp.outputs.workbook import save_workbook, workbook_of

PAGE, WORKBOOK, PLANS = "comparison.html", "comparison.xlsx", "plans"
_ROWS_FOR_A_PICTURE = 31


def write_comparison(
    folder: Path, scenarios: Sequence[Scenario], effort: str, osrm: str | None
) -> None:
    """The plans go first, so that a failing server loses none."""
    files = {}
    for at, scenario in enumerate(scenarios):
        if scenario.solution:
            files[at] = f"{PLANS}/{at + 1}-{_slug(scenario.name)}.json"
            write_solution(folder / files[at], scenario.instance, scenario.solution)
    rows, depots = scenario_records(scenarios), open_depot_records(scenarios)
    uses = {(record["scenario"], record["depot"]): record for record in depots}
    instance, names = scenarios[0].instance, {depot for _, depot in uses}
    opened = [depot for depot, name in enumerate(instance.depot_ids) if name in names]
    charts, maps = _charts(scenarios), _maps(scenarios, opened, osrm)
    page = render(
        "comparison/page.jinja",
        name=instance.name or "The network",
        effort=effort,
        rows=rows,
        parts=cost_parts(scenarios),
        depots=[instance.depot_ids[depot] for depot in opened],
        uses=uses,
        files=files,
        charts=list(map(_data_url, charts)),
        maps={at: _data_url(picture) for at, picture in maps.items()},
        on_roads=bool(osrm),
        amount=amount,
    )
    write_text(folder / PAGE, page)

    book = workbook_of({"scenarios": rows, "depots": depots, "seeds": seed_records(scenarios)})
    _add_pictures(book, "charts", [("", chart) for chart in charts])
    _add_pictures(book, "maps", [(files[at], picture) for at, picture in maps.items()])
    save_workbook(folder / WORKBOOK, book)


def _charts(scenarios: Sequence[Scenario]) -> list[bytes]:
    """One against the number of depots, and one of the other scenarios."""
    counted = sorted((s for s in scenarios if s.depots), key=lambda s: s.depots or 0)
    others = [scenario for scenario in scenarios if not scenario.depots]
    charts = [cost_chart(counted, True)] if any(s.solution for s in counted) else []
    if (len(others) > 1 or not charts) and any(s.solution for s in others):
        charts.append(cost_chart(others, False))
    return charts


def _maps(scenarios: Sequence[Scenario], opened: list[int], osrm: str | None) -> dict[int, bytes]:
    if scenarios[0].instance.points is None:
        return {}
    maps, palette = {}, depot_colours(scenarios[0].instance, opened)
    for at, scenario in enumerate(scenarios):
        if plan := scenario.solution:
            paths = road_paths(Server(osrm), scenario.instance, plan) if osrm else []
            maps[at] = scenario_map(scenario, paths, palette)
    return maps


def _add_pictures(book: Workbook, title: str, pictures: list[tuple[str, bytes]]) -> None:
    """Each with its caption."""
    for at, (caption, picture) in enumerate(pictures):
        sheet = book[title] if at else book.create_sheet(title)
        sheet.cell(1 + at * _ROWS_FOR_A_PICTURE, 1, caption)
        sheet.add_image(Image(io.BytesIO(picture)), f"A{2 + at * _ROWS_FOR_A_PICTURE}")


def _slug(name: str) -> str:
    return "-".join(re.findall(r"\w+", name.lower()))[:50]


def _data_url(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"
