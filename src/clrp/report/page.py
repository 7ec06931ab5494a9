"""Write a study's report: every table and figure as files, and one page that holds them all."""

import base64
import io
import platform
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path

import polars as pl
import yaml

from clrp.formats.text import write_text
from clrp.model.quantities import counted
from clrp.outputs.html import render
from clrp.outputs.style import figure_style
from clrp.report.contents import contents_of
from clrp.report.folder import replace_files
from clrp.report.latex import figure_latex, table_latex
from clrp.report.panels import Chart
from clrp.report.results import UNRECORDED, Omitted, Results, common
from clrp.report.source import source_name
from clrp.report.table import Table
from clrp.report.tables import runs_csv
from clrp.report.tuning import variant_text

_LIBRARIES = "clrp", "numpy", "scipy", "polars", "matplotlib", "seaborn"


def write_report(results: Results, folder: Path, earlier: Mapping[str, str] | None = None) -> Path:
    """`earlier` has the SHA-256 of each file of a report that left no record in the folder."""
    items = contents_of(results)
    tables = [item for item in items if isinstance(item, Table)]
    charts = [item for item in items if isinstance(item, Chart)]
    files = {"tables/runs.csv": runs_csv(results).encode()}
    for table in tables:
        files[f"tables/{table.name}.csv"] = table.as_csv().encode()
        files[f"tables/{table.name}.tex"] = table_latex(table).encode()
    for chart in charts:
        files[f"figures/{chart.name}.tex"] = figure_latex(chart).encode()
        files |= {f"figures/{chart.name}.{kind}": _drawn(chart, kind) for kind in ("pdf", "png")}
    moved = replace_files(folder, files, earlier or {})
    page = render(
        "report/page.jinja",
        name=results.name,
        headline=_headline(results),
        tables=tables,
        variant=results.tuning and variant_text(results.tuning),
        charts=charts,
        images={c.name: base64.b64encode(files[f"figures/{c.name}.png"]).decode() for c in charts},
        omitted=[item for item in items if isinstance(item, Omitted)],
        record=_record(results) | ({"Your files": " ".join(moved)} if moved else {}),
        config=yaml.safe_dump(
            dict(results.config), sort_keys=False, default_flow_style=None, allow_unicode=True
        ),
    )
    write_text(folder / "index.html", page)
    return folder / "index.html"


def _drawn(chart: Chart, kind: str) -> bytes:
    with figure_style():
        chart.figure.savefig(content := io.BytesIO(), format=kind)
    return content.getvalue()


def _headline(results: Results) -> str:
    ranking = _ranking(results)
    if results.starved_note:
        starved = results.rows.filter(pl.col("starved") != "")
        # Under a budget in iterations, starving changes only the wall time.
        if starved["time_limit"].is_not_null().any():
            ranking = "No winner is named."
        ranking += (
            f" {results.starved_note} To run those again, free the machine and add "
            "rerun=starved to --config."
        )
    caveat = UNRECORDED if results.versions is None else ""
    return " ".join(filter(None, [ranking, results.no_plan_note, caveat]))


def _ranking(results: Results) -> str:
    """On the instances that all solved in every run. Whoever failed more often comes later."""
    summary = results.summary.with_columns(failures=pl.col("no_plan").sum().over("algorithm"))
    if (shared := common(summary)).is_empty():
        return ""
    means = shared.group_by("algorithm", maintain_order=True).agg(
        pl.col("mean_gap", "seconds", "cpu_seconds").mean(), pl.col("failures").first()
    )
    first, *others = means.sort("failures", "mean_gap", "seconds").iter_rows(named=True)
    result = "{mean_gap:z.3f} % in {seconds:,.1f} s ({cpu_seconds:,.1f} s of CPU)".format
    standing = "the lowest mean gap," if others else "a mean gap of"
    if any(other["mean_gap"] < first["mean_gap"] for other in others):
        standing = "the lowest mean gap of those that failed least often,"
    count = shared["instance"].n_unique()
    instances = counted(count, "instance")
    sentence = f"{first['algorithm']} has {standing} {result(**first)} a run, over {instances}."
    if others:
        sentence += f" Next is {others[0]['algorithm']} with {result(**others[0])}."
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
        "Source": source_name() + (", for the report alone" if results.versions is None else ""),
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
