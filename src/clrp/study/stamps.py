"""For folders that `clrp init` wrote before results had origins: their rules import this."""

import json
from functools import cache
from typing import Any

from clrp.study.software import code_hash

_code_hash = cache(code_hash)


def stamp(stage: str, values: Any = None) -> str:
    return json.dumps({"source": _code_hash(stage), "values": values}, sort_keys=True)
