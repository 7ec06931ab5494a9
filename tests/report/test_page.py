import csv
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from helpers import random_instance

from clrp import solve
from clrp.report.comparisons import between_algorithms
from clrp.report.contents import contents_of
from clrp.report.looks import looks_of
from clrp.report.page import write_report
from clrp.report.panels import Chart
from clrp.report.results import Results, Setup
from clrp.report.source import source_name
from clrp.report.sweep import sweep
from clrp.report.table import Table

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
        | {"starved": "", "time_limit": 2.0, "iteration_limit": None, "iterations": 7}
        | {"solution": f"results/{name}.json"}
        for name in names
        for rank, algorithm in enumerate(ALGORITHMS)
        for seed, cost in enumerate(np.array([999.0, 1004.0]) + 10 * rank, 1)
    ]
    published = {
        "instance": names,
        "algorithm": "TBSA_speed",
        "gap": 0.2,
        "seconds": 99.0,
        "factor": 3.8,
    }
    plan = (instance := random_instance(1)), solve(instance, iterations=10)
    setups = {
        name: Setup(name, "hgamp-m", "2 s", 1, {"keep": 100, "tuning.x": 1}, {}, {})
        for name in ALGORITHMS
    }
    frames = pl.DataFrame(rows), pl.DataFrame(published)
    return Results(
        "made-up", *frames, {}, lambda *_: plan, setups=setups, set_sizes={"schneider": 202}
    )


def changed(where, **values):
    results = made_up()
    new = {key: pl.when(where).then(pl.lit(v)).otherwise(key) for key, v in values.items()}
    return replace(results, rows=results.rows.with_columns(**new))


def shown(results):
    return {
        item.name + "*" * isinstance(item, Chart): item
        for item in contents_of(results)
        if isinstance(item, Table | Chart)
    }


def texts(table):
    return [[cell.text for cell in row.values()] for _, rows in table.sections() for row in rows]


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
    assert published["algorithm"] == "TBSA_speed (published)"
    assert float(published["seconds"]) == pytest.approx(99 / 3.8)
    known = table(report, "best-known")[0]
    assert (known["best_wins"], known["mean_losses"]) == ("16", "16")
    (ablation,) = table(report, "ablation-subpopulations")
    assert (ablation["algorithm"], ablation["mean_losses"]) == ("hgamp-0", "16")
    by_type = table(report, "set-s-type")
    assert [row["type"] for row in by_type] == [*"aaaaeeee"]
    assert (by_type[3]["algorithm"], by_type[3]["mean_gap"]) == ("TBSA_speed (published)", "0.2")
    # Our mean gaps are 0.15 and 1.15, and theirs 0.2.
    better, worse, _ = table(report, "published-tests")
    assert (better["mean_wins"], worse["mean_losses"]) == ("16", "16")
    assert float(first["gap_sd"]) == pytest.approx(0.5 / 2**0.5)
    pair = table(report, "algorithms")[0]
    assert float(pair["mean_p_holm"]) == pytest.approx(3 * float(pair["mean_p"]))
    assert float(pair["effect"]) == pytest.approx(100 * (1001.5 / 1011.5 - 1))
    *_, average = table(report, "instances-schneider")
    assert (average["instance"], float(average["hgamp-0 mean"])) == ("Average", 1011.5)


def test_each_run_has_its_row(report):
    runs = table(report, "runs")
    assert len(runs) == 96
    assert float(runs[1].pop("gap")) == pytest.approx(0.4)
    assert ",".join(runs[1].values()) == (
        "100-10-1a,schneider,hgamp-m,,2,2.0,seconds,1004.0,2.0,2.0,7,2.0,ok,results/100-10-1a.json"
    )


def test_numbers_and_names_are_fit_to_print(report):
    items = shown(changed(pl.col("instance") == "100-10-1a", cost=277719.5))
    assert [row[3] for row in texts(items["instances"])[2:4]] == ["277,719.50", "999.00"]
    latex = "".join(file.read_text(encoding="utf-8") for file in report.glob("*/*.tex"))
    assert r"\textless{}0.001" in latex
    assert not re.search(r"\de-\d|TBSA\\_", latex)
    assert "Set S (16 of 202)" in latex
    assert texts(items["parameters"])[-1] == ["keep", "100", "100", "100"]


def test_every_pair_is_tested_on_each_set_and_on_all():
    results = made_up()
    rows = results.rows.filter(algorithm="hgamp-m").with_columns(
        set=pl.when(pl.col("instance") < "2").then(pl.lit("prodhon")).otherwise(pl.lit("tuzun"))
    )
    many = pl.concat(
        rows.with_columns(pl.col("cost") + at, algorithm=pl.lit(f"a{at}")) for at in range(7)
    )
    frame = between_algorithms(replace(results, rows=many)).frame
    counts = frame.group_by("set", "mean_wins", maintain_order=True).len().rows()
    assert counts == [("Set P", 8, 21), ("Set T", 8, 21), ("All sets", 16, 21)]


