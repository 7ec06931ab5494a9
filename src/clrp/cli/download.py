"""`clrp download`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from clrp.catalogue.download import download
from clrp.catalogue.entries import CATALOGUE, read_catalogue, read_further
from clrp.catalogue.template import template_root
from clrp.model.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", help="an instance of the catalogue, such as coord20-5-1")
    parser.add_argument("--out", type=Path, metavar="FILE", help="default: instances/SET/FILE")
    parser.epilog = "CLRP_MIRROR, a folder or URL, replaces the catalogue's addresses."


def run(arguments: Namespace) -> None:
    folder = Path() if CATALOGUE.exists() else template_root()
    catalogue = read_further() | read_catalogue(folder / CATALOGUE)
    if arguments.name not in catalogue:
        raise InputError(f"the catalogue has no instance {arguments.name!r}")
    entry = catalogue[arguments.name]
    target = arguments.out or CATALOGUE.parent / entry.path
    download(entry, target)
    print(target)
