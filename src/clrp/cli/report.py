"""`clrp report`."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from clrp.formats.documents import checked, parse
from clrp.formats.text import about
from clrp.study.config import check_config, read_config
from clrp.study.origins import read_origin
from clrp.study.study import Study


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("study", nargs="?", help="default: the one that config.yaml names")
    parser.add_argument(
        "--config-json", metavar="JSON", help="a configuration to use in place of config.yaml"
    )


def run(arguments: Namespace) -> None:
    with about("--config-json"):
        given = arguments.config_json and checked(parse(arguments.config_json), dict, "it")
    config = given or read_config(Path("config.yaml"))
    check_config(config)
    study = Study(config | {"study": arguments.study or config["study"]})

    from clrp.report.page import write_report
    from clrp.study.gather import gather

    folder = Path("reports") / study.name
    origin = read_origin(str(folder / "index.html"))
    earlier = {
        os.path.relpath(file, folder): h for file, h in (origin.files if origin else {}).items()
    }
    print(write_report(gather(study), folder, earlier))
