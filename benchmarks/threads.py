"""Two threads against one, at equal wall time, on the instances of a study."""

from argparse import ArgumentParser
from pathlib import Path
from statistics import fmean

from common import gap, instance_file, print_header, print_row, solved

from clrp.study.config import read_config
from clrp.study.study import Study


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--study", default="panel")
    parser.add_argument("--seconds-per-customer", type=float, default=0.01)
    arguments = parser.parse_args()

    budget = arguments.seconds_per_customer
    study = Study(read_config(Path("config.yaml")) | {"study": arguments.study})
    print_header("threads", "mean gap %", "iterations", "largest overrun s")
    for threads in 1, 2:
        options = "--seconds-per-customer", budget, "--threads", threads
        results = {
            case: solved(
                f"{case.name}.{budget:g}.{threads}-threads", instance_file(case.name), *options
            )
            for case in study.cases
        }
        overruns = [results[case]["run"]["seconds"] - budget * case.customers for case in results]
        print_row(
            threads,
            f"{fmean(gap(case.name, result['cost']) for case, result in results.items()):z.3f}",
            f"{sum(result['run']['iterations'] for result in results.values()):,}",
            f"{max(overruns):.2f}",
        )


if __name__ == "__main__":
    main()
