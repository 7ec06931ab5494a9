"""Read an instance in whichever format it has."""

import os
import re
from pathlib import Path

from clrp.formats.prodhon import parse_instance as parse_prodhon
from clrp.formats.schneider import parse_instance as parse_schneider
from clrp.formats.smio import parse_instance as parse_smio
from clrp.formats.tables.network import read_network
from clrp.formats.text import about, read_text
from clrp.model.errors import InputError
from clrp.model.instance import Instance


def read_instance(
    path: str | os.PathLike[str], *, encoding: str | None = None, decimal: str | None = None
) -> Instance:
    """Read a folder of CSV tables, a workbook, or a Prodhon, Schneider or SMIO file.

    `encoding` and `decimal` ("." or ",") settle what the files leave open.
    """
    file = Path(path)
    suffix = file.suffix.lower()
    if file.is_dir() or suffix in (".xlsx", ".xlsm"):
        return read_network(file, encoding, decimal)
    with about(file):
        if suffix in (".xls", ".ods", ".numbers"):
            raise InputError("save this workbook as .xlsx first")
        if suffix in (".csv", ".tsv"):
            raise InputError("is one table: give the folder that holds customers, depots and fleet")
        text = read_text(file, encoding)
        if text.lstrip().startswith(("{", "[")):
            return parse_schneider(text, file.stem)
        if re.search(r"^\s*(CUSTOMERS\s*:|DEPOT_SECTION)", text, re.MULTILINE | re.IGNORECASE):
            return parse_smio(text, file.stem)
        return parse_prodhon(text, file.stem)
