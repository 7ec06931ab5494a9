"""Write a comparison: one page, one workbook, and the plans."""

import base64
import io
import math
import re
from datetime import date
from pathlib import Path
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.drawing.image import Image

from clrp.comparison import records, wording
from clrp.comparison.charts import PART_COLOURS, cost_chart, scenario_map
from clrp.comparison.differences import difference, spread_of
from clrp.comparison.findings import Findings
from clrp.comparison.scenarios import Scenario
from clrp.comparison.wording import Wording
from clrp.formats.solutions import write_solution
from clrp.formats.text import write_text
from clrp.model.days import date_of, day_names
from clrp.osrm.client import Server
from clrp.osrm.paths import road_paths
from clrp.outputs.html import render
from clrp.outputs.picture import depot_colours
from clrp.outputs.totals import Record
from clrp.outputs.workbook import save_workbook, workbook_of

PAGE, WORKBOOK, PLANS = "comparison.html", "comparison.xlsx", "plans"
_MAIN_MAP, _SMALL_MAP = (8.0, 5.0), (4.4, 3.5)
"""Width and height in inches."""
_PIXELS_A_ROW, _PICTURE_WIDTH = 20, 800


class _Map(NamedTuple):
    scenario: Scenario
    caption: str
    picture: bytes


def write_comparison(folder: Path, findings: Findings, effort: str, osrm: str | None) -> None:
    """The plans go first, so that a failing server loses none."""
    for at, scenario in enumerate(findings.scenarios, 1):
        if scenario.solution:
            file = folder / PLANS / f"{at}-{_slug(scenario.name)}.json"
            write_solution(file, scenario.instance, scenario.solution)
    words, sheets = Wording(findings), _sheets(findings)
    plans = [choice.scenario for choice in findings.choices]
    chart = cost_chart(plans, words) if len(plans) > 1 else None
    maps = _maps(findings, words, osrm if words.days == 1 else None)
    instance, days = findings.instance, day_names(findings.instance)
    page = render(
        "comparison/page.jinja",
        found=findings,
        words=words,
        text=wording,
        sheets=sheets,
        effort=effort,
        dates=days if all(map(date_of, days)) else [],
        customer_count=len(set(instance.customer_ids)),
        load_unit=instance.account.load_unit if instance.account else "",
        has_carrier=math.isfinite(instance.carrier_costs.min()),
        parts=records.cost_parts(findings.scenarios),
        colours=PART_COLOURS,
        chart=chart,
        maps=maps,
        on_roads=bool(osrm) and words.days == 1,
        difference=difference,
        spread_of=spread_of,
        month_title=lambda month: f"{date.fromisoformat(f'{month}-01'):%B %Y}",
        data_url=lambda png: f"data:image/png;base64,{base64.b64encode(png).decode()}",
    )
    write_text(folder / PAGE, page)

    book = workbook_of(sheets, instance.currency)
    _add_pictures(book, "charts", [(f"Cost {words.period}", chart)] if chart else [])
    _add_pictures(book, "maps", [(entry.caption, entry.picture) for entry in maps])
    save_workbook(folder / WORKBOOK, book)


def _sheets(findings: Findings) -> dict[str, list[Record]]:
    scenarios, best = findings.scenarios, findings.best
    solved = [scenario for scenario in scenarios if scenario.solution]
    today = findings.today.scenario if findings.today else None
    parts = records.cost_parts(scenarios)
    return {
        "scenarios": records.scenario_records(scenarios),
        "depots": [record for s in solved for record in records.depot_records(s, parts)],
        "seeds": records.seed_records(scenarios),
        "rents": records.flip_records(findings.flips),
        "what_if": records.what_if_records(scenarios),
        "months": records.month_records(best, parts) if best else [],
        "vehicles": records.vehicle_records(best) if best else [],
        "customers": records.customer_records(best, today) if best else [],
        "days": [record for s in solved for record in records.day_records(s, parts)],
    }


def _maps(findings: Findings, words: Wording, osrm: str | None) -> list[_Map]:
    """One for each set of sites: the recommended one, today's, and then the rest."""
    if (points := findings.instance.points) is None:
        return []
    entries = []
    for choice in sorted(findings.choices, key=lambda c: c.rival and c is not findings.today):
        role = "Today: " * (choice is findings.today)
        role = "Recommended: " if choice.scenario is findings.best else role
        entries.append((choice.scenario, role))
    entries += [(s, f"If {wording.change_of(s)}: ") for s in findings.what_ifs]
    shown: dict[frozenset[bytes], tuple[Scenario, str]] = {}
    for scenario, role in entries:
        # Another size of a site would give the same picture.
        places = frozenset(points[depot].tobytes() for depot in scenario.ledger.depots)
        shown.setdefault(places, (scenario, role))
    opened = list(dict.fromkeys(depot for s, _ in shown.values() for depot in s.ledger.depots))
    maps, palette = list[_Map](), depot_colours(findings.instance, opened)
    for scenario, role in shown.values():
        assert scenario.solution is not None
        paths = road_paths(Server(osrm), scenario.instance, scenario.solution) if osrm else []
        picture = scenario_map(scenario, paths, palette, _SMALL_MAP if maps else _MAIN_MAP)
        maps.append(_Map(scenario, role + words.depots(scenario), picture))
    return maps


def _add_pictures(book: Workbook, title: str, pictures: list[tuple[str, bytes]]) -> None:
    """Each below its caption."""
    row = 1
    for caption, picture in pictures:
        sheet = book[title] if row > 1 else book.create_sheet(title)
        sheet.cell(row, 1, re.sub(r"[\x00-\x1f]", " ", caption)).data_type = "s"
        image = Image(io.BytesIO(picture))
        image.width, image.height = _PICTURE_WIDTH, _PICTURE_WIDTH * image.height // image.width
        sheet.add_image(image, f"A{row + 1}")
        row += 3 + image.height // _PIXELS_A_ROW


def _slug(name: str) -> str:
    return "-".join(re.findall(r"\w+", name.lower()))[:50]
