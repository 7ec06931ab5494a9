"""`clrp filter`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from clrp.cli.options import (
    add_changes,
    add_instance,
    changes_from,
    instance_from,
    refuse_to_overwrite,
)
from clrp.formats.configurations import read_candidates, write_candidates
from clrp.formats.text import check_writable
from clrp.model.errors import InputError
from clrp.search.parameters import (
    STAGE_OPTIONS,
    Parameters,
    changed,
    names_in,
    unfiltered_terms,
    warn_of_unread,
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("stage", choices=STAGE_OPTIONS)
    add_instance(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="FILE")
    parser.add_argument(
        "--configurations",
        type=Path,
        nargs="+",
        default=[],
        metavar="FILE",
        help="what the secondary filter ranks, or the estimate starts from",
    )
    add_changes(parser)


def run(arguments: Namespace) -> None:
    changes = changes_from(arguments)
    parameters = changed(Parameters(), changes)
    read = names_in(STAGE_OPTIONS[arguments.stage])
    warn_of_unread(changes, read, f"the {arguments.stage} filter")
    instance = instance_from(arguments)
    if terms := unfiltered_terms(instance):
        raise InputError(
            f"clrp filter cannot rank depots with {', '.join(terms)}: "
            "use clrp solve, which chooses them itself"
        )
    earlier = [read_candidates(path, instance) for path in arguments.configurations]
    if arguments.stage == "secondary" and not earlier:
        raise InputError("the secondary filter needs --configurations to rank")
    refuse_to_overwrite(arguments.out, arguments.instance)
    check_writable(arguments.out)

    from clrp.core.compiled.jit import load_kernels
    from clrp.core.data.network import Network
    from clrp.core.data.scaling import is_rich
    from clrp.search.calibration import encode
    from clrp.search.filters import filter_of, run_stage

    load_kernels(encode, Network, filter_of(arguments.stage), rich=is_rich(instance))
    encoding = encode(instance)
    result = run_stage(arguments.stage, encoding, parameters, earlier, lambda: False)
    write_candidates(arguments.out, instance, arguments.stage, result)
    print(f"{len(result.configurations)} configurations written to {arguments.out}")