def test_an_algorithm_keeps_its_marker_and_lines_differ_by_more_than_colour():
    names = ["hgamp-b", *(f"variant {number}" for number in range(8))]
    looks = looks_of(names)
    assert all(looks_of([name])[name]["marker"] == looks[name]["marker"] for name in names)
    assert len({look["linestyle"] for look in looks.values()}) == 9
    assert len({(look["marker"], look["fillstyle"]) for look in looks.values()}) == 9


def test_a_sweep_is_drawn_against_its_values():
    results = made_up()
    setups = {
        name: setup._replace(variant="one", swept={"rate": value})
        for (name, setup), value in zip(results.setups.items(), [0.3, 0, 0.1], strict=True)
    }
    (chart,) = sweep(replace(results, setups=setups))
    (line,) = chart.figure.axes[0].lines
    assert line.get_xydata() == pytest.approx(np.array([[0, 1.15], [0.1, 2.15], [0.3, 0.15]]))


def test_the_source_is_named_by_its_commit_and_its_content(tmp_path):
    def git(*words):
        user = "-c", "user.name=test", "-c", "user.email=test@example.org"
        return subprocess.check_output(["git", *user, *words], cwd=tmp_path, text=True)

    (tmp_path / "__init__.py").write_text("one")
    git("init")
    plain = source_name(tmp_path)
    assert plain.startswith("source hash ")
    git("add", ".")
    git("commit", "-m", "one")
    assert source_name(tmp_path).startswith(f"commit {git('rev-parse', 'HEAD')[:12]}, ")
    (tmp_path / "__init__.py").write_text("two")
    assert "uncommitted" in source_name(tmp_path)
    assert plain not in source_name(tmp_path)


def test_each_figure_comes_as_pdf_png_and_latex(report):
    names = "performance", "convergence", "profile", "spread", "set-s", "maps"
    files = {file.name for file in (report / "figures").iterdir()}
    assert files == {f"{name}.{suffix}" for name in names for suffix in ("pdf", "png", "tex")}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_every_table_and_figure_compiles(report, tmp_path):
    inputs = "".join(rf"\input{{{file}}}\clearpage" for file in report.glob("*/*.tex"))
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs,longtable,graphicx}}\begin{{document}}{inputs}\end{{document}}"
    )
    shutil.copytree(report / "figures", tmp_path / "figures")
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
    items = shown(results)
    del items["parameters"]
    assert len(items) == 16
    assert all("No plan was found by hgamp-m in 3 of 32 runs" in i.caption for i in items.values())
    assert items["overview"].frame["no_plan"].to_list() == [3, 0, 0]
    assert "No plan" in [column.header for column in items["overview"].columns]
    between = items["algorithms"].frame.row(0, named=True)
    assert (between["best_losses"], between["mean_losses"], between["mean_wins"]) == (1, 2, 14)
    for name in "performance*", "convergence*", "profile*", "set-s*":
        assert (
            items[name].figure.legends[0].texts[0].get_text()
            == "hgamp-m († no plan in 3 of 32 runs)"
        )


def test_failing_on_the_hard_instance_is_no_advantage(tmp_path):
    hard, worst = pl.col("instance") == "100-10-1a", pl.col("algorithm") == "hgamp-0"
    results = changed(hard, cost=2000.0)
    results = replace(
        results, rows=results.rows.with_columns(pl.when(~(hard & worst)).then("cost"))
    )
    items = shown(results)
    gaps = [line.get_ydata()[0] for line in items["performance*"].figure.axes[0].lines]
    assert gaps[:3] == pytest.approx([0.15, 1.15, 2.15])
    assert items["overview"].frame["mean_gap"].to_list() == pytest.approx([0.15, 1.15, 2.15])
    assert items["overview"].frame["compared"].to_list() == [15] * 3
    assert texts(items["instances-schneider"])[-1][0] == "Average of 15"


def test_starved_runs_are_marked_and_no_winner_is_named(tmp_path):
    results = changed((pl.col("seed") == 1) & (pl.col("algorithm") == "hgamp-0"), starved="filter")
    page = write_report(results, tmp_path).read_text(encoding="utf-8")
    assert '"headline">No winner is named.' in page
    by_iterations = results.rows.with_columns(
        time_limit=pl.lit(None, pl.Float64), iteration_limit=7
    )
    page = write_report(replace(results, rows=by_iterations), tmp_path).read_text(encoding="utf-8")
    assert '"headline">hgamp-m has the lowest mean gap' in page
    assert [row["starved"] for row in table(tmp_path, "overview")] == ["0", "16", "0"]
    assert [row["status"] for row in table(tmp_path, "runs")[1:3]] == ["ok", "starved filter"]
    assert "hgamp-0 in 16 of 32 runs" in (tmp_path / "figures/performance.tex").read_text("utf-8")


def test_a_study_with_no_plan_at_all_has_a_report(tmp_path):
    page = write_report(without_plans(pl.col("seed") > 0), tmp_path).read_text(encoding="utf-8")
    assert '"headline">No plan was found by hgamp-m in 32 of 32 runs' in page
