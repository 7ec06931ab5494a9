"""`clrp init`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from clrp.catalogue.template import template_files, template_root
from clrp.formats.text import replacing
from clrp.model.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path)


def run(arguments: Namespace) -> None:
    contents = {
        arguments.folder / file: (template_root() / file).read_bytes() for file in template_files()
    }
    for target, content in contents.items():
        if target.exists() and not (target.is_file() and target.read_bytes() == content):
            raise InputError(f"{target} exists and differs from ours, so nothing was written")
    for target, content in contents.items():
        if not target.exists():
            with replacing(target) as partial:
                partial.write_bytes(content)
    print(f"Wrote the workflow to {arguments.folder}. Run `snakemake --cores 2` there.")
