"""Write a comparison: one page, one workbook, and the plans."""

import base64
import io
import re
from collections.abc import Sequence
from pathlib import Path

from openpyxl.drawing.image import Image

from clrp.comparison.charts import cost_chart, scenario_map
from clrp.comparison.records import cost_parts, open_depot_records, scenario_records, seed_records
from clrp.comparison.scenarios import Scenario
from clrp.formats.solutions import write_solution
from clrp.formats.text import replacing, write_text
from clrp.model.quantities import amount
from clrp.osrm.client import Server
from clrp.osrm.paths import road_paths
from clrp.outputs.html import render
from clrp.outputs.workbook import workbook_of

PAGE, WORKBOOK, PLANS = "comparison.html", "comparison.xlsx", "plans"
_ROWS_FOR_A_PICTURE = 31


def write_comparison(
    folder: Path, scenarios: Sequence[Scenario], effort: str, osrm: str | None
) -> None:
    """The plans go first, so that a failing server loses none."""
    solved = {at: scenario for at, scenario in enumerate(scenarios) if scenario.solution}
    files = {at: f"{PLANS}/{at + 1}-{_slug(scenario.name)}.json" for at, scenario in solved.items()}
    maps = {}
    for at, scenario in solved.items():
        assert scenario.solution is not None
        write_solution(folder / files[at], scenario.instance, scenario.solution)
    for at, scenario in solved.items():
        if scenario.solution and scenario.instance.points is not None:
            paths = road_paths(Server(osrm), scenario.instance, scenario.solution) if osrm else []
            maps[at] = scenario_map(scenario, paths)
    counted = sorted((s for s in scenarios if s.depots), key=lambda s: s.depots or 0)
    others = [scenario for scenario in scenarios if not scenario.depots]
    charts = [cost_chart(counted, True)] if any(s.solution for s in counted) else []
    if (len(others) > 1 or not charts) and any(s.solution for s in others):
        charts.append(cost_chart(others, False))

    rows, depots = scenario_records(scenarios), open_depot_records(scenarios)
    uses = {(record["scenario"], record["depot"]): record for record in depots}
    opened, instance = {depot for _, depot in uses}, scenarios[0].instance
    page = render(
        "comparison/page.jinja",
        name=instance.name or "The network",
        effort=effort,
        rows=rows,
        parts=cost_parts(scenarios),
        depots=[depot for depot in instance.depot_ids if depot in opened],
        uses=uses,
        files=files,
        charts=list(map(_data_url, charts)),
        maps={at: _data_url(picture) for at, picture in maps.items()},
        on_roads=bool(osrm),
        amount=amount,
    )
    write_text(folder / PAGE, page)

    book = workbook_of({"scenarios": rows, "depots": depots, "seeds": seed_records(scenarios)})
    titled = {"charts": [("", chart) for chart in charts]}
    titled["maps"] = [
        (f"Scenario {at + 1}: see row {at + 2} of scenarios", maps[at]) for at in maps
    ]
    for title, pictures in titled.items():
        sheet = book.create_sheet(title) if pictures else None
        for at, (caption, picture) in enumerate(pictures):
            assert sheet is not None
            sheet.cell(1 + at * _ROWS_FOR_A_PICTURE, 1, caption)
            sheet.add_image(Image(io.BytesIO(picture)), f"A{2 + at * _ROWS_FOR_A_PICTURE}")
    with replacing(folder / WORKBOOK) as partial:
        book.save(partial)


def _slug(name: str) -> str:
    return "-".join(re.findall(r"\w+", name.lower()))[:50]


def _data_url(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"
