"""Write a study's report: every table and figure as files, and one page that holds them all."""

import base64
import platform
from importlib.metadata import version
from pathlib import Path

import polars as pl
import yaml

from clrp.formats.text import write_text
from clrp.outputs.html import render
from clrp.outputs.style import save_figure
from clrp.report.figures import Chart, all_figures
from clrp.report.results import UNRECORDED, Omitted, Results
from clrp.report.table import Table
from clrp.report.tables import all_tables
from clrp.report.tuning import tuning_tables, variant_text

_LIBRARIES = "clrp", "numpy", "scipy", "polars", "matplotlib", "seaborn"


def write_report(results: Results, folder: Path) -> Path:
    items = [*tuning_tables(results), *all_tables(results), *all_figures(results)]
    tables = [item for item in items if isinstance(item, Table)]
    charts = [item for item in items if isinstance(item, Chart)]
    # A table from a larger version of the study must not pass for a current one.
    for pattern in "tables/*.csv", "tables/*.tex", "figures/*.pdf", "figures/*.png":
        for stale in folder.glob(pattern):
            stale.unlink()
    for table in tables:
        write_text(folder / "tables" / f"{table.name}.csv", table.as_csv())
        write_text(folder / "tables" / f"{table.name}.tex", table.as_latex())
    images = {}
    for chart in charts:
        picture = folder / "figures" / f"{chart.name}.png"
        save_figure(chart.figure, picture.with_suffix(".pdf"))
        save_figure(chart.figure, picture)
        images[chart.name] = base64.b64encode(picture.read_bytes()).decode()
    page = render(
        "report/page.jinja",
        name=results.name,
        headline=_headline(results),
        tables=tables,
        variant=results.tuning and variant_text(results.tuning),
        charts=charts,
        images=images,
        omitted=[item for item in items if isinstance(item, Omitted)],
        record=_record(results),
        config=yaml.safe_dump(
            dict(results.config), sort_keys=False, default_flow_style=None, allow_unicode=True
        ),
    )
    write_text(folder / "index.html", page)
    return folder / "index.html"


def _headline(results: Results) -> str:
    caveat = UNRECORDED if results.versions is None else ""
    return " ".join(filter(None, [_ranking(results), results.no_plan_note, caveat]))


def _ranking(results: Results) -> str:
    """Algorithms are ranked only on the instances that they all solved, in every run."""
    summary = results.summary
    whole = summary.filter(pl.col("no_plan") == 0)
    if whole.is_empty():
        return ""
    shared = whole.filter(pl.len().over("instance") == pl.len().over("instance").max())
    means = shared.group_by("algorithm", maintain_order=True).agg(
        pl.col("mean_gap", "seconds").mean(), count=pl.len()
    )
    means = means.filter(pl.col("count") == pl.col("count").max()).sort("mean_gap", "seconds")
    (name, gap, seconds, count), *others = means.iter_rows()
    instances = f"{count} instance{'s' * (count > 1)}"
    standing = "the lowest mean gap," if others else "a mean gap of"
    sentence = f"{name} has {standing} {gap:z.3f} % in {seconds:,.1f} s a run, over {instances}."
    if others:
        sentence += " Next is {} with {:z.3f} % in {:,.1f} s.".format(*others[0])
    if below := summary.filter("new_best")["instance"].n_unique():
        sentence += f" On {below} of the instances a run is below the best value known to us."
    return sentence


def _record(results: Results) -> dict[str, str]:
    def listed(column: str) -> str:
        return ", ".join(map(str, results.distinct(column)))

    hours = results.runs["cpu_seconds"].to_numpy().sum() / 3600
    used = results.versions or {"clrp": list(filter(None, results.distinct("version")))}
    solver = ", ".join(f"{name} {' and '.join(found)}" for name, found in used.items() if found)
    return {
        "Runs": (
            f"{len(results.runs):,}, each plan validated; {hours:,.3f} core-hours with filters"
        ),
        "Seeds": listed("seed"),
        "Processor": listed("processor"),
        "Solver": solver or "the commands below",
        "Report": ", ".join(
            [
                f"Python {platform.python_version()}",
                *(f"{name} {version(name)}" for name in _LIBRARIES),
            ]
        ),
    }
