"""Write the pip lock and the conda environment from the packages of the running interpreter."""

import tomllib
from importlib.metadata import distributions, requires
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

FOLDER = Path(__file__).parent
HEADER = "# Written by `make lock`. Do not edit.\n"
CONDA = """channels: [conda-forge]
dependencies:
  - conda-forge::python=3.11
  - conda-forge::pip
  - pip:
"""
BUILD_TOOLS = "hatchling", "editables"
"""conda.post-deploy.sh installs clrp with these."""


def needed_by_jobs() -> set[str]:
    """Snakemake itself runs outside the environment, and so do the tests."""
    project = tomllib.loads((FOLDER.parent / "pyproject.toml").read_text(encoding="utf-8"))
    wanted = [*project["project"]["dependencies"], *BUILD_TOOLS]
    waiting = [line for line in wanted if not line.startswith("snakemake")]
    found: set[str] = set()
    while waiting:
        requirement = Requirement(waiting.pop())
        name = canonicalize_name(requirement.name)
        if name not in found and (not requirement.marker or requirement.marker.evaluate()):
            found.add(name)
            waiting += requires(name) or []
    return found


pins = sorted(
    {
        f"{d.name}=={d.version}"
        for d in distributions()
        if d.name not in ("clrp", "pip", "setuptools")
    },
    key=str.lower,
)
needed = needed_by_jobs()
for_jobs = [pin for pin in pins if canonicalize_name(pin.partition("==")[0]) in needed]
(FOLDER / "requirements.lock").write_text(HEADER + "".join(f"{pin}\n" for pin in pins))
(FOLDER / "conda.yaml").write_text(HEADER + CONDA + "".join(f"      - {pin}\n" for pin in for_jobs))
