import csv
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from helpers import random_instance

from clrp import solve
from clrp.report.figures import Chart, all_figures
from clrp.report.page import write_report
from clrp.report.results import Results
from clrp.report.table import Table
from clrp.report.tables import all_tables

HOSTILE = r"=1+1 <b>_$\x{%&#~^ é 東"
ALGORITHMS = "hgamp-m", "hgamp-0", HOSTILE


def made_up():
    """Each algorithm is 1 % worse than the one before, and seed 2 half a per cent."""
    names = [f"{n}-10-{t}{z}" for n in (100, 200) for t in "1234" for z in "ae"]
    rows = [
        {"instance": name, "set": "schneider", "customers": 100, "best_known": 1000.0}
        | {"algorithm": algorithm, "seed": seed, "cost": cost, "compact_degree": 90.0}
        | dict.fromkeys(["seconds", "cpu_seconds", "seconds_to_best"], 2.0)
        | {"trace": [[0.1, 2 * cost], [2.0, cost]], "processor": "A processor", "version": "1"}
        for name in names
        for rank, algorithm in enumerate(ALGORITHMS)
        for seed, cost in enumerate(np.array([999.0, 1004.0]) + 10 * rank, 1)
    ]
    published = {
        "instance": names,
        "algorithm": "HGAMP",
        "gap": 0.2,
        "seconds": 99.0,
        "factor": 3.8,
    }
    plan = (instance := random_instance(1)), solve(instance, iterations=10)
    return Results("made-up", pl.DataFrame(rows), pl.DataFrame(published), {}, lambda *_: plan)


def without_plans(where):
    results = made_up()
    columns = pl.col("cost", "trace", "seconds_to_best")
    return replace(results, rows=results.rows.with_columns(pl.when(~where).then(columns)))


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return write_report(made_up(), tmp_path_factory.mktemp("report")).parent


def table(report, name):
    with (report / f"tables/{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_tables_hold_the_gaps_and_the_comparisons(report):
    first, second, third = table(report, "overview")
    assert [float(first[key]) for key in ("best_gap", "mean_gap")] == pytest.approx([-0.1, 0.15])
    assert (first["new_best"], second["new_best"]) == ("16", "0")
    assert third["algorithm"] == f"'{HOSTILE}"
    *_, published = table(report, "published")
    assert published["algorithm"] == "HGAMP (published)"
    assert float(published["seconds"]) == pytest.approx(99 / 3.8)
    known = table(report, "best-known")[0]
    assert (known["best_wins"], known["mean_losses"]) == ("16", "16")
    (ablation,) = table(report, "ablation-subpopulations")
    assert (ablation["algorithm"], ablation["mean_losses"]) == ("hgamp-0", "16")
    assert [row["type"] for row in table(report, "set-s-type")] == [*"aaaeee"]


def test_each_figure_comes_as_pdf_and_png(report):
    names = "performance", "convergence", "profile", "spread", "set-s", "maps"
    files = {file.name for file in (report / "figures").iterdir()}
    assert files == {f"{name}.{suffix}" for name in names for suffix in ("pdf", "png")}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_every_table_compiles(report, tmp_path):
    inputs = "".join(rf"\input{{{file}}}\clearpage" for file in report.glob("tables/*.tex"))
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs,longtable}}\begin{{document}}{inputs}\end{{document}}"
    )
    words = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, errors="replace", check=False)
    assert done.returncode == 0, done.stdout
    assert r"\textbf{999}" in (report / "tables/instances.tex").read_text(encoding="utf-8")


def test_the_page_stands_alone_and_opens_with_the_result(report, tmp_path, page):
    shutil.copy(report / "index.html", tmp_path)
    page.goto((tmp_path / "index.html").as_uri())
    assert page.inner_text("#headline").startswith("hgamp-m has the lowest mean gap, 0.150 %")
    assert page.evaluate("[...document.images].filter(image => image.naturalWidth).length") == 6
    assert HOSTILE in page.inner_text("#table-overview")
    assert "Ablation of the crossover” is left out" in page.inner_text("#omitted")
    assert "A processor" in page.inner_text("#record")
    page.fill("#filter", "200-10-4e hgamp-m")
    assert page.locator("#table-instances tbody tr:visible strong").all_inner_texts() == ["999"]


def test_every_table_and_figure_owns_up_to_runs_with_no_plan():
    # The best algorithm fails in both runs on one instance, and in one run on another.
    failed = (pl.col("instance") == "100-10-1a") | (
        (pl.col("instance") == "100-10-1e") & (pl.col("seed") == 2)
    )
    results = without_plans(failed & (pl.col("algorithm") == "hgamp-m"))
    items = [*all_tables(results), *all_figures(results)]
    shown = [item for item in items if isinstance(item, Table | Chart)]
    assert len(shown) == 14
    assert all("No plan was found by hgamp-m in 3 of 32 runs" in item.caption for item in shown)
    tables = {item.name: item for item in shown if isinstance(item, Table)}
    assert tables["overview"].frame["no_plan"].to_list() == [3, 0, 0]
    assert "Runs with no plan" in tables["overview"].as_latex()
    between = tables["algorithms"].frame.row(0, named=True)
    assert (between["best_losses"], between["mean_losses"], between["mean_wins"]) == (1, 2, 14)


def test_a_study_with_no_plan_at_all_has_a_report(tmp_path):
    page = write_report(without_plans(pl.col("seed") > 0), tmp_path).read_text(encoding="utf-8")
    assert '"headline">No plan was found by hgamp-m in 32 of 32 runs' in page
