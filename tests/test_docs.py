"""The docs' examples run, and their links and parameters are current."""

import re
import shlex
import shutil
from dataclasses import asdict

import pytest
import yaml
from helpers import ROOT

from clrp.depots.tuning import spelling
from clrp.search.parameters import PRESETS
from clrp.study.config import check_config
from clrp.study.study import Study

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
            budget = ["--iterations", 500] if command == "solve" else []
            status, _, message = clrp(command, *words, *budget)
            assert status == 0, message
    for code in blocks(file, "python"):
        exec(code, {})
    for text in blocks(file, "yaml"):
        check_config(config := yaml.safe_load(text))
        assert Study(config).pairs


@each_page
def test_the_links_lead_somewhere(file):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", file.read_text(encoding="utf-8"))
    assert [target for target in targets if not (file.parent / target).exists()] == []


def test_each_parameter_is_listed_with_its_defaults():
    text = (ROOT / "docs/parameters.md").read_text(encoding="utf-8")
    plus = asdict(PRESETS["hgamp-plus"])
    for name, value in asdict(PRESETS["hgamp-b"]).items():
        defaults = value if plus[name] == value else f"{value} / {plus[name]}"
        assert (f"| `{name}` | {defaults} |" in text) == (spelling(name) == name)
