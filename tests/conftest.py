import os
import shutil
import sys
from pathlib import Path

import pytest
from helpers import EXAMPLE

from clrp.cli.main import main

os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


@pytest.fixture
def clrp(capsys, tmp_path, monkeypatch):
    """Run the command in a scratch folder. Returns its status, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def network(tmp_path):
    """A copy of the example to spoil."""
    return shutil.copytree(EXAMPLE, tmp_path / "network")


@pytest.fixture
def page():
    """A tab of a real browser. A script error, or a request for another file, fails the test."""
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=chromium).new_page()
        faults = []
        tab.on("pageerror", lambda error: faults.append(error))
        tab.on("dialog", lambda dialog: faults.append(dialog.dismiss() or "a dialog"))
        tab.on(
            "request", lambda request: request.is_navigation_request() or faults.append(request.url)
        )
        yield tab
    assert faults == []
