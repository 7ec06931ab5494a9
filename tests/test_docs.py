"""The docs' examples run, and their links and parameters are current."""

import re
import runpy
import shlex
import shutil
import subprocess
from dataclasses import asdict

import pytest
import yaml
from helpers import ROOT

from clrp import __all__ as PUBLIC_NAMES
from clrp.cli.main import COMMANDS
from clrp.search.parameters import PRESETS
from clrp.study.config import check_config
from clrp.study.study import Study
from clrp.tuning import spelling

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("file", PAGES, ids=lambda file: file.name)


def blocks(file, language):
    return re.findall(rf"^```{language}\n(.*?)^```", file.read_text(encoding="utf-8"), re.S | re.M)


@each_page
def test_the_examples_run(file, clrp, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copytree(
        ROOT / "instances",
        tmp_path / "instances",
        ignore=lambda _, names: set(names) - {"catalogue.csv"},
    )
    for line in "".join(blocks(file, "sh")).splitlines():
        program, command, *words = shlex.split(line, comments=True)
        if program == "clrp":
            budget = ["--iterations", 500] if command in ("solve", "compare") else []
            status, _, message = clrp(command, *words, *budget)
            assert status == 0, message
    for code in blocks(file, "python"):
        exec(code, {})
    for text in blocks(file, "yaml"):
        check_config(config := yaml.safe_load(text))
        assert Study(config).pairs


def anchors(file):
    titles = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.M)
    return {"", *(re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles)}


@each_page
def test_the_links_lead_somewhere(file):
    for link in re.findall(r"\]\((?!https?:)([^)]+)", file.read_text(encoding="utf-8")):
        path, _, anchor = link.partition("#")
        target = file.parent / (path or file.name)
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_each_page():
    text = PAGES[0].read_text(encoding="utf-8")
    assert [file.name for file in PAGES[1:] if f"(docs/{file.name})" not in text] == []


def test_the_reference_is_the_docstrings_of_all_public_names():
    api = runpy.run_path(ROOT / "docs/api.py")
    assert api["PAGE"].read_text(encoding="utf-8") == api["page"](), "run python docs/api.py"
    assert sorted(" ".join(api["SECTIONS"].values()).split()) == sorted(PUBLIC_NAMES)


def test_each_command_is_listed():
    text = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    assert [command for command in COMMANDS if f"`clrp {command}" not in text] == []


def test_the_researchers_tutorial_ends_in_the_files_that_it_names(clrp, tmp_path):
    tutorial = ROOT / "docs/tutorial-study.md"
    assert clrp("init", "study")[0] == 0
    (tmp_path / "study/mine.yaml").write_text(blocks(tutorial, "yaml")[0])
    first, _ = re.findall(r"^\$ (.*)", "".join(blocks(tutorial, "console")), re.M)
    subprocess.run([*first.split(), "--config", "iterations=100"], cwd="study", check=True)
    files = re.findall(r"`(reports/.*?)`", tutorial.read_text(encoding="utf-8"))
    assert [(tmp_path / "study" / file).exists() for file in files] == [True] * 4


def test_each_parameter_is_listed_with_its_defaults():
    text = (ROOT / "docs/parameters.md").read_text(encoding="utf-8")
    plus = asdict(PRESETS["hgamp-plus"])
    for name, value in asdict(PRESETS["hgamp-b"]).items():
        defaults = value if plus[name] == value else f"{value} / {plus[name]}"
        assert (f"| `{name}` | {defaults} |" in text) == (spelling(name) == name)
