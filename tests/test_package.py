import os
import subprocess
import sys

from helpers import EXAMPLE, ROOT

import clrp


def test_every_public_name_resolves():
    assert [getattr(clrp, name).__name__ for name in clrp.__all__] == clrp.__all__


def test_the_wheel_solves_and_runs_a_study_without_writing_to_its_installation(tmp_path):
    site, study = tmp_path / "site packages", tmp_path / "my study"

    def run(*words, folder=tmp_path):
        path = f"{site / 'bin'}{os.pathsep}{os.environ['PATH']}"
        changes = {"PYTHONPATH": str(site), "PATH": path, "PYTHONDONTWRITEBYTECODE": "1"}
        done = subprocess.run(
            words, cwd=folder, env=os.environ | changes, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    pip, offline = (sys.executable, "-m", "pip"), ("--no-deps", "--no-index")
    run(*pip, "wheel", *offline, "--no-build-isolation", ROOT)
    run(*pip, "install", *offline, "--target", site, *tmp_path.glob("*.whl"))
    installed = set(site.rglob("*"))
    assert run(sys.executable, "-c", "import clrp; print(clrp.__file__)").startswith(str(site))

    assert run("clrp", "--version").startswith("clrp 0.")
    assert "Written to" in run("clrp", "solve", EXAMPLE, "--iterations=100")
    run("clrp", "init", study)
    small = "instances=[demo-60]", "algorithms=[hgamp-plus]", "seeds=1", "iterations=100"
    run("snakemake", "--cores=2", "--config", *small, folder=study)
    assert (study / "reports/demo/index.html").exists()
    assert set(site.rglob("*")) == installed
