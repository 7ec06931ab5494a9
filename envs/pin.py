"""Write the pip lock and the conda environment from the packages of the running interpreter."""

from importlib.metadata import distributions
from pathlib import Path

HEADER = "# Written by `make lock`. Do not edit.\n"
CONDA = """channels: [conda-forge, nodefaults]
dependencies:
  - python=3.11
  - pip
  - pip:
"""

pins = sorted(
    {
        f"{d.name}=={d.version}"
        for d in distributions()
        if d.name not in ("clrp", "pip", "setuptools")
    },
    key=str.lower,
)
folder = Path(__file__).parent
(folder / "requirements.lock").write_text(HEADER + "".join(f"{pin}\n" for pin in pins))
(folder / "conda.yaml").write_text(HEADER + CONDA + "".join(f"      - {pin}\n" for pin in pins))
