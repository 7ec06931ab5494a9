"""What Snakemake compares to decide whether a job must run again.

It does not see imported code, and compares parameters as an unnamed set. So each rule has one
string, with a hash of the source that its stage uses and the values that it reads.
"""

import json
from typing import Any

from clrp.fingerprint import source_hash

_FILTER_IO = "clrp.formats.instances", "clrp.formats.configurations"
_MODULES = {
    "generate": ("clrp.cli.generate",),
    "preliminary": ("clrp.depots.coverage", *_FILTER_IO),
    "secondary": ("clrp.depots.coverage", *_FILTER_IO),
    "progressive": ("clrp.depots.progressive", *_FILTER_IO),
    "estimate": ("clrp.depots.estimate", *_FILTER_IO),
    "solve": ("clrp.cli.solve",),
    "validate": ("clrp.cli.check",),
    "report": ("clrp.cli.report",),
}


def stamp(stage: str, values: Any = None) -> str:
    return json.dumps({"source": source_hash(*_MODULES[stage]), "values": values}, sort_keys=True)
