"""The tables and figures of a report, in their order, each owning up to its failed runs."""

from dataclasses import replace

from clrp.outputs.style import figure_style
from clrp.report import comparisons, figures, tables
from clrp.report.panels import Chart
from clrp.report.results import Omitted, Results
from clrp.report.side_by_side import side_by_side
from clrp.report.sweep import sweep
from clrp.report.table import Column, Table
from clrp.report.tuning import tuning_tables

Item = Table | Chart | Omitted


def contents_of(results: Results) -> list[Item]:
    items = [*_tables(results), *_figures(results)]
    return [*(_owning_up(results, item) for item in items), tables.parameters(results)]


def _tables(results: Results) -> list[Table | Omitted]:
    return [
        *tuning_tables(results),
        tables.overview(results),
        tables.beside_published(results),
        comparisons.against_best_known(results),
        comparisons.against_published(results),
        comparisons.between_algorithms(results),
        tables.set_s_by(results, "geography"),
        tables.set_s_by(results, "type"),
        comparisons.ablation(results, "subpopulations", ["hgamp-0", "hgamp-5", "hgamp-15"]),
        comparisons.ablation(results, "crossover", ["hgamp-d", "hgamp-c"]),
        *side_by_side(results),
        tables.per_instance(results),
    ]


def _figures(results: Results) -> list[Chart | Omitted]:
    if results.solved.is_empty():
        return [Omitted("Every figure", "no run found a plan")]
    with figure_style():
        return [
            figures.performance(results),
            *sweep(results),
            figures.convergence(results),
            figures.profile(results),
            figures.spread(results),
            figures.set_s(results),
            figures.maps(results),
        ]


def _owning_up(results: Results, item: Item) -> Item:
    """Each says so itself, since it may stand alone in a paper."""
    if isinstance(item, Omitted):
        return item
    notes = {"no_plan": results.no_plan_note, "starved": results.starved_note}
    if isinstance(item, Chart):
        return item._replace(caption=" ".join(filter(None, [item.caption, *notes.values()])))
    if notes["no_plan"] and "effect" in item.frame.columns:
        notes["no_plan"] += " Such a run loses to any plan, and so does a mean that includes one."
    counts = [
        Column(name, header, "d", group="Runs")
        for name, header in {"no_plan": "No plan", "starved": "Starved"}.items()
        if notes[name] and name in item.frame.columns
    ]
    return replace(
        item,
        columns=[*item.columns, *counts],
        caption=" ".join(filter(None, [item.caption, *notes.values()])),
        labels=results.set_labels | results.published_labels | dict(item.labels),
    )
